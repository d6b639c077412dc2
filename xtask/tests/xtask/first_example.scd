// After each line of ~example, plays dry.wav into the first input, and records the outputs.
var dry = Buffer.read(s, "dry.wav"), cave = Buffer.read(s, "cave.wav"), take = Buffer.alloc(s, 5120, 2);
var await = { |node|
	var isOver = false;
	node.onFree { isOver = true };
	~waitUntil.({ isOver }, node)
};

SynthDef(\pause, { Line.kr(0, 0, 0.3, doneAction: 2) }).add;
SynthDef(\microphone, {
	Out.ar(NumOutputBuses.ir, PlayBuf.ar(1, dry, doneAction: 2) * (Phasor.ar(0, 1, 0, 1e6) < 2000))
}).add;
SynthDef(\listener, { RecordBuf.ar(In.ar(0, 2), take, loop: 0, doneAction: 2) }).add;
s.sync;
cave.write("cave.flac", "flac", "int24");
s.sync;

~example.split($\n).do { |line, number|
	var listener;
	line.interpret;
	2.do { s.sync };
	await.(Synth(\pause));
	s.makeBundle(nil, {
		Synth.head(RootNode(s), \microphone);
		listener = Synth.tail(RootNode(s), \listener)
	});
	await.(listener);
	take.write("take-%.wav".format(number), "wav", "float");
	s.sync
}
