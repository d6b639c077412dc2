var def = VEPdef(\room, 3), numLoads = 0, mostAhead = 0, numAnswers = 0, direct;
var samplesOf = { |kernel|
	var samples;
	kernel.getSamples({ |channels| samples = channels }, maxFrames: 200);
	~waitUntil.({ samples.notNil }, "the samples");
	samples
};
var assertHolds = { |source, options, claim|
	var all = VEPdef.defaultOptions.putAll(options);
	direct = direct ?? { VEPKernel(s) };
	if(source.isNumber) { direct.generate(source, options: all) } { direct.read(source, options: all) };
	~settle.value;
	~check.(def.source == source and: { def.options == all }, "%: % is not % with %".format(claim, def.asCode, source, options));
	~check.(samplesOf.(def.kernel) == samplesOf.(direct), claim ++ ": the server has that room")
};

// A slider, with another command after each move. Counting the loads that get ahead of it needs no clock.
OSCFunc({ |message| if(message[1].asString.beginsWith("vep generate")) { numLoads = numLoads + 1 } }, '/done');
s.sync;
(1..90).do { |step|
	var loadsBefore = numLoads;
	def.set(\reverbTime, 20 + (step / 30));
	VEPServer(s).version { mostAhead = mostAhead.max(numLoads - loadsBefore); numAnswers = numAnswers + 1 };
	~check.(def.prKeeper.instVarAt(\changes).size <= 32, "the waiting changes are bounded");
	(1 / 60).wait
};
~settle.value;
~check.(numAnswers == 90 and: { mostAhead <= 2 }, "a command waits for a load or two, not" + mostAhead);
~check.(~stats.value.atAll([\kernels, \memory]) == [1, def.kernel.info[\memory]], "the server holds only the last room");
assertHolds.(3, (reverbTime: 23.0), "a slider ends on its last value");

// Good and bad changes at random, against a model that takes them one by one.
thisThread.randSeed = 14;
20.do { |round|
	var source, options = ();
	def.clear;
	[[\source, 0.2]].addAll({
		[
			[\source, 0.1], [\source, 0.3], [\source, ~hall], [\highCut, 1000 + 5000.rand], [\highCut, nil], [\width, 3.rand],
			[\source, "/nowhere.wav", \bad], [\colour, 1, \bad], [\damping, 100, \bad]
		].choose
	} ! rrand(1, 10)).do { |change|
		var key, value, isBad;
		#key, value, isBad = change;
		if(key == \source) { def.source = value } { def.set(key, value) };
		if(isBad.isNil) { if(key == \source) { source = value } { options[key] = value } };
		[{ }, { }, { 0.001.wait }, { s.sync }].choose.value
	};
	assertHolds.(source, options, "round" + round)
};

def.clear.set(\highCut, 2000).set(\colour, 1);
def.source = "/nowhere.wav";
def.source = 0.2;
assertHolds.(0.2, (highCut: 2000), "options wait for a first good source");

s.makeBundle(false, { def.source = 0.4 });
def.set(\width, 0);
assertHolds.(0.4, (highCut: 2000, width: 0), "a bundle that is never sent holds nothing up");
s.makeBundle(100, { def.source = 0.3 });
CmdPeriod.clearClocks = false;
CmdPeriod.run;
3.do { s.sync };
assertHolds.(0.3, (highCut: 2000, width: 0), "a change whose bundle Cmd-period dropped is loaded")
