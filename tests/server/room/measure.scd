var room = VEPKernel.read(s, ~room), send = Bus.audio(s), return = Bus.audio(s, 2);
var short = (duration: 0.3, gap: 0.2), cause, result, measure, stats, analysis, curve, sweeps = [], before;
var finish = { |in, out, path, options|
	var started;
	cause = result = nil;
	started = VEPMeasure(s, in, out, path, { |kernel| result = kernel }, { |text| cause = text }, options);
	~waitUntil.({ (result ? cause).notNil }, "the measurement to end");
	started
};
var holdings = {
	var status;
	3.do { s.sync };
	OSCFunc({ |message| status = message }, '/status.reply', s.addr).oneShot;
	s.sendStatusMsg;
	VEPServer(s).stats { |info| stats = info };
	s.sync;
	~waitUntil.({ status.notNil }, "the status");
	(synths: status[3], definitions: status[5], kernels: stats[\kernels], numbers: s.bufferAllocator.blocks.size)
};
var secondsAt = { |level| curve.detect { |point| point[1] < level }[0] };
var refusal = { |function| try { function.value; "accepted" } { |error| error.what } };

// The sweep has an RMS of 0.178, and the left channel a gain of 1.118. The noise is 60 dB below that.
SynthDef(\loop, {
	Out.ar(return, VEPConvolution.ar(In.ar(send), room, 2, 0) + WhiteNoise.ar(0.199 * 3.sqrt * -60.dbamp ! 2))
}).send(s);
s.sync;
Synth(\loop);
2.do { s.sync };
before = holdings.value;

measure = finish.(return, send, "~/measured 100%.wav", (duration: 1, gap: 0.5));
~check.(result === measure.kernel and: { result.numChannels == 2 }, "it hands back a kernel:" + cause);
~check.((measure.latency * 48000).round == 100, "a loop of synths adds no delay, but it is" + measure.latency);
~check.(measure.warnings.isEmpty and: { measure.snr > 45 }, "a good measurement has no warning");
result.analyze({ |figures| analysis = figures }, 1);
result.getDecayCurve({ |points| curve = points }, 1, 2000, 100);
~waitUntil.({ curve.notNil }, "the curve");
~check.((analysis.t30 / 0.3 - 1).abs < 0.02, "T30 is 0.3 s, not" + analysis.t30);
~check.(analysis.channel == 1 and: { analysis.t30([2000, 4000]).every { |time| (time / 0.3 - 1).abs < 0.1 } }, analysis.table);
~check.(curve.size == 100 and: { (secondsAt.(-45) - secondsAt.(-15) - 0.15).abs < 0.02 }, "the curve falls 30 dB in 0.15 s");
result.free;

measure = finish.(return, send, "~/nowhere/room.wav", (duration: 1, gap: 0.5, kind: \linear, from: 0));
~check.(cause.contains("nowhere/room.wav") and: { result.isNil }, "an unwritable file is an error");
measure.kernel.write("~/rescued.wav").free;

measure = finish.(0, 0, "~/silent.wav", short);
~check.(cause.contains("the recording is silent") and: { measure.kernel.isNil }, "silence is an error");
~check.(File.exists(~folder +/+ "silent.wav").not, "and leaves no file");

[0.3, 0.5].do { |seconds| VEPMeasure.sweep(s, { |buffer| sweeps = sweeps.add(buffer) }, options: (duration: seconds, gap: 0.5)) };
~waitUntil.({ sweeps.size == 2 }, "the sweeps");
room.deconvolve(sweeps[1], sweeps[0], onError: { |text| cause = text });
s.sync;
~check.(cause.contains("not of this sweep") and: { room.numFrames == 14400 }, "the wrong sweep is an error, and changes nothing");
// A recording that starts 0.1 s into the sweep.
sweeps = sweeps.add(Buffer.alloc(s, sweeps[1].numFrames));
s.sync;
sweeps[1].copyData(sweeps[2], 0, 4800);
s.sync;
result = VEPKernel.deconvolve(s, sweeps[2], sweeps[1]);
s.sync;
~check.((result.info[\missed] - 0.1).abs < 0.005, "it finds the late start:" + result.info);
result.free;
sweeps.do(_.free);

finish.(0, 0, nil, (duration: 0));
~check.(cause.contains("duration must be"), "a bad value is an error");
~check.(refusal.({ VEPMeasure(s, options: (lenght: 1)) }).contains("lenght"), "so is a wrong key");
~check.(refusal.({ VEPMeasure(s, 99) }).contains("no input 99"), "and an input that the server lacks");
~check.(refusal.({ VEPMeasure(s, { SinOsc.kr }) }).contains("audio signals"), "and a control signal");

measure = finish.({ |sweep| (sweep * 5).clip2(1) }, nil, nil, (duration: 0.5, gap: 0.3));
~check.(measure.warnings.size == 1 and: { measure.warnings[0].contains("clips") }, "it warns of clipping");
result.free;
measure = finish.({ |sweep| [sweep, sweep * 0.01 + WhiteNoise.ar(0.003)] }, nil, nil, short);
~check.(measure.warnings.size == 1 and: { measure.warnings[0].contains("in channel 1") }, "it names the noisy channel");
result.free;
~waitUntil.({ holdings.value == before }, "all that the measurements took to be given back");

cause = result = nil;
[0, 1, 2, 20].do { |syncs|
	measure = VEPMeasure(s, return, send, nil, { result = true }, { |text| cause = text });
	syncs.do { s.sync };
	// Clearing the clocks would stop this script.
	CmdPeriod.clearClocks = false;
	CmdPeriod.run;
	~check.(measure.isRunning.not, "Cmd-period stops it")
};
before[\synths] = 0;
~waitUntil.({ holdings.value == before }, "Cmd-period to leave nothing behind");
~check.((result ? cause).isNil, "a stopped measurement calls nothing");

measure = VEPMeasure(s, return, send, onError: { |text| cause = text });
~waitUntil.({ holdings.value[\synths] == 2 }, "the sweep to play");
s.freeAll;
~waitUntil.({ cause.notNil and: { cause.contains("were freed") } and: { holdings.value == before } }, "freed synths to be noticed");

measure = VEPMeasure(s, onError: { |text| cause = text });
s.sync;
before = s.pid;
s.quit;
~waitUntil.({ cause.contains("has quit") and: { before.pidRunning.not } }, "a quit to be noticed");
