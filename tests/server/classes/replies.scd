// A network that loses the next message that `isLost` accepts, on its way to the language.
var isLost, receive = OSCFunc.defaultDispatcher, log, pid = s.pid;
var kernel = VEPKernel.read(s, ~hall), early;
var read = { |frames| kernel.read(~hall, 0, frames, { log = log.add(frames -> kernel.numFrames) }, { log = log.add(frames -> \failed) }) };
var expect = { |answers, claim|
	~waitUntil.({ log.size >= answers.size }, claim);
	s.sync;
	~check.(log.collect(_.value) == answers, claim ++ ":" + log);
	log = nil
};
s.sync;
thisProcess.replaceOSCRecvFunc(receive, { |message, time, addr, port|
	if(isLost.(message) == true) { isLost = nil } { receive.(message, time, addr, port) }
});

isLost = { |message| message[0] == '/done' };
[10, 20, 30].do(read);
expect.([\failed, 20, 30], "a lost reply fails only its own request");

isLost = { |message| message[0] == '/synced' };
[10, 20].do(read);
expect.([20, 20], "the next marker stands in for a lost one");

isLost = { |message| message[0] == '/synced' };
read.(10);
expect.([10], "the last marker is asked for again");

s.makeBundle(false, { read.(5) });
read.(10);
expect.([10], "a command that is never sent takes no other's reply");

s.listSendMsg(kernel.readMsg("missing.wav"));
s.sendMsg('/cmd', \vep, \nonsense);
read.(10);
s.listSendMsg(kernel.readMsg("missing.wav"));
read.(20);
expect.([10, 20], "replies to messages sent by hand are passed over");

s.makeBundle(0.3, { read.(10) });
read.(20);
~waitUntil.({ log.size == 2 }, "the bundle");
~check.(log.every { |entry| entry.key == entry.value }, "a bundle with a latency has its own reply:" + log);
log = nil;

(1..150).do(read);
expect.((1..150), "a burst is answered in order");

isLost = { |message| message[0] == '/done' };
VEPKernel.read(s, ~hall, 0, 10, { |new| log = log.add(0 -> new.numFrames) });
expect.([10], "a first load whose reply is lost asks again");

// More replies than sclang's socket holds.
400.do { VEPKernel.read(s, ~hall, 0, 10, { |new| log = log.add(0 -> new.numFrames) }) };
expect.(10 ! 400, "each of very many new kernels gets its action");

isLost = { |message| message[0] == '/done' };
VEPServer(s).stats({ log = log.add(0 -> \answered) }, { log = log.add(0 -> \failed) });
VEPServer(s).stats({ log = log.add(0 -> \answered) });
expect.([\failed, \answered], "the same holds without an id");

s.makeBundle(100, { read.(10) });
s.quit;
~waitUntil.({ log.size == 2 and: { pid.pidRunning.not } }, "the server to quit");
~check.(log.every { |entry| entry.value == \failed }, "quitting fails what still waits:" + log);

ServerBoot.add({ early = [VEPKernel.read(s, ~hall), VEPKernel.loadCollection(s, [1, 0.5])] }, s);
s.bootSync;
s.sync;
~check.(early.every(_.isLoaded), "kernels load in a ServerBoot action")
