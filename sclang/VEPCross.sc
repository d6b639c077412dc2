VEPCross : VEPUGen {
	*ar { |a, b, trig, maxLength = 1.5, maxEvents = 10, normalize = 1, independent = 0, trigB, hold = 0,
		mul = 1, add = 0|
		if(a.isNil or: { b.isNil }) { this.prRefuse("a and b must both be signals") };
		a = a.asAudioRateInput;
		b = b.asAudioRateInput;
		trigB = trigB ?? { if(trig.isNil) { VEPTransient.ar(b) } { 0 } };
		trig = trig ?? { VEPTransient.ar(a) };
		#normalize, independent, hold = [normalize, independent, hold].collect { |each| this.prSwitch(each) };
		^this.multiNew('audio', 1, a, b, trig, maxLength, maxEvents, normalize, independent, trigB, hold).madd(mul, add)
	}

	prInputNames { ^#[a, b, trig, maxLength, maxEvents, normalize, independent, trigB, hold] }
}

VEPTransient : UGen {
	*ar { |in, threshold = 7, release = 0.3, floor = 0.5, minTime = 0.05, mul = 1, add = 0|
		^this.multiNew('audio', in !? { in.asAudioRateInput }, threshold, release, floor, minTime).madd(mul, add)
	}

	*kr { |in, threshold = 7, release = 0.3, floor = 0.5, minTime = 0.05, mul = 1, add = 0|
		^this.multiNew('control', in, threshold, release, floor, minTime).madd(mul, add)
	}

	init { |... theInputs|
		VEPServer.prCheckAll;
		inputs = theInputs
	}
}
