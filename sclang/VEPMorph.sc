VEPMorph : VEPUGen {
	*ar { |in, set, index = 0, numChannels = 2, fadeTime = 0.02, mul = 1, add = 0|
		^this.multiNewList([
			\audio, this.prCheckNumChannels(numChannels), this.prResource(\set, set, \VEPSet), index, fadeTime
		] ++ this.prSignals(in)).madd(mul, add)
	}

	prInputNames { ^#[\set, \index, \fadeTime] }
}
