// Renders the file ~sound through ~response into ~output, offline.
var sound = SoundFile.openRead(~sound) ?? { Error("% is no sound file".format(~sound)).throw };
// Only the server can open a SOFA or jconvolver file; those are taken to lead to two ears.
var response = SoundFile.openRead(~response);
var tailSeconds = response !? _.duration ? 5;
var responseChannels = response !? _.numChannels ? 2;
var isStereo = sound.numChannels == 2 and: { [1, 2, 4].includes(responseChannels) };
var numChannels = if(isStereo) { 2 } { responseChannels.max(2) };
var kernel = VEPKernel(s), buffer = Buffer(s), status;

var def = SynthDef(\hall, {
	var dry = PlayBuf.ar(sound.numChannels, buffer) * Line.ar(1, 0, sound.duration).sign;
	if(isStereo.not) { dry = dry.asArray.mean };
	Out.ar(0, VEPConvolution.ar(dry, kernel, numChannels, mul: 0.4) + dry)
});

Score([
	[0, buffer.allocReadMsg(~sound)],
	[0, kernel.readMsg(~response, options: (normalize: true))],
	[0, ["/d_recv", def.asBytes, ["/s_new", def.name, 1000]]]
]).recordNRT(
	~folder +/+ "score.osc", ~output, nil, sound.sampleRate.asInteger, "WAV", "float",
	ServerOptions().numOutputBusChannels_(numChannels).verbosity_(-1),
	duration: sound.duration + tailSeconds,
	action: { |code| status = code }
);
while { status.isNil } { 0.05.wait };
if(status != 0) { Error("scsynth ended with status" + status).throw }
