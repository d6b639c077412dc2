// Pink noise, noise with the spectrum of speech, and a tone, each at a mix of 0 and of 1, while the VEPdef takes each of ~rooms for 8 seconds.
var paths = ["noise.wav", "speech.wav", "tone.wav"].collect(~folder +/+ _);
var buffers = paths.collect { Buffer(s) }, isOver = false;
var def = SynthDef(\rooms, {
	Out.ar(0, buffers.collect { |buffer|
		var dry = PlayBuf.ar(1, buffer, loop: 1);
		[VEPReverb.ar(dry, \hall, 0), VEPReverb.ar(dry, \hall, 1)]
	}.flat)
});
var loads = ~rooms.collect { |room, index| [index * 8, VEPdef(\hall, room).loadMsg] };
var start = [0] ++ buffers.collect { |buffer, index| buffer.allocReadMsg(paths[index]) } ++ [['/d_recv', def.asBytes], ['/s_new', \rooms, 1000]];

Score([loads[0] ++ start.drop(1)] ++ loads.drop(1)).recordNRT(~folder +/+ "score.osc", ~folder +/+ "rooms.out.wav", nil, 48000, "WAV", "float",
	ServerOptions().numOutputBusChannels_(12).numInputBusChannels_(0), duration: ~rooms.size * 8 + 0.01, action: { isOver = true });
~waitUntil.({ isOver }, "the render")
