// Evaluates ~pages, lists of [code, awaited expression, meant to fail], as a patient reader would.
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

// The server has booted, and this way the routine can be waited for.
Library.put(\waitForBoot, { |function| function.fork(AppClock) });

pages.do { |steps|
	CmdPeriod.clearClocks = false;
	steps.do { |step|
		var code, awaited, meantToFail, result;
		#code, awaited, meantToFail = step;
		"\nhelp step ".postln;
		result = evaluate.(code.replace("s.waitForBoot", "Library.at(\\waitForBoot).value") ++ "\n", meantToFail);
		if(result.isKindOf(Routine) and: { "\\b(loop|inf)\\b".matchRegexp(code).not }) {
			waitUntil.({ result.state == 6 }, "the example's routine to end")
		};
		if(code.contains("NRT") or: { code.contains("render") }) {
			while(isRendering) { 0.1.wait }
		};
		awaited !? { waitUntil.(interpreter.compile(awaited), awaited) };
		settle.value
	};

	// Each page must work by itself.
	CmdPeriod.clearClocks = true;
	CmdPeriod.run;
	Window.closeAll;
	Ndef.clear;
	Pdef.removeAll;
	interpreter.clearAll;
	interpreter.s = server;
	topEnvironment.clear;
	currentEnvironment = topEnvironment;
	settle.value
}
