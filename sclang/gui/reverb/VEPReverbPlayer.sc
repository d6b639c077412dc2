// The sound of VEPReverbPanel: a source, through a kernel and past it.
// It keeps its settings while it is stopped.
// Inner class.
VEPReverbPlayer {
	var <server, <synth, <sourceNames, <>onStop;
	var synthDef, values, preparedFor;

	*new { |server, source, out = 0| ^super.newCopyArgs(server).prInit(source, out) }

	get { |name| ^values[name] }

	set { |name, value|
		values[name] = value;
		synth !? { synth.set(name, value) }
	}

	play {
		var started;
		if(synth.notNil) { ^this };
		started = synth = Synth.tail(server, synthDef.name, values.asPairs);
		started.onFree { if(synth === started) { this.forget } }
	}

	// A server gets new allocators when it boots.
	prepare {
		if(preparedFor !== server.bufferAllocator) { synthDef.send(server) };
		preparedFor = server.bufferAllocator
	}

	stop {
		synth !? { synth.release };
		this.forget
	}

	forget {
		synth = nil;
		onStop.value(this)
	}

	free {
		this.stop;
		// Sent at once, /d_free could overtake the definition.
		if(server.serverRunning and: { preparedFor === server.bufferAllocator }) {
			VEPServer(server).version({ server.sendMsg('/d_free', synthDef.name) }, {})
		}
	}

	prInit { |own, out|
		var sources = [
			"Claps" -> { Decay2.ar(Impulse.ar(0.6), 0.001, 0.06) * BPF.ar(WhiteNoise.ar(0.9), 1400, 1.5) },
			"Notes" -> {
				var trigger = TDuty.ar(Dseq([0.2, 0.2, 0.2, 1.6], inf));
				var pitch = Demand.ar(trigger, 0, Dxrand([57, 60, 64, 67, 69, 72, 76], inf));
				LPF.ar(Saw.ar(pitch.midicps), 2500) * Decay2.ar(trigger, 0.004, 0.3, 0.4)
			},
			"Sound input" -> { SoundIn.ar(0) }
		];
		own !? { sources = ["Your source" -> { this.prSignal(own) }] ++ sources };
		sourceNames = sources.collect(_.key);
		values = IdentityDictionary[\kernel -> -1, \source -> 0, \wet -> 0.35, \gain -> -6];
		synthDef = SynthDef("vep-reverb-%-%".format(server.clientID, UniqueID.next), {
			var chosen = \source.kr(0), dry, sound;
			// An envelope that is released before its first block would never start, and so never end.
			var envelope = Env.asr(0.02, 1, 0.1).kr(Done.freeSelf, \gate.kr(1) + Impulse.kr(0));
			dry = sources.sum { |source, index|
				this.prStereo(source.value.value) * BinaryOpUGen('==', chosen, index).lag(0.05)
			};
			sound = VEPReverb.ar(dry, \kernel.kr(-1), \wet.kr(0).lag(0.05), ringOut: 0) * \gain.kr(0).dbamp.lag(0.05) * envelope;
			VEPMeter.send(sound);
			Out.ar(out, sound)
		})
	}

	prSignal { |source|
		^case
			{ source.isFunction } { SynthDef.wrap({ source.value }) }
			{ source.isKindOf(Bus) } { InFeedback.ar(source.index, source.numChannels) }
			{ source.isKindOf(Buffer) and: { source.numChannels.notNil } } {
				PlayBuf.ar(source.numChannels, source, BufRateScale.kr(source), loop: 1)
			}
			{ source.asArray.every(_.isNumber) } { SoundIn.ar(source) }
			{ Error("VEPReverbPanel: the source must be a function, a Bus, a loaded Buffer or input channels, not" + source).throw }
	}

	prStereo { |signal|
		var channels = [signal].flat;
		^if(channels.size > 2) { Splay.ar(channels) } { channels.wrapExtend(2) }
	}
}
