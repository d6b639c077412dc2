// The test's server is started by hand, and spoken to as one on another machine.
var pid = s.pid, options = s.options.copy, far, def;
var start = { pid = "% % >/dev/null 2>&1".format(Server.program, options.asOptionsString(s.addr.port)).unixCmd(postOutput: false) };
var stop = { s.addr.sendMsg('/quit'); ~waitUntil.({ pid.pidRunning.not }, "the server to quit") };

s.quit;
~waitUntil.({ pid.pidRunning.not }, "the server to quit");
far = Server(\far, NetAddr("127.0.0.1", s.addr.port), options);
far.instVarPut(\isLocal, false);
def = VEPdef(\hall, ~hall, (normalize: false), far);
~check.(VEPdef(\hall) === def and: { VEPdef(\hall -> \far) === def } and: { VEPdef.all.isEmpty }, "it is found on its server");
~check.(VEPdef(\relative, "a.wav", server: far).source == "a.wav", "the document's folder means nothing there");
VEPdef(\relative).clear;
start.value;
far.startAliveThread;
~waitUntil.({ far.serverRunning and: { def.isLoaded } }, "the room to load after the login");

def.source = "/nowhere.wav";
~settle.(far);
~record.(\remote, \hall, far);

options.pingsBeforeConsideredDead = 1;
~waitUntil.({ far.statusWatcher.instVarAt(\reallyDeadCount) <= 1 }, "a status reply");
stop.value;
~waitUntil.({ far.unresponsive }, "the server to be missed");
options.pingsBeforeConsideredDead = 1000;
start.value;
~waitUntil.({ far.unresponsive.not }, "the server to answer again");
far.sendMsg('/notify', 1).initTree;
~waitUntil.({ ~stats.(far)[\kernels] == 1 }, "the room to come back");
~record.(\restarted, \hall, far);
far.stopAliveThread;
stop.value
