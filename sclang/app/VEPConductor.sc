// Follows the score from one position on. It opens each group's set ahead of its cue, hands the cue
// to the server once the set is there, and releases the set when the track has moved on.
// Live, the server's clock drives it; offline, VEPRender does.
// Inner class.
VEPConductor {
	// Each cue that waits on the server is a node, and takes some time in every block.
	classvar maxWaiting = 128;
	// From the clock's last report to a move by hand: time for the set to load the head's direction.
	classvar moveSeconds = 0.08;
	var patch, pool, send, isLive, now;
	// A cue goes from `cues` to `opening` to `waiting` to `sounding` to `leaving`.
	var cues, next = 0, opening, waiting, sounding, leaving, moves, <isLfeOn = false;

	*new { |patch, pool, send, isLive, startSeconds|
		^super.newCopyArgs(patch, pool, send, isLive, startSeconds).prInit
	}

	onsets { ^cues.collect(_[\onset]) }

	groups { ^sounding.collect { |cue| cue !? _[\name] } }

	// True once the server has every cue that has come into view.
	isReady { ^opening.isEmpty }

	// Opens what is needed at the start, while the clock stands.
	prepare { this.prLookAhead }

	advance { |seconds|
		now = seconds;
		waiting = waiting.reject { |cue| cue[\onset] <= now and: { this.prLand(cue); true } };
		leaving = leaving.reject { |cue| cue[\until] <= now and: { pool.release(cue[\group]); true } };
		this.prLookAhead;
	}

	// Moves a track as soon as the set is open. It stays there until its next cue.
	move { |track, name, group|
		moves[track] !? { |cue| if(cue[\isHeld] == true) { pool.release(cue[\group]) } };
		moves[track] = (track: track, name: name, group: group, isMove: true);
		this.prLookAhead;
	}

	// After this, sets that finish opening send no more cues.
	stop { send = nil }

	prInit {
		var piece = patch.piece, later = [];
		var trackCue = { |row, track, onset| (onset: onset, track: track, name: row[\group], group: piece.groups[row[\group]]) };
		#opening, waiting, leaving = [] ! 3;
		#sounding, moves = { Array.newClear(piece.numTracks) } ! 2;
		cues = piece.score.tracks.collect { |rows, track|
			var first = max(0, (rows.detectIndex { |row| row[\onset] > now } ? rows.size) - 1);
			later = later ++ rows.drop(first + 1).collect { |row| trackCue.(row, track, row[\onset]) };
			trackCue.(rows[first], track, now)
		};
		piece.score.lfeSpans.do { |span|
			if(span[1] > max(now, span[0])) { later = later.add((onset: max(now, span[0]), gate: 1)).add((onset: span[1], gate: 0)) }
		};
		cues = cues ++ VEPScore.inOrder(later);
	}

	prLookAhead {
		var piece = patch.piece;
		var horizon = now + if(isLive) { piece.config[\lookAhead] } { 0 };
		// Offline, time waits for the disk, so nothing needs to be held back.
		var limit = if(isLive) { pool.numSlots - piece.numTracks } { inf };
		var room = if(isLive) { maxWaiting + piece.numTracks } { inf };
		var hold = { |cue, limit| cue[\group].isNil or: { pool.acquire(cue[\group], limit, { this.prHandOver }) } };
		moves.do { |cue| if(cue.notNil and: { cue[\isHeld] != true }) { cue[\isHeld] = hold.(cue, pool.numSlots) } };
		while {
			next < cues.size and: { cues[next][\onset] <= horizon } and: { opening.size + waiting.size < room }
			and: { hold.(cues[next], limit) }
		} {
			opening = opening.add(cues[next]);
			next = next + 1;
		};
		this.prHandOver;
	}

	// A slow set holds up the later cues of its own track only.
	prHandOver {
		var heldUp = IdentitySet.new;
		if(send.isNil) { ^this };
		opening = opening.reject { |cue|
			var track = cue[\track] ? \lfe;
			if(cue[\group].notNil and: { pool.idAt(cue[\group]).isNil }) { heldUp.add(track) };
			heldUp.includes(track).not and: { this.prSend(cue); true }
		};
		moves.do { |cue, track|
			if(cue.notNil and: { cue[\isHeld] == true } and: { pool.idAt(cue[\group]).notNil }) {
				moves[track] = nil;
				this.prSend(cue.put(\onset, now + moveSeconds))
			}
		}
	}

	// Where a set has failed to open, the track stays as it is.
	prSend { |cue|
		var value = cue[\gate] ?? { pool.idAt(cue[\group]) };
		// Should this cue reach the server after the track's next one, it must not undo that: its set will be gone.
		var successor = waiting.detect { |other| other[\track] == cue[\track] and: { other[\onset] > cue[\onset] } };
		if(value == \failed) { ^pool.release(cue[\group]) };
		send.(patch.cueMessage(cue[\onset], cue[\track], value, successor !? _[\onset], cue[\isMove].isNil,
			cue[\group] !? _.direction ? #[0, 0]));
		waiting = waiting.insert(waiting.detectIndex { |other| other[\onset] > cue[\onset] } ? waiting.size, cue);
	}

	prLand { |cue|
		var track = cue[\track];
		if(patch.piece.config.debugs(\score)) {
			"VEP score: % s, %".format(cue[\onset].round(0.001),
				if(track.isNil) { "LFE " ++ #["off", "on"][cue[\gate]] } { "track % to %".format(track + 1, cue[\name]) }).postln
		};
		if(track.isNil) { isLfeOn = cue[\gate] > 0; ^this };
		sounding[track] !? { |old| leaving = leaving.add(old.put(\until, now + VEPSetPool.lingerSeconds(patch.piece))) };
		sounding[track] = cue;
	}
}
