// One or two signals in a room, mixed with the dry sound.
VEPReverb {
	*categories { ^#["UGens>Reverbs"] }

	*ar { |in, room, mix = 0.3, fadeTime = 0.1, ringOut = 1, mul = 1, add = 0|
		var dry = VEPUGen.prSignals(in, this), wet;
		if(dry.size > 2) {
			VEPUGen.prRefuse("in must be one or two signals, not %; Splay.ar makes two of them".format(dry.size), this)
		};
		if(room.isKindOf(Array)) { ^room.collect { |each| this.ar(in, each, mix, fadeTime, ringOut, mul, add) } };
		dry = dry.wrapExtend(2);
		wet = VEPConvolution.ar(dry, this.prKernel(room), 2, fadeTime, ringOut);
		^XFade2.ar(dry, wet, mix * 2 - 1).madd(mul, add)
	}

	*prKernel { |room|
		var isName = room.isKindOf(Symbol) or: { room.isString and: { "[./\\\\]".matchRegexp(room).not } };
		if(isName) {
			room = VEPdef(room);
			if(room.source.isNil) { "VEPReverb: % has no source yet, so only the dry sound will play".format(room).postln }
		};
		if(room.isNil or: { room.isString } or: { room.isKindOf(SimpleNumber) and: { room.frac != 0 } }) {
			VEPUGen.prRefuse("room must be a VEPdef, its name or an id. Define one with VEPdef(\\hall, %), and write \\hall here"
				.format((room ? 2.5).asCompileString), this)
		};
		^VEPUGen.prResource(\room, room, \VEPKernel, this)
	}
}
