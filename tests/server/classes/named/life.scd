var def = VEPdef(\hall), buffer, code, copies, proxy;

~check.(def.isLoaded and: { def.id == ~early }, "a room from before the boot is there with the server");
~check.(def.source == ~hall, "its relative path starts from the document's folder:" + def.source);
~record.(\early, \hall);

1000.do { |count| VEPdef(\hall, if(count.even) { 0.3 } { ~hall }); if(count % 100 == 0) { 0.01.wait } };
~settle.value;
~check.(~stats.value[\kernels] == 1 and: { VEPdef.all.size == 1 }, "1000 evaluations leave one kernel");
~record.(\evaluated, \hall);

code = def.asCode;
VEPdef(\hall, "nowhere.wav");
def.set(\colour, 1);
[{ def.set(\gain, -6) }, { VEPdef(\hall, { 1 }) }, { def.set(\width) }].do { |mistake|
	~check.(~errorOf.(mistake).beginsWith("VEPdef('hall'): "), "the error names the room")
};
~settle.value;
~check.(def.asCode == code, "a mistake changes nothing:" + def.asCode);
~record.(\mistakes, \hall);

CmdPeriod.clearClocks = false;
CmdPeriod.run;
Buffer.freeAll(s);
VEPKernel.freeAll;
~settle.value;
~record.(\stopped, \hall);
def.kernel.free;
[def].asControlInput;
~settle.value;
~record.(\pattern, def);

buffer = Buffer.read(s, ~hall);
VEPdef(\copied, buffer, (normalize: false, gain: 0.5));
s.sync;
buffer.free;
VEPdef(\copied).unset(\gain);
VEPdef(\fresh, 0.5).set(\reverbTime, 1).set(\seed, 3);
s.sync;
~check.(VEPdef(\fresh).isLoading.not and: { VEPdef(\fresh).duration > 0.9 }, "one sync covers a few changes");

// One load is cut short by the reboot.
VEPdef(\fresh).set(\reverbTime, 2);
~reboot.value;
~check.(VEPdef.all.every(_.isLoaded) and: { def.id == ~early }, "all come back by themselves, under their ids");
~check.(VEPdef(\fresh).duration > 1.8, "with their last changes");
~record.(\rebooted, ~early);
~record.(\buffer, \copied);

code = def.set(\highCut, 4000.5, \channels, [1, 0], \reverse, true).asCode;
~settle.value;
copies = def.options;
def.clear;
s.sync;
~check.(~stats.value[\kernels] == 2 and: { def.source.isNil } and: { def.options == VEPdef.defaultOptions }, "clear forgets all");
~check.(code.interpret === def and: { def.options == copies } and: { def.source == ~hall }, "asCode defines it again:" + code);
~check.(def.copy(\twin).options == copies and: { def.asCompileString.interpret === def }, "it can be copied and stored");
~settle.value;
VEPSet.fromKernels(s, [def, VEPdef(\twin)]);
s.sync;
~check.(VEPSet.all[0].numResponses == 2, "a set can be made of them");

proxy = Ndef(\wet).set(\room, def);
~check.(proxy.nodeMap.asOSCArgArray.includes(def.id), "an Ndef takes it as a control");

VEPdef(\late).set(\normalize, false);
code = VEPdef(\late).id;
VEPdef(\late, [~left, ~right]);
s.sync;
~record.(\late, code);

VEP.freeAll;
s.sync;
~check.(~stats.value.atAll([\kernels, \sets]) == [0, 0] and: { VEPdef.all.isEmpty }, "VEP.freeAll leaves nothing");
~check.((PathName.tmp +/+ "vep-%-*".format(thisProcess.pid)).pathMatch.isEmpty, "not even a buffer's copy")
