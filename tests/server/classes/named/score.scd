var dry = Buffer(s), def = SynthDef(\take, { Out.ar(0, ~dryInRoom.(dry, \hall)) });
var render = { |name, messages|
	var isOver = false;
	Score([[0] ++ messages ++ [['/d_recv', def.asBytes], dry.allocReadMsg(~dry), ['/s_new', \take, 1000]]])
	.recordNRT(~folder +/+ "score.osc", ~folder +/+ name ++ ".out.wav", nil, 48000, "WAV", "float",
		ServerOptions().numOutputBusChannels_(2).numInputBusChannels_(0), duration: 0.15, action: { isOver = true });
	~waitUntil.({ isOver }, "the render")
};

VEPdef(\other, 0.2);
VEPdef(\hall, ~hall).set(\normalize, false);
~check.(VEPdef.loadMsgs.size == 2, "each room has a message");
render.("message", VEPdef.loadMsgs);
render.("bundle", s.makeBundle(false, { VEPdef(\hall, [~left, ~right]) }))
