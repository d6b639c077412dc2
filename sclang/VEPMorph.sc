VEPMorph : VEPUGen {
	*ar { |in, set, index = 0, numChannels = 2, fadeTime = 0.02, mul = 1, add = 0, equalPower = 0, ringOut = 0|
		^this.multiNewList([
			\audio, this.prCheckNumChannels(numChannels), this.prResource(\set, set, \VEPSet), index, fadeTime
		] ++ this.prSignals(in) ++ [this.prSwitch(equalPower), this.prSwitch(ringOut)]).madd(mul, add)
	}

	// The special index tells the server how many inputs follow the signals.
	init { |... args|
		specialIndex = 2;
		^super.init(*args)
	}

	prInputNames { ^#[\set, \index, \fadeTime] ++ (\in ! (inputs.size - 5)) ++ #[\equalPower, \ringOut] }
}
