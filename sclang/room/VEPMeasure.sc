// One measurement: plays a sweep, records it, and has the server turn the recording into a kernel.
VEPMeasure {
	classvar sweepKeys = #[\kind, \from, \to, \duration, \gap, \repeats, \level, \speakers, \reference];
	classvar responseKeys = #[\trim, \length, \fade, \force, \normalize, \gain, \drift];
	classvar maxSpeakers = 256;
	var <server, <kernel, <info, <warnings, <isRunning = false;
	var path, action, onError, sweepPairs, responsePairs;
	var name, defs, numSpeakers = 1, numChannels, buffers, listeners, hasSentDefs = false;

	*new { |server, in = 0, out, path, action, onError, options|
		^super.new.prInit(server ? Server.default, in, out, path, action, onError, options)
	}

	*sweep { |server, action, onError, options|
		var link = VEPServer(server), pairs = VEPServer.pairs(options), buffer;
		link.send([\sweep, -1] ++ pairs, { |size|
			buffer = Buffer.alloc(link.server, size[\frames], size[\speakers] ? 1);
			link.send([\sweep, buffer.bufnum] ++ pairs, { action.value(buffer) }, { |cause|
				buffer.free;
				link.prFail(onError, cause)
			})
		}, onError)
	}

	snr { ^info !? { info[\snr] } }
	latency { ^info !? { info[\delay] } }

	stop {
		if(isRunning) {
			isRunning = false;
			this.prCleanUp;
			kernel.free;
			kernel = nil
		}
	}

	doOnCmdPeriod { this.stop }

	doOnServerQuit {
		// They have gone with the server, and their numbers may be given out again.
		buffers = [];
		hasSentDefs = false;
		kernel = nil;
		this.prFail("the server '%' has quit".format(server.name), true)
	}

	printOn { |stream|
		stream << "VEPMeasure(" << case { isRunning } { "running" } { kernel.notNil } { kernel } { "no result" } << ")"
	}

	*prWarnings { |info|
		var warnings = [];
		if((info[\clipped] ? 0) > 0) {
			warnings = warnings.add("VEP: the recording clips, in % samples; lower the input's gain or the sweep's level"
				.format(info[\clipped]))
		};
		if((info[\missed] ? 0) > 0) {
			warnings = warnings.add("VEP: the recording misses the first % s of the sweep, so the response lacks bass"
				.format(info[\missed]))
		};
		if(info[\noisy] == 1) {
			warnings = warnings.add(("VEP: the signal-to-noise ratio is poor, % dB in channel %; play louder, or raise"
				+ "duration or repeats. If the room still rings when the recording ends, raise gap")
				.format(info[\snr], info[\noisiestChannel]))
		};
		^warnings
	}

	prInit { |argServer, in, out, argPath, argAction, argOnError, options|
		server = argServer;
		path = argPath !? { VEPKernel.prPathString(argPath) };
		action = argAction;
		onError = argOnError;
		warnings = buffers = listeners = [];
		name = "vep-measure-%-%".format(server.clientID, UniqueID.next);
		this.prSortOptions(options);
		this.prMakeDefs(in, out ?? { if(in.isFunction) { [] } { Array.series(numSpeakers) } });
		isRunning = true;
		VEPServer(server).prObstacle !? { |obstacle| ^this.prFail(obstacle, true) };
		CmdPeriod.add(this);
		ServerQuit.add(this, server);
		VEPMeasure.sweep(server, { |sweep| if(isRunning) { this.prPrepare(sweep) } { sweep.free } }, this.prFail(_), sweepPairs)
	}

	// A misspelt key is found now, and not after the sweep.
	prSortOptions { |options|
		VEPServer.pairs(options).pairsDo { |key, value|
			if(key == \speakers) {
				if(value.isNumber.not or: { value.frac != 0 } or: { value.inclusivelyBetween(1, maxSpeakers).not }) {
					Error("VEPMeasure: speakers must be a whole number from 1 to %, not %".format(maxSpeakers, value)).throw
				};
				numSpeakers = value.asInteger
			};
			case
				{ sweepKeys.includes(key) } { sweepPairs = sweepPairs ++ [key, value] }
				{ responseKeys.includes(key) } { responsePairs = responsePairs ++ [key, value] }
				{ Error("VEPMeasure: unknown option '%'; the options are %".format(key, (sweepKeys ++ responseKeys).join(", "))).throw }
		}
	}

	// Channels of the sound card, or buses, as the numbers of audio buses.
	prBuses { |what, channels, count, firstBus|
		^[channels].flat.collect { |channel|
			case
				{ channel.isKindOf(Bus) and: { channel.rate == \audio } and: { channel.index.notNil } } {
					channel.index + Array.series(channel.numChannels)
				}
				{ channel.isNumber.not or: { channel.frac != 0 } or: { channel < 0 } } {
					Error("VEPMeasure: an % must be a channel's number or an audio Bus, not %".format(what, channel)).throw
				}
				// The options of a remote server may not be those that it runs with.
				{ server.isLocal and: { channel >= count } } {
					Error("VEPMeasure: there is no % %: the server has %, counted from 0".format(what, channel, count)).throw
				}
				{ firstBus + channel }
		}.flat
	}

	prMakeDefs { |in, out|
		// Both synths end when a control of this measurement's name is set.
		var sweep = { FreeSelf.kr(name.asSymbol.kr(0)); PlayBuf.ar(numSpeakers, \sweep.ir(0)) };
		var player = SynthDef(name ++ "p", {
			var signals = sweep.value.asArray, buses = this.prBuses("output", out, server.options.numOutputBusChannels, 0);
			if(numSpeakers > 1 and: { buses.notEmpty } and: { buses.size != numSpeakers }) {
				Error("VEPMeasure: out must name one output for each of % speakers, but names %".format(numSpeakers, buses.size)).throw
			};
			buses.do { |bus, i| Out.ar(bus, signals.wrapAt(i)) }
		});
		var recorder = SynthDef(name ++ "r", {
			var signal = sweep.value, inputs;
			inputs = if(in.isFunction) { [in.value(signal)].flat } {
				this.prBuses("input", in, server.options.numInputBusChannels, NumOutputBuses.ir).collect(In.ar(_))
			};
			if(inputs.isEmpty or: { inputs.any { |input| input.isKindOf(UGen).not or: { input.rate != \audio } } }) {
				Error("VEPMeasure: in must give one or more audio signals, not %".format(inputs)).throw
			};
			numChannels = inputs.size;
			RecordBuf.ar(inputs, \recording.ir(0), loop: 0);
			// A timer runs out even if the server had no memory for the recording.
			SendReply.kr(Done.kr(Line.kr(0, 1, \seconds.ir(0) + (2 * ControlDur.ir))), '/vep/measure/recorded')
		});
		defs = [player, recorder]
	}

	prPrepare { |sweep|
		buffers = [sweep, Buffer.alloc(server, sweep.numFrames, numChannels)];
		defs.do(_.send(server));
		hasSentDefs = true;
		// Its reply comes after all of these, and needs no routine, which Cmd-period would cut short.
		VEPServer(server).version({ if(isRunning) { this.prRecord(*buffers) } }, this.prFail(_))
	}

	// The sweep plays before every other synth and is recorded after them all, so a loop of synths adds no delay.
	prRecord { |sweep, recording|
		var player, recorder, root = RootNode(server);
		var args = [\sweep, sweep, \recording, recording, \seconds, sweep.numFrames / server.sampleRate];
		server.makeBundle(nil, {
			player = Synth.head(root, defs[0].name, args);
			recorder = Synth.tail(root, defs[1].name, args)
		});
		listeners = [
			OSCFunc({ this.prDeconvolve(recording, sweep) }, '/vep/measure/recorded', server.addr, nil, [recorder.nodeID])
		] ++ [player, recorder].collect { |synth|
			OSCFunc({ this.prFail("the measurement's synths were freed before the sweep had ended", true) },
				'/n_end', server.addr, nil, [synth.nodeID])
		}
	}

	// Since the number of loudspeakers is known, a late echo cannot pass for another one.
	prDeconvolve { |recording, sweep|
		this.prEndSynths;
		kernel = VEPKernel.deconvolve(server, recording, sweep, {
			if(isRunning) { this.prFinish }
		}, this.prFail(_), [\speakers, numSpeakers] ++ responsePairs)
	}

	// From here on the kernel is the user's, even if its file cannot be written.
	prFinish {
		info = kernel.info;
		warnings = VEPMeasure.prWarnings(info);
		if(info[\unheard] > 0) {
			warnings = warnings.add("VEP: % of the % loudspeakers cannot be heard".format(info[\unheard], numSpeakers));
			// A local server has printed which.
			if(server.isLocal.not) { warnings.last.warn }
		};
		isRunning = false;
		this.prCleanUp;
		if(path.isNil) { ^this.prHandOver };
		kernel.write(path, { this.prHandOver }, { |cause| VEPServer(server).prFail(onError, cause, this) })
	}

	prHandOver {
		if(action.notNil) { ^action.value(kernel, this) };
		"VEPMeasure: %, % dB above the noise".format(kernel, this.snr).postln
	}

	// A local server has printed the causes that are its own.
	prFail { |cause, isOwnCause = false|
		if(isRunning) {
			this.stop;
			if(isOwnCause and: { onError.isNil }) { ("VEPMeasure:" + cause).warn } { VEPServer(server).prFail(onError, cause, this) }
		}
	}

	// Unlike /n_free, this does not fail if the synths have gone already.
	prEndSynths {
		listeners.do(_.free);
		listeners = [];
		if(hasSentDefs) { RootNode(server).set(name.asSymbol, 1) }
	}

	prCleanUp {
		CmdPeriod.remove(this);
		ServerQuit.remove(this, server);
		this.prEndSynths;
		buffers.do(_.free);
		buffers = [];
		// Sent at once, /d_free could overtake the definitions.
		if(hasSentDefs) { VEPServer(server).version({ defs.do { |def| server.sendMsg('/d_free', def.name) } }, {}) };
		hasSentDefs = false
	}
}
