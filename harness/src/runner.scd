// Runs a test's script. sclang.rs puts ~folder and ~harness before this text.
~harness.use {
	s.addr = NetAddr("127.0.0.1", ~port);
	s.options.device = ~device;
	s.options.bindAddress = "127.0.0.1";
	s.options.zeroConf = false;
	// A server on a loaded machine is slow, not dead.
	s.options.pingsBeforeConsideredDead = 1000;
	if(thisProcess.platform.name == \linux) {
		Server.program = "exec" + ~program;
		Score.program = ~program
	} {
		// The servers are not on the path there.
		Score.program = Server.program = Server.program.replace("scsynth", ~program)
	};
};

~check = { |condition, claim|
	if(condition.value != true) { Error("this does not hold:" + claim).throw }
};

~waitUntil = { |condition, what = "a condition"|
	var deadline = Main.elapsedTime + 60;
	while { condition.value != true } {
		if(Main.elapsedTime > deadline) { Error("waited in vain for" + what).throw };
		0.01.wait
	}
};

Routine {
	var harness = ~harness, waitUntil = ~waitUntil, booted = false;
	var compile = { |name|
		thisProcess.interpreter.compileFile(~folder +/+ "harness-" ++ name ++ ".scd")
			?? { Error("the" + name + "does not parse").throw }
	};
	var script = compile.("script");
	compile.("settings").value;
	if(harness[\device].notNil) {
		s.waitForBoot({ booted = true }, 1000, { Error("the server does not boot").throw });
		waitUntil.({ booted }, "the server to boot");
		s.sync
	};
	script.value;
	if(s.serverRunning) {
		// The server's console comes through a pipe, which is only sure to be empty when it has ended.
		var pid = s.pid;
		s.sync;
		s.quit;
		waitUntil.({ pid.isNil or: { pid.pidRunning.not } }, "the server to quit")
	};
	"\nharness: the script ran to its end".postln;
	0.exit
}.play(AppClock);
