var kernel = VEPKernel.read(s, "left.wav", 10, options: (channels: [0, 0])), set, cause, isDone = false;
var next = { |title| s.sync; ("\nnext:" + title).postln };

kernel.read("nowhere.wav", onError: { });
s.sync;
File.delete("left.wav");
File.copy("longer.wav", "left.wav");
kernel.reload;
s.sync;
~check.([kernel.numFrames, kernel.numChannels] == [3990, 2], "reload reads the last good file, with its range and options");
VEPKernel.loadCollection(s, [1]).reload(onError: { |text| cause = text }).free;
~check.(cause.contains("cannot be reloaded"), "samples are not kept");

next.("a loud file, read again and again");
kernel.read("loud.wav").reload.read("loud.wav");
next.("the cure");
kernel.read("loud.wav", options: (normalize: \loudness)).reload;
next.("the cure is dropped");
kernel.read("loud.wav");
next.("a jump");
kernel.read("quiet.wav").read("right.wav");
next.("a loud set");
set = VEPSet.read(s, "set").reload;
next.("none of these");
VEPKernel(s).warnsOfLevel_(false).read("loud.wav");
VEPdef(\loud, "loud.wav");
VEPSet.read(s, "set", options: (normalize: \loudness)).free;
VEPKernel.read(s, "nowhere.wav", onError: { });
s.sync;
~check.(VEPKernel.all.size == 2 and: { VEPKernel.all.includes(kernel) } and: { VEPSet.all == [set] }, "all lists what is held");

250.do { |count| VEPKernel.generate(s, 0.01); if(count % 50 == 0) { s.sync } };
s.sync;
VEPKernel.freeAll(action: { isDone = true });
~waitUntil.({ isDone }, "freeAll");
~check.(~stats.value.atAll([\kernels, \sets]) == [1, 1] and: { VEPKernel.all.isEmpty }, "it leaves the set and the VEPdef");
VEPSet.freeAll;
~check.(~stats.value[\sets] == 0 and: { s.bufferAllocator.blocks.isEmpty }, "every id is given back");

kernel = VEPKernel.generate(s, 0.5, options: (channels: 0));
set = VEPSet.read(s, "set", options: (normalize: \loudness));
s.sync;
~reboot.value;
~check.(VEPKernel.all.isEmpty, "a stale one is not listed");
[kernel, set].do(_.reload);
s.sync;
~check.(kernel.isLoaded and: { kernel.numChannels == 1 } and: { set.isLoaded }, "reload brings it back")
