var kernel = VEPKernel(s), dry = Buffer(s), isOver = false;
var build = { |graph| SynthDef(\test, graph) };
var def = build.({ Out.ar(0, VEPConvolution.ar(PlayBuf.ar(1, dry) * (Phasor.ar(0, 1, 0, 1e6) < 2000), kernel)) });

[
	"not audio rate", { VEPConvolution.ar(SinOsc.kr, 0) },
	"channel 1 of in", { VEPConvolution.ar([SinOsc.ar, nil], 0) },
	"empty", { VEPConvolution.ar([], 0) },
	"nested", { VEPConvolution.ar([SinOsc.ar ! 2], 0) },
	"numChannels", { VEPConvolution.ar(SinOsc.ar, 0, 0) },
	"numChannels", { VEPConvolution.ar(SinOsc.ar, 0, 1.5) },
	"from 1 to 4096", { VEPConvolution.ar(SinOsc.ar, 0, 4097) },
	"numChannels", { VEPConvolution.ar(SinOsc.ar, 0, \channels.kr(2)) },
	"must be a Server", { VEPKernel.read("hall.wav") },
	"kernel must be", { VEPConvolution.ar(SinOsc.ar) },
	"hall.wav", { VEPConvolution.ar(SinOsc.ar, "hall.wav") },
	"fromBuffer", { VEPConvolution.ar(SinOsc.ar, dry) },
	"fadeTime", { Out.ar(0, VEPConvolution.ar(SinOsc.ar, 0, fadeTime: \slow)) },
	"demand", { Out.ar(0, VEPConvolution.ar(SinOsc.ar, Dseq([0]))) }
].pairsDo { |words, graph|
	var message = "no error";
	try { build.(graph) } { |error| message = error.what };
	~check.(message.contains(words), "the error says '%': %".format(words, message))
};
build.({
	~check.(VEPConvolution.ar([SinOsc.ar, 0], kernel, 3).shape == [3], "an array of inputs is one unit");
	~check.(VEPConvolution.ar(SinOsc.ar, [kernel, 5], 3, ringOut: true).shape == [2, 3], "an array of kernels expands")
});

Score([[0, ['/d_recv', def.asBytes], dry.allocReadMsg(~dry), kernel.readMsg(~hall), ['/s_new', \test, 1000]]])
	.recordNRT(~folder +/+ "score.osc", ~folder +/+ "score.out.wav", nil, 48000, "WAV", "float",
		ServerOptions().numOutputBusChannels_(2).numInputBusChannels_(0), duration: 0.15, action: { isOver = true });
~waitUntil.({ isOver }, "the render");
