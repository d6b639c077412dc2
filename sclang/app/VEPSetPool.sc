// The sets that are open, each with an equal share of the piece's memory.
// It counts who holds each set. There are as many shares as the score holds sets at once, and one more for each
// track that may be moved by hand. For a very dense score it opens sets later, rather than make shares below 4 MiB.
// Inner class.
VEPSetPool {
	classvar minShareMebibytes = 4;
	var piece, openSet, freeSet, <numSlots, entries;

	// `openSet` takes a VEPGroup, the keys, and a function to call with the set's id or with nil if it
	// failed. It returns what `freeSet` takes.
	*new { |piece, openSet, freeSet| ^super.newCopyArgs(piece, openSet, freeSet).prInit }

	// How long a set stays open after a track has left it.
	*lingerSeconds { |piece| ^piece.config[\fadeTime] + 0.25 }

	shareMebibytes { ^piece.mebibytes / numSlots }

	size { ^entries.size }

	sets { ^entries.values.collect(_[\set]) }

	// Opens the set unless it is open already. Returns false if that would make more than `limit`.
	acquire { |group, limit, action|
		var entry = entries[group];
		if(entry.isNil) {
			if(entries.size >= limit) { ^false };
			entry = (holders: 0);
			entries[group] = entry;
			entry[\set] = openSet.(group, group.options(this.shareMebibytes), { |id|
				entry[\id] = id ? \failed;
				action.value
			})
		};
		entry[\holders] = entry[\holders] + 1;
		^true
	}

	// The id, \failed, or nil while the set is opening.
	idAt { |group| ^entries[group][\id] }

	release { |group|
		var entry = entries[group];
		entry[\holders] = entry[\holders] - 1;
		if(entry[\holders] == 0) { freeSet.(entries.removeAt(group)[\set]) }
	}

	releaseAll {
		this.sets.do(freeSet);
		entries.clear;
	}

	// A slot for each set that the score holds at once, and one for each track to be moved by hand.
	// A very dense score gets fewer, and so opens its sets later, rather than shares too small to use.
	prInit {
		var least = 3 * piece.numTracks;
		var most = max(least, (piece.mebibytes / minShareMebibytes).asInteger);
		entries = Dictionary.new;
		numSlots = (this.prMostAtOnce + piece.numTracks).clip(least, most);
	}

	prMostAtOnce {
		var changes = [], holders = Bag.new, most = 0;
		piece.score.tracks.do { |rows|
			rows.do { |row, i|
				var group = piece.groups[row[\group]];
				changes = changes.add([if(i == 0) { -inf } { row[\onset] - piece.config[\lookAhead] }, \add, group]);
				rows[i + 1] !? { |next| changes = changes.add([next[\onset] + VEPSetPool.lingerSeconds(piece), \remove, group]) }
			}
		};
		changes.sort { |a, b| a[0] <= b[0] }.do { |change|
			holders.perform(change[1], change[2]);
			most = max(most, holders.contents.size)
		};
		^most
	}
}
