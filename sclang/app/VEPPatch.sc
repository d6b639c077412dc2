// The messages that play a piece on one server, live or offline.
// They wire VEPSynthDefs together.
// Inner class.
VEPPatch {
	// A cue writes a value, an azimuth and an elevation.
	classvar <numAudioBuses = 3, busesPerCue = 3;
	var <piece, <sampleRate, <blockSize, ids, nextNode;
	var <group, <clock, <meters, clockGroup, cueGroup, soundGroup;

	// `ids` holds tapes, tail, headphones, trackerBus, and the first audioBus and controlBus.
	*new { |piece, sampleRate, blockSize, ids, nextNode|
		^super.newCopyArgs(piece, sampleRate, blockSize, ids, nextNode)
	}

	*numControlBuses { |piece| ^4 + (busesPerCue * (1 + piece.numTracks)) }

	blockAt { |seconds| ^(seconds * sampleRate / blockSize).round }

	secondsAt { |block| ^block * blockSize / sampleRate }

	// Tells this patch's cues from those of another. It travels as a float, which holds 24 bits.
	cueReplyID { ^group & 16rFFFFFF }

	// Makes every node, with the clock and the sound paused. Each element is one bundle.
	prepareBundles { |target, startSeconds, levels|
		var startBlock = this.blockAt(startSeconds), pause;
		#group, clock, clockGroup, cueGroup, soundGroup = { nextNode.value } ! 5;
		meters = IdentityDictionary.new;
		// Groups, because scsynth leaves a synth paused that is paused and resumed before its first block.
		// And after each new synth, because supernova pauses only those that a group holds at the time.
		pause = ['/n_run', clockGroup, 0, soundGroup, 0];
		^[[
			['/g_new', group, 0, target],
			['/c_set', this.prClockBus, -1, this.prLfeGateBus, 0],
			['/c_fill', this.prSetBus(0), busesPerCue * piece.numTracks, -1.0],
			this.prSynth(\vep_head, nextNode.value, group, [
				tracker: ids[\trackerBus], out: this.prHeadBus, x: this.prLimits(\xSpec), y: this.prLimits(\ySpec)
			]),
			['/g_new', clockGroup, 1, group, cueGroup, 1, group, soundGroup, 1, group],
			this.prSynth(\vep_clock, clock, clockGroup, [out: this.prClockBus, startBlock: startBlock]),
			pause
		]] ++ this.prSoundMessages(this.secondsAt(startBlock), levels).collect([_, pause])
	}

	startMessage { ^['/n_run', clockGroup, 1, soundGroup, 1] }

	fadeOutMessage { ^this.setMessage(\gate, 0) }

	setMessage { |name, value| ^['/n_set', soundGroup, name, value] }

	// `track` is an index, or nil for the gate of the low-frequency channel. From `voidSeconds` on
	// the cue does nothing. Only one that `isScored` can count as late.
	cueMessage { |seconds, track, value, voidSeconds, isScored = true, direction = #[0, 0]|
		^this.prSynth(\vep_cue, -1, cueGroup, [
			clock: this.prClockBus, block: this.blockAt(seconds), value: value, azimuth: direction[0], elevation: direction[1],
			voidBlock: voidSeconds !? { this.blockAt(voidSeconds) } ? 1e12, replyID: if(isScored) { this.cueReplyID } { -1 },
			out: if(track.isNil) { this.prLfeGateBus } { this.prSetBus(track) },
			head: this.prHeadBus, set: if(track.notNil and: { piece.config[\explore] }) { value } { -1 }
		])
	}

	prHeadBus { ^ids[\controlBus] }
	prClockBus { ^ids[\controlBus] + 3 }
	prLfeGateBus { ^ids[\controlBus] + 4 }
	prSetBus { |track| ^ids[\controlBus] + 4 + (busesPerCue * (1 + track)) }

	prSynth { |name, node, target, controls| ^['/s_new', name, node, 1, target] ++ controls.asOSCArgArray }

	prLimits { |name|
		var spec = piece.config[name] !? _.asSpec;
		^if(spec.isNil) { [-180, 180, 0] } { [spec.clipLo, spec.clipHi, spec.step] }
	}

	prSoundMessages { |startSeconds, levels|
		var ears = ids[\audioBus], sum = ears + 2;
		var common = [ears: ears, sum: sum, fadeIn: startSeconds.sign] ++ levels.asPairs;
		var messages = [];
		var add = { |name, meter, controls|
			var node = nextNode.value;
			meters[node] = meter;
			messages = messages.add(this.prSynth(name, node, soundGroup, controls ++ common))
		};
		piece.tracks.do { |track, i|
			add.(\vep_track, i, [
				tape: ids[\tapes][i], setBus: this.prSetBus(i), startFrame: (startSeconds * track[\sampleRate]).round,
				numFrames: (track[\duration] - startSeconds * sampleRate).round, head: this.prHeadBus,
				interpolate: piece.config[\interpolate].binaryValue, fadeTime: piece.config[\fadeTime]
			])
		};
		piece.tail !? { |tail|
			add.(\vep_tail, nil, [kernel: ids[\tail], delayFrames: (tail[\delaySeconds] * sampleRate).round])
		};
		if(piece.hasLfe and: { ids[\lfeBus].notNil }) { add.(\vep_lfe, \lfe, [gateBus: this.prLfeGateBus, out: ids[\lfeBus]]) };
		add.(if(piece.headphones.isNil) { \vep_output } { \vep_compensatedOutput }, \ears,
			[out: piece.config[\outBus], kernel: ids[\headphones] ? -1]);
		^messages
	}
}
