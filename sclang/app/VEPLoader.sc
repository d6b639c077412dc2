// Puts a piece's tapes, kernels and synth definitions on a live server, and owns them and its buses there.
// It also checks each group's set.
// Inner class.
VEPLoader {
	// Too little for a set to be read whole, which a mere check does not need.
	classvar checkMebibytes = 1;
	var piece, server, onProgress, onDone;
	var routine, allocator, owned, ids, failure, checkedSet;

	// `onProgress` gets the steps done, their number and the next one's name; `onDone` gets the cause of a failure, or nil.
	*new { |piece, server, onProgress, onDone| ^super.newCopyArgs(piece, server, onProgress, onDone).prInit }

	hasBegun { ^allocator.notNil }

	hasLfeOutput { ^ids[\lfeBus].notNil }

	newPatch { |trackerBus|
		^VEPPatch(piece, server.sampleRate, server.options.blockSize, ids.copy.put(\trackerBus, trackerBus.index), { server.nextNodeID })
	}

	free {
		onDone = nil;
		if(routine !== thisThread) { routine.stop };
		// After a reboot, the same numbers belong to others.
		if(allocator === server.bufferAllocator and: { server.serverRunning }) { owned.do(_.free) };
		owned = nil;
	}

	prInit {
		var options = server.options;
		routine = Routine { this.prLoad; onDone.value(failure) };
		if(server.serverRunning) { routine.play(AppClock); ^this };
		if(server.serverBooting.not) {
			piece.config[\binSize] !? { |frames| options.blockSize = frames };
			options.numOutputBusChannels = max(options.numOutputBusChannels, piece.numOutputChannels);
		};
		server.waitForBoot({ routine.play(AppClock) }, onFailure: { onDone.value("the server '%' does not boot".format(server.name)) })
	}

	prLoad {
		var steps = piece.tracks.collect { |track| track[\path].basename -> { this.prLoadTape(track) } };
		var groups = piece.groups.values.as(Set).asArray.sort { |a, b| a.path <= b.path };
		piece.tail !? { |tail|
			steps = steps.add(tail[\path].basename -> {
				var options = (crossfade: tail[\fadeFrames].neg).put(\maxPartition, piece.config[\maxPartSize]);
				ids[\tail] = this.prLoadKernel(tail[\path], tail[\start], tail[\frames], options)
			})
		};
		piece.headphones !? { |path| steps = steps.add(path.basename -> { ids[\headphones] = this.prLoadKernel(path, 0, -1) }) };
		steps = steps ++ groups.collect { |group| group.path.basename -> { this.prCheckSet(group) } };
		// A server that has just booted is still making its default group.
		2.do { server.sync };
		allocator = server.bufferAllocator;
		this.prMakeBuses;
		VEPSynthDefs.all.do(_.send(server));
		steps.do { |step, done|
			if(failure.notNil) { ^this };
			onProgress.value(done, steps.size, step.key);
			step.value.value
		};
		this.prFreeCheckedSet
	}

	prOwn { |resource|
		owned = owned.add(resource);
		^resource
	}

	prMakeBuses {
		var numOutputs = server.options.numOutputBusChannels;
		ids = (
			tapes: [],
			audioBus: this.prOwn(Bus.audio(server, VEPPatch.numAudioBuses)).index,
			controlBus: this.prOwn(Bus.control(server, VEPPatch.numControlBuses(piece))).index
		);
		// The buses that follow the outputs are the inputs, where the signal would come back through SoundIn.
		if(piece.hasLfe and: { piece.lfeBus >= numOutputs } and: { piece.config[\lfeBus].isNil }) {
			"VEP: the low-frequency channel is left out, as the server has only % outputs".format(numOutputs).postln
		} {
			ids[\lfeBus] = piece.lfeBus
		};
		if((piece.config[\binSize] ? server.options.blockSize) != server.options.blockSize) {
			"VEP: binSize is not used, as the server already runs with a block size of %".format(server.options.blockSize).postln
		}
	}

	prLoadTape { |track|
		var buffer = this.prOwn(Buffer.readChannel(server, track[\path], channels: [track[\channel]]));
		// The first sync covers the reading, and the second the query that follows it.
		2.do { server.sync };
		if(buffer.numFrames.isNil) { failure = "%: the server cannot read this sound".format(track[\path]) };
		ids[\tapes] = ids[\tapes].add(buffer.bufnum)
	}

	prAwait { |resource|
		this.prOwn(resource);
		server.sync;
		if(failure.isNil and: { resource.isLoaded.not }) { failure = "the server '%' has no VEP plugin".format(server.name) };
		^resource
	}

	// A piece has levels of its own, and its parts must keep theirs to one another, so none warns of its level.
	prLoadKernel { |path, start, frames, options|
		var kernel = VEPKernel(server).warnsOfLevel_(false);
		this.prAwait(kernel.read(path, start, frames, onError: { |cause| failure = cause }, options: options));
		if(failure.isNil and: { #[1, 2, 4].includes(kernel.numChannels).not }) {
			failure = "%: % channels do not fit two ears".format(path, kernel.numChannels)
		};
		^kernel.id
	}

	// Opens a group's set once, so that a fault in it shows now and not at its cue.
	prCheckSet { |group|
		var options = group.options.put(\memory, checkMebibytes);
		var set = this.prAwait(VEPSet(server).warnsOfLevel_(false).read(group.path, onError: { |cause| failure = cause }, options: options));
		failure = failure ?? { group.faultOf(set.info) };
		// Groups in one compressed file share its decoding while either is open.
		this.prFreeCheckedSet;
		checkedSet = set
	}

	prFreeCheckedSet { checkedSet !? { owned.remove(checkedSet).free } }
}
