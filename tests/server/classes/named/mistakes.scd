var buffer = Buffer(s), kernel = VEPKernel(s), build = { |graph| { SynthDef(\test, graph) } };

[
	"is in the place of startFrame. Write options:", { VEPKernel.read(s, ~hall, (normalize: true)) },
	"is in the place of startFrame. Write options:", { kernel.readMsg(~hall, [\normalize, true]) },
	"function is in the place of startFrame. Write action:", { kernel.read(~hall, { }) },
	"function is in the place of startFrame", { kernel.fromBuffer(buffer, { }) },
	"is in the place of numFrames", { kernel.read(~hall, 0, (gain: 2)) },
	"is in the place of action", { VEPKernel.generate(s, 2, (seed: 1)) },
	"is in the place of action", { VEPSet.read(s, ~folder, (memory: 1)) },
	"is in the place of seconds", { kernel.generate((seed: 1)) },
	"is in the place of numChannels", { kernel.loadCollection([1], (gain: 2)) },
	"is in the place of completionMessage", { kernel.generateMsg(2, (seed: 1)) },
	"must be a Server", { VEPKernel.generate(2.5) },
	"must be a name", { VEPdef(s, \hall) },
	"must be a name", { VEPdef(2.5) },
	"in the place of the source", { VEPdef(\hall, (reverbTime: 2)) },
	"the source must be", { VEPdef(\hall, [1, 0.5]) },
	"the source must be", { VEPdef(\hall, kernel) },
	"options must be", { VEPdef(\hall, 2, { }) },
	"must be a Server", { VEPdef(\hall, 2, nil, \far) },
	"no server is named", { VEPdef(\hall -> \far) },
	"-6.dbamp", { VEPdef(\hall, 2, (gain: -6)) },
	"width must be a number", { VEPdef(\hall).set(\width, Pwhite(0, 1)) },
	"option's name", { VEPdef(\hall).set(3, \width) },
	"no source", { VEPdef(\hall).loadMsg },
	"VEPReverb: in must be one or two signals, not 4", build.({ VEPReverb.ar(DC.ar(0 ! 4), 0) }),
	"VEPReverb: channel 0 of in is not audio rate", build.({ VEPReverb.ar(DC.kr(1), 0) }),
	"VEPdef(\\hall, \"cave.flac\")", build.({ VEPReverb.ar(DC.ar(0), "cave.flac") }),
	"VEPdef(\\hall, 1.5)", build.({ VEPReverb.ar(DC.ar(0), 1.5) }),
	"room must be a VEPdef", build.({ VEPReverb.ar(DC.ar(0)) }),
	"VEPReverb: room is a buffer", build.({ VEPReverb.ar(DC.ar(0), buffer) }),
	"must be a VEPSet", build.({ VEPBinaural.ar(DC.ar(0), VEPdef(\hall)) }),
	"must be a SuperDirt", { VEPDirt(nil, "rooms") }
].pairsDo { |words, mistake|
	var message = ~errorOf.(mistake);
	~check.(message.contains(words), "the error says '%': %".format(words, message))
};
~check.(VEPdef.all.isEmpty, "no mistake has defined a room");

VEPdef(\hall, 1);
build.({
	~check.(VEPReverb.ar(DC.ar(0), [\hall, VEPdef(\hall), 3]).shape == [3, 2], "an array of rooms expands");
	~check.(VEPConvolution.ar(DC.ar(0), VEPdef(\hall))[0].source.inputs[0] == VEPdef(\hall).id, "a VEPdef stands for a kernel")
}).value
