var set = VEPSet(s), first = VEPKernel(s), seventh = VEPKernel(s), done = false;
var refuses = { |cause, function|
	var message;
	try { SynthDef(\misfit, function) } { |error| message = error.errorString };
	~check.(message.notNil and: { message.contains(cause) }, "it says \"%\", not %".format(cause, message))
};
// Each in a synth of its own, since the seventh order takes all of the default wires.
var defs = [
	{ |click| VEPAmbiBinaural.ar(VEPAmbiPan.ar(click, 1, 90), first) },
	{ |click| VEPAmbiBinaural.ar(PanB.ar(click, -0.5), first, format: \fuma) },
	{ |click| VEPAmbiBinaural.ar(VEPAmbiRotate.ar(VEPAmbiPan.ar(click, 1, format: \n3d), -30, format: \n3d), first, -60, format: \n3d) },
	{ |click| VEPAmbiBinaural.ar(VEPAmbiPan.ar(click, 7, 90), seventh) },
	{ |click| VEPBinaural.ar(click, set, 90, distance: 0.5, doppler: true) }
].collect { |graph, pair| SynthDef("pair" ++ pair, { Out.ar(2 * pair, graph.value(Impulse.ar(0))) }) };

refuses.("or 64 channels, not 3; add a 0 for Z", { VEPAmbiRotate.ar(PanB2.ar(DC.ar(1)), format: \fuma) });
refuses.("or 64 channels, not 5", { VEPAmbiBinaural.ar(DC.ar(1 ! 5), first) });
refuses.("order must be a fixed whole number from 1 to 7", { VEPAmbiPan.ar(DC.ar(1), 8) });
refuses.("fuma ends at order 3", { VEPAmbiPan.ar(DC.ar(1), 4, format: \fuma) });
refuses.("format must be", { VEPAmbiPan.ar(DC.ar(1), format: \sn3) });
refuses.("decoder must be a VEPKernel", { VEPAmbiBinaural.ar(DC.ar(1 ! 4), set) });
SynthDef(\crowd, { ~check.(VEPAmbiPan.ar(DC.ar([1, 2, 3]), 2, [0, 1, 2]).shape == [3, 9], "each source has its scene") });

Score([[0, set.readMsg("builtin:kemar"), first.decoderMsg(set, 1), seventh.decoderMsg(set, 7, options: (cutoff: 4000))]]
	++ defs.collect { |def| [0.01, [\d_recv, def.asBytes], [\s_new, def.name, -1]] } ++ [[0.04, set.freeMsg]]
).recordNRT(~folder +/+ "score.osc", ~folder +/+ "out.wav", nil, 44100, "WAV", "float",
	ServerOptions.new.numOutputBusChannels_(10), action: { done = true });
~waitUntil.({ done }, "the render");
