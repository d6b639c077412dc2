// One live run through a piece, from one position until it is stopped.
// It gathers the server's reports of time, levels and late cues.
// Inner class.
VEPPerformance {
	// Time for the first sets to load the head's direction, and for the sound to fade out.
	classvar warmUpSeconds = 0.1, fadeOutSeconds = 0.1;
	var vep, patch, <position, onStart, onEnd;
	var pool, conductor, responders, <levels, isOnServer = false, isStarting = false, isOver = false, hasNodes = true;

	*new { |vep, patch, startSeconds, gains, onStart, onEnd|
		^super.newCopyArgs(vep, patch, startSeconds, onStart, onEnd).prInit(gains)
	}

	groups { ^conductor.groups }

	isLfeOn { ^conductor.isLfeOn }

	sets { ^pool.sets.select(_.isLoaded) }

	move { |track, name, group| conductor.move(track, name, group) }

	set { |name, value| this.prSend(patch.setMessage(name, value)) }

	// Fades out, frees everything, and calls `action`.
	stop { |action|
		this.prDetach;
		this.prSendQuietly(patch.fadeOutMessage);
		SystemClock.sched(fadeOutSeconds, { this.free; action.value; nil })
	}

	free {
		this.prDetach;
		this.prSendQuietly(['/n_free', patch.group]);
		hasNodes = false;
		pool.releaseAll;
	}

	prInit { |gains|
		var server = vep.server;
		levels = Dictionary.new;
		pool = VEPSetPool(patch.piece, { |group, options, done|
			var answer = { |id| done.(id); this.prStartWhenReady };
			VEPSet(server).warnsOfLevel_(false).read(group.path, { |set| answer.(set.id) }, { answer.(nil) }, options)
		}, { |set| if(server.serverRunning) { set.free } });
		patch.prepareBundles(server.defaultGroupID, position, gains).do { |bundle| server.listSendBundle(nil, bundle) };
		responders = [
			// Others may free the group, as s.freeAll does. An end before its start is that of an earlier node with its number.
			'/n_go' -> { |message| if(message[1] == patch.group) { isOnServer = true } },
			'/n_end' -> { |message| if(isOnServer and: { message[1] == patch.group }) { hasNodes = false; vep.prAbort } },
			'/vep/clock' -> { |message| if(message[1] == patch.clock) { this.prTick(patch.secondsAt(message[3])) } },
			'/vep/level' -> { |message| patch.meters[message[1]] !? { |meter| this.prMeter(meter, message[3, 5..]) } },
			'/vep/cue' -> { |message| if(message[2] == patch.cueReplyID and: { message[4] > message[3] }) { this.prLate(message) } }
		].collect { |pair| OSCFunc(pair.value, pair.key, server.addr).fix };
		conductor = VEPConductor(patch, pool, this.prSend(_), true, position);
		conductor.prepare;
	}

	prSend { |message| vep.server.listSendMsg(message) }

	// For nodes that may have been freed already. supernova complains in spite of /error.
	prSendQuietly { |message|
		if(hasNodes and: { vep.server.serverRunning }) { vep.server.sendBundle(nil, ['/error', -1], message) }
	}

	prDetach {
		isOver = true;
		conductor.stop;
		responders.do(_.free);
		responders = nil;
	}

	prStartWhenReady {
		if(isOver or: isStarting or: { conductor.isReady.not }) { ^this };
		isStarting = true;
		SystemClock.sched(warmUpSeconds, {
			if(isOver.not) { this.prSend(patch.startMessage); onStart.value };
			nil
		})
	}

	prMeter { |meter, peaks|
		levels[meter] = peaks;
		vep.changed(\levels, meter, peaks)
	}

	prTick { |seconds|
		position = seconds;
		conductor.advance(seconds);
		if(seconds >= patch.piece.duration) { onEnd.value }
	}

	prLate { |message|
		vep.prCountLateCue;
		"VEP: the cue at % s came % s late; a longer VEP.lookAhead gives its set more time to open".format(
			*patch.secondsAt([message[3], message[4] - message[3]]).round(0.001)).warn
	}
}
