// Evaluates ~pages, lists of [code, awaited expression, meant to fail, renders], as a patient reader would.
var pages = ~pages, waitUntil = ~waitUntil, interpreter = thisProcess.interpreter, server = s;

// Outside this routine, so that an example cannot wait where a reader's could not.
var evaluate = { |code, meantToFail|
	var function = interpreter.compile(code) ?? { Error("the example does not parse").throw };
	var result, done = false;
	AppClock.sched(0, {
		if(meantToFail) {
			try { result = function.value } { |error| error.errorString.postln }
		} {
			result = function.value
		};
		done = true;
		nil
	});
	while { done.not } { 0.002.wait };
	result
};

var settle = {
	waitUntil.({ server.serverRunning }, "the server");
	// A definition, the synth that follows it, and whatever the plugin says about that synth.
	3.do { server.sync };
	0.03.wait
};

var isRendering = { "exec pgrep -P % -f ' -N '".format(thisProcess.pid).unixCmdGetStdOut.notEmpty };

// The meter writes the page's peak so far, the number of synths, and the seconds of sound that the server has made.
var meter = Bus(\control, server.options.numControlBusChannels - 3, 3, server);
var listeningSeconds = 0.3;

var readMeter = {
	var values;
	meter.getn(3, { |result| values = result });
	waitUntil.({ values.notNil }, "the meter");
	values
};

// Gives the peak, after a while if the step may have changed what plays.
var listen = { |code|
	var values = readMeter.value, end = values[2] + listeningSeconds;
	if("[.](release|free|stop|close|plot|query|postln)\\b".matchRegexp(code).not or: { code.contains(".play") }) {
		// A pattern's first note comes after the server's latency.
		if("Pbind|\\)[.]play".matchRegexp(code)) { server.latency.wait; values = readMeter.value; end = end + server.latency };
		waitUntil.({ values[1] <= 1 or: { values = readMeter.value; values[2] >= end } }, "some sound")
	};
	values[0]
};

SynthDef(\helpMeter, {
	var level = In.ar(0, server.options.numOutputBusChannels).abs.reduce(\max);
	Out.kr(meter, [A2K.kr(Peak.ar(level)), NumRunningSynths.kr, Sweep.kr])
}).add;
server.sync;
ServerTree.add({ Synth.tail(RootNode(server), \helpMeter) }, server);
Synth.tail(RootNode(server), \helpMeter);

// The server has booted, and this way the routine can be waited for.
Library.put(\waitForBoot, { |function| function.fork(AppClock) });

pages.do { |steps|
	var peak = 0;
	CmdPeriod.clearClocks = false;
	steps.do { |step|
		var code, awaited, meantToFail, renders, result, peakBefore = peak;
		#code, awaited, meantToFail, renders = step;
		"\nhelp step ".postln;
		result = evaluate.(code.replace("s.waitForBoot", "Library.at(\\waitForBoot).value") ++ "\n", meantToFail);
		if(result.isKindOf(Routine) and: { "\\b(loop|inf)\\b".matchRegexp(code).not }) {
			waitUntil.({ result.state == 6 }, "the example's routine to end")
		};
		if(renders) { while(isRendering) { 0.1.wait } };
		awaited !? { waitUntil.(interpreter.compile(awaited), awaited) };
		settle.value;
		peak = listen.(code).max(peak);
		if(peak > 1 and: { peakBefore <= 1 }) { "the output exceeds full scale by % dB".format(peak.ampdb.round(0.1)).error }
	};
	"page peak % dB".format(peak.ampdb.round(0.1)).postln;

	// Cmd-period frees the default group before it clears the server's schedule, and a pattern's note could fall in between.
	TempoClock.default.clear;
	server.sendMsg('/clearSched');
	server.sync;

	// Each page must work by itself.
	CmdPeriod.clearClocks = true;
	CmdPeriod.run;
	Window.closeAll;
	Ndef.clear;
	Pdef.removeAll;
	VEPdef.clear;
	interpreter.clearAll;
	interpreter.s = server;
	topEnvironment.clear;
	currentEnvironment = topEnvironment;
	settle.value
}
