var holdings = {
	var status, responder = OSCFunc({ |message| status = message[3..5] }, '/status.reply').oneShot;
	s.sync;
	s.sendMsg('/status');
	~waitUntil.({ status.notNil }, "the status");
	~stats.value.atAll([\kernels, \sets, \units]) ++ status[0] ++ [
		s.bufferAllocator.blocks, CmdPeriod.objects, ServerQuit.objects.values.collect(_.asArray).flatten(1),
		SkipJack.all, Window.allWindows, OSCFunc.defaultDispatcher.wrappedFuncs.keys.select { |each| each.path.asString.beginsWith("/vep") }
	].collect(_.size)
};
var before, kernel, set, vep, reverb, cross, plot, piece, windows, pid;
var assertAlive = { |when|
	[reverb, cross, vep].do(_.play);
	~waitUntil.({ [reverb.views[\meter], cross.views[\meters].last, piece.views[\levels].last].every { |meter| meter.levels[0] > 0.01 } },
		"all three to sound" + when);
	~waitUntil.({ reverb.analysis.notNil and: { reverb.decayGraph.curve.notEmpty } }, "the room's figures" + when);
	reverb.synth.get(\kernel, { |id| ~playedId = id });
	s.sync;
	~check.(~playedId == reverb.kernel.id, "the panel plays its room" + when);
	windows.do { |window|
		var size = window.bounds.extent + if(when == "at first") { 120 } { -40 };
		window.bounds = window.bounds.resizeTo(size.x, size.y);
		~waitUntil.({ window.bounds.extent == size }, window.name + "to take its new size")
	};
	~waitUntil.({ reverb.waveGraph.isComplete and: { plot.views[\wave].isComplete } }, "the pictures at the new width" + when)
};
var assertStopped = { |when|
	~waitUntil.({ [reverb.views[\play], cross.playButton, piece.views[\play]].every { |button| button.value == 0 } }, "Stop" + when);
	~waitUntil.({ reverb.views[\meter].levels == [0, 0] and: { cross.views[\meters].last.levels == [0] } }, "silent meters" + when)
};

before = holdings.value;

kernel = VEPKernel.read(s, "rooms/hall.wav");
set = VEPSet.read(s, "groups/near");
vep = VEP("piece.scd");
reverb = VEPReverbPanel(s, "rooms", { PinkNoise.ar(0.3) });
cross = VEPCrossPanel(s, { SinOsc.ar(440, 0, 0.3) }, { DC.ar(0) }).set(\dryA, 0);
plot = kernel.plot;
piece = vep.gui;
windows = [reverb.window, cross.window, plot.parent, piece.window, set.plot];
assertAlive.("at first");

// A picture is on its way.
plot.views[\zoom].valueAction = 0.3;
CmdPeriod.clearClocks = false;
CmdPeriod.run;
assertStopped.("after Cmd-period");
assertAlive.("after Cmd-period");

pid = s.pid;
s.reboot;
~waitUntil.({ s.pid.notNil and: { s.pid != pid } and: { s.serverRunning } }, "the reboot");
assertStopped.("after the reboot");
~check.(plot.views[\wave].samples.notNil, "a plot keeps its picture");
kernel.reload;
assertAlive.("after the reboot");

windows.do(_.close);
[kernel, vep].do(_.free);
~waitUntil.({ holdings.value == before }, "all that the windows made to be freed");
~check.([kernel, vep, reverb.def].every { |each| each.dependants.isEmpty }, "no window listens on")
