// What the Ambisonic UGens share: the formats, and the checks of a scene.
// Inner class.
VEPAmbiUGen : VEPUGen {
	// The format's number for the server.
	*prFormat { |format, order|
		var names = #[\ambix, \n3d, \fuma];
		var number = if(format.isString or: { format.isKindOf(Symbol) }) { names.indexOf(format.asString.toLower.asSymbol) };
		if(number.isNil) { this.prRefuse("format must be \\ambix, \\n3d or \\fuma, not %".format(format)) };
		if(names[number] == \fuma and: { order > 3 }) {
			this.prRefuse("the format fuma ends at order 3, with 16 channels, but this is order %".format(order))
		};
		^number
	}

	*prOrderOf { |signals|
		var order = (1..7).detect { |each| (each + 1).squared == signals.size };
		if(order.isNil) {
			this.prRefuse("an Ambisonic scene has 4, 9, 16, 25, 36, 49 or 64 channels, not %%".format(
				signals.size, if(signals.size == 3) { "; add a 0 for Z to what PanB2 gives" } { "" }))
		};
		^order
	}
}

VEPAmbiPan : VEPAmbiUGen {
	*ar { |in, order = 3, azimuth = 0, elevation = 0, format = \ambix, mul = 1, add = 0|
		if(order.isKindOf(SimpleNumber).not or: { (1..7).includesEqual(order).not }) {
			this.prRefuse("order must be a fixed whole number from 1 to 7, not %".format(order))
		};
		^this.multiNew(\audio, (order + 1).squared.asInteger, this.prSignals(in).unbubble, azimuth, elevation,
			this.prFormat(format, order)).madd(mul, add)
	}

	prInputNames { ^#[\in, \azimuth, \elevation, \format] }
}

VEPAmbiRotate : VEPAmbiUGen {
	*ar { |in, yaw = 0, pitch = 0, roll = 0, format = \ambix, mul = 1, add = 0|
		var scene = this.prSignals(in);
		^this.multiNewList([\audio, scene.size, yaw, pitch, roll, this.prFormat(format, this.prOrderOf(scene))] ++ scene)
		.madd(mul, add)
	}

	prInputNames { ^#[\yaw, \pitch, \roll, \format] }
}

VEPAmbiBinaural : VEPAmbiUGen {
	*ar { |in, decoder, yaw = 0, pitch = 0, roll = 0, format = \ambix, fadeTime = 0.05, mul = 1, add = 0|
		var scene = this.prSignals(in);
		^this.multiNewList([
			\audio, 2, this.prResource(\decoder, decoder, \VEPKernel), yaw, pitch, roll,
			this.prFormat(format, this.prOrderOf(scene)), fadeTime
		] ++ scene).madd(mul, add)
	}

	prInputNames { ^#[\decoder, \yaw, \pitch, \roll, \format, \fadeTime] }
}
