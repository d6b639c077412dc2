var dry = Buffer.read(s, ~dry), buffer = Buffer.read(s, ~hall), take = Buffer.alloc(s, 5120, 2);
var read = { |path| SoundFile.use(path, { |file| var data = FloatArray.newClear(file.numFrames * file.numChannels); file.readData(data); data }) };
var channels = [read.(~left), read.(~right)];
var isClose = { |a, b| a.size == b.size and: { (a - b).abs.maxItem < 1e-6 } };
var record = { |name, kernel|
	var isOver = false;
	(instrument: \take, kernel: kernel, sendGate: false, latency: nil, callback: { |event|
		Node.basicNew(s, event[\id][0]).onFree { isOver = true }
	}).play;
	~waitUntil.({ isOver }, name);
	take.write(~folder +/+ name ++ ".out.wav", "wav", "float");
	take.zero;
	s.sync
};
var kernels, remote, far, samples, plotter;

SynthDef(\take, { |kernel|
	var in = PlayBuf.ar(1, dry) * (Phasor.ar(0, 1, 0, 1e6) < 2000);
	RecordBuf.ar(VEPConvolution.ar(in, kernel), take, loop: 0, doneAction: 2)
}).add;
kernels = (
	file: VEPKernel.read(s, ~hall),
	files: VEPKernel.read(s, [~left, PathName(~right)]),
	buffer: VEPKernel.fromBuffer(s, buffer),
	channels: VEPKernel.loadCollection(s, channels),
	interleaved: VEPKernel.loadCollection(s, read.(~hall), 2)
);
s.sync;
kernels.keysValuesDo { |name, kernel|
	~check.([kernel.numChannels, kernel.numFrames, kernel.duration] == [2, 3000, 3000 / 48000], "one sync loads" + name);
	record.(name, kernel)
};

kernels[\file].getSamples({ |result| samples = result }, 100, 50);
~waitUntil.({ samples.notNil }, "the samples");
~check.(isClose.(samples[1], channels[1][100..149]), "getSamples gives the range");
plotter = kernels[\file].plot;
~waitUntil.({ plotter.value.notNil }, "the plot");
~check.(isClose.(plotter.value[0], channels[0].as(Array)), "the plot shows the samples");

// The same server under a second name, as one on another machine: it can use no file of the language's.
remote = Server(\far, NetAddr("127.0.0.1", s.addr.port), s.options.copy);
remote.instVarPut(\isLocal, false);
remote.statusWatcher.instVarPut(\hasBooted, true).instVarPut(\notified, true).instVarPut(\sampleRate, 48000);
remote.nextBufferNumber(100);
far = VEPKernel.loadCollection(remote, channels);
remote.sync;
~check.(far.numFrames == 3000, "a remote server takes a collection");
record.(\remote, far);
samples = nil;
far.getSamples({ |result| samples = result }, maxFrames: 20);
~waitUntil.({ samples.notNil }, "the outline");
~check.(isClose.(samples[1].as(Array), channels[1].as(Array).clump(300).collect { |part| [part.minItem, part.maxItem] }.flat),
	"an outline has the extremes of each stretch");
