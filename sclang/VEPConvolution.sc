VEPConvolution : VEPUGen {
	*ar { |in, kernel, numChannels = 2, fadeTime = 0.05, ringOut = 0, maxLength = 0, equalPower = 0, mul = 1, add = 0|
		^this.multiNewList([
			\audio, this.prCheckNumChannels(numChannels), this.prResource(\kernel, kernel, \VEPKernel),
			fadeTime, this.prSwitch(ringOut), maxLength, this.prSwitch(equalPower)
		] ++ this.prSignals(in)).madd(mul, add)
	}

	prInputNames { ^#[\kernel, \fadeTime, \ringOut, \maxLength, \equalPower] }
}
