// Records the outputs after each line of ~example. Then it does so for dry.wav through two files.
var dry = Buffer.read(s, "dry.wav"), cave = Buffer.read(s, "cave.wav"), kernel = VEPKernel(s);
var await = { |node|
	var isOver = false;
	node.onFree { isOver = true };
	~waitUntil.({ isOver }, node)
};
var record = { |name, numFrames, pauseSeconds|
	var take = Buffer.alloc(s, numFrames, 2), listener;
	2.do { s.sync };
	await.(Synth(\pause, [seconds: pauseSeconds]));
	s.makeBundle(nil, {
		Synth.head(RootNode(s), \microphone);
		listener = Synth.tail(RootNode(s), \listener, [take: take])
	});
	await.(listener);
	take.write("take-%.wav".format(name), "wav", "float");
	s.sync
};

SynthDef(\pause, { |seconds| Line.kr(0, 0, seconds, doneAction: 2) }).add;
SynthDef(\microphone, {
	Out.ar(NumOutputBuses.ir, PlayBuf.ar(1, dry, doneAction: 2) * (Phasor.ar(0, 1, 0, 1e6) < 2000))
}).add;
SynthDef(\listener, { |take| RecordBuf.ar(In.ar(0, 2), take, loop: 0, doneAction: 2) }).add;
s.sync;
cave.write("cave.flac", "flac", "int24");
s.sync;

~example.split($\n).do { |line, number|
	line.interpret;
	// The last line's room has to have had a clap of its own.
	record.(number, #[4800, 48000, 48000][number], #[0.01, 0.1, 1.2][number])
};

s.defaultGroup.freeAll;
kernel.read("hall.wav");
{ VEPConvolution.ar(SoundIn.ar(0), kernel) }.play;
record.("hall.wav", 5120, 0.3);
kernel.warnsOfLevel_(false).read("cave.flac");
record.("cave.flac", 5120, 0.3)
