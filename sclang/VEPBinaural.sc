VEPBinaural : VEPUGen {
	*ar { |in, set, azimuth = 0, elevation = 0, yaw = 0, pitch = 0, roll = 0, interpolate = 1, fadeTime = 0.005,
		mul = 1, add = 0, distance = 0, doppler = 0|
		^this.multiNew(\audio, 2, this.prSignals(in).unbubble, this.prResource(\set, set ? -1, \VEPSet),
			azimuth, elevation, yaw, pitch, roll, this.prSwitch(interpolate), fadeTime, distance, this.prSwitch(doppler))
		.madd(mul, add)
	}

	prInputNames { ^#[\in, \set, \azimuth, \elevation, \yaw, \pitch, \roll, \interpolate, \fadeTime, \distance, \doppler] }
}

VEPPreload : VEPUGen {
	*kr { |set, azimuth = 0, elevation = 0, yaw = 0, pitch = 0, roll = 0, mul = 1, add = 0|
		^this.multiNew(\control, 1, this.prResource(\set, set, \VEPSet), azimuth, elevation, yaw, pitch, roll)
		.madd(mul, add)
	}

	prInputNames { ^#[\set, \azimuth, \elevation, \yaw, \pitch, \roll] }
}
