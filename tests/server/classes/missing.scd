var causes = [], note = { |cause| causes = causes.add(cause) }, pid = s.pid;

"\nnext: only a UGen".postln;
2.do { SynthDef(\attacks, { Out.ar(0, VEPTransient.ar(DC.ar(0))) }) };
s.sync;

"\nnext: commands".postln;
VEPKernel.read(s, ~hall);
VEPKernel.read(s, ~hall, onError: note).getSamples(onError: note);
VEPSet.read(s, ~folder, onError: note);
VEPServer(s).stats(onError: note);
s.sync;
~check.(causes.size == 4 and: { causes.every(_.contains("has no VEP plugin")) }, "each onError has the cause:" + causes);

"\nnext: a boot after the SynthDef was built".postln;
ServerBoot.remove(VEPServer);
SynthDef(\ears, { Out.ar(0, VEPBinaural.ar(DC.ar(0))) });
s.quit;
~waitUntil.({ pid.pidRunning.not }, "the server to quit");
s.bootSync;
s.sync
