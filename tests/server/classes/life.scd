var log = [], note = { |word| { |... args| log = log.add([word] ++ args) } };
var kernel = VEPKernel.read(s, ~hall, action: note.(\first)), other, info, id;

kernel.read("no such 100%.wav", action: note.(\wrong), onError: note.(\missing));
kernel.read(~hall, options: (colour: 1), onError: note.(\key));
kernel.read(~hall, 10, 100, note.(\second), options: (channels: [1, 0, 1], reverse: true));
kernel.read(~folder, onError: note.(\folder));
s.sync;
~check.(log.collect(_.first) == [\first, \missing, \key, \second, \folder], "each load has its own answer:" + log);
~check.(log[0][1] === kernel and: { log[1][2] === kernel }, "callbacks get the kernel");
~check.(log[1][1].contains("no such 100%.wav") and: { log[2][1].contains("colour") }, "the cause names the fault");
~check.([kernel.numChannels, kernel.numFrames, kernel.path] == [3, 100, ~hall], "a failure changes nothing");

CmdPeriod.run;
other = VEPKernel.loadCollection(s, [0, 0, 0.5, 0.25]);
other.query { |result| info = result };
s.sync;
~check.(other.onset == 2 and: { info[\peakGain].equalWithPrecision(0.75) }, "replies arrive after Cmd-period");
s.listSendMsg(other.readMsg(~left, completionMessage: { |kernel| kernel.queryMsg }));
2.do { s.sync };
~check.(other.numFrames == 3000 and: { other.info[\peakGain].notNil }, "messages sent by hand update it");

info = s.bufferAllocator.blocks.size;
other.getSamples({});
s.sync;
CmdPeriod.run;
~check.(s.bufferAllocator.blocks.size == info, "Cmd-period leaves no buffer of a fetch behind");

id = other.id;
other.free.free;
VEPKernel.read(s, "missing.wav", onError: { |cause, failed| failed.free });
2.do { s.sync };
VEPServer(s).threads(2).stats { |result| info = result };
s.sync;
~check.([info[\kernels], info[\threads]] == [1, 2], "free releases the kernel");
~check.(s.bufferAllocator.blocks.size == 1, "and its id");

VEPKernel.read(s, ~hall).free;
other = VEPKernel.read(s, "missing.wav", onError: {});
s.sync;
~check.(other.isLoaded.not, "a kernel does not inherit the description of its id's last owner");
other.free;

other = VEPKernel.read(s, ~left);
Buffer.freeAll(s);
info = { Buffer(s) } ! (other.id + 1);
other.free;
~check.(Buffer(s).bufnum == info.size, "after Buffer.freeAll, freeing a kernel releases no buffer's number");
Buffer.freeAll(s);
other = VEPKernel.read(s, ~left);
s.sync;
~check.(other.id != kernel.id and: { kernel.numChannels == 3 }, "and a new kernel replaces no old one");

id = s.pid;
s.quit;
~waitUntil.({ id.pidRunning.not }, "the server to quit");
kernel.read(~hall, onError: note.(\off));
~check.(log.last[1].contains("not running"), "a load needs a server");
s.bootSync;
s.sync;
other = VEPKernel.read(s, ~left);
~check.(kernel.isStale and: { kernel.isLoaded.not }, "a reboot makes it stale");
~check.([kernel, kernel].asControlInput == [-1, -1], "a stale kernel plays nothing");
kernel.read(~hall);
s.sync;
~check.(kernel.isLoaded and: { kernel.id != other.id } and: { other.numChannels == 1 }, "it loads under a new id");
