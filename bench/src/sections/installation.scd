// Plays piece.scd under a 60 Hz tracker that turns at up to 400° a second, and posts its figures.
var vep = VEP("piece.scd"), tracker = NetAddr("127.0.0.1", NetAddr.langPort);
var post = { |name, value| "\nfigure % %".format(name, value).postln };
var serverMebibytes = { |key| "grep % /proc/%/status".format(key, s.pid).unixCmdGetStdOut.select(_.isDecDigit).asFloat / 1024 };
var start = Main.elapsedTime, hasEnded = false, failure, stats, restingMebibytes;
var mostMebibytes = 0, mostSets = 0, heard = Set.new, step = 0;

vep.load(onError: { |cause| failure = cause }, onProgress: { });
while { vep.state == \loading } { 0.05.wait };
~check.(failure.isNil, failure.asString);
post.(\loadSeconds, Main.elapsedTime - start);
restingMebibytes = serverMebibytes.("VmRSS");

vep.onEnd = { hasEnded = true };
vep.play;
Routine {
	while { hasEnded.not } {
		var seconds = step / 60;
		tracker.sendMsg('/tracker', 200 * sin(2 * seconds), 30 * sin(0.7 * seconds));
		step = step + 1;
		heard.addAll(vep.groups.reject(_.isNil));
		if(step % 6 == 0) {
			vep.queryCache { |figures|
				mostMebibytes = max(mostMebibytes, figures[\mebibytes]);
				mostSets = max(mostSets, figures[\numSets])
			}
		};
		(1 / 60).wait
	}
}.play(SystemClock);
while { hasEnded.not } { 0.1.wait };

VEPServer(s).stats { |info| stats = info };
~waitUntil.({ stats.notNil }, "the server's figures");
post.(\groups, heard.size);
post.(\sets, mostSets);
post.(\cacheMebibytes, mostMebibytes);
post.(\growthMebibytes, serverMebibytes.("VmHWM") - restingMebibytes);
post.(\lateCues, vep.numLateCues);
post.(\coldStarts, stats[\coldStarts]);
post.(\missedBlocks, stats[\missedBlocks]);
