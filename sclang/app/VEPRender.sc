// A piece as a non-real-time score.
// It builds the bundles for VEP:render.
// Inner class.
VEPRender {
	classvar trackerBus = 0;
	var piece, sampleRate, startSeconds, duration;
	var <bundles, patch, groupsById, numIds = 0;

	*new { |piece, gains, headPath, sampleRate, startSeconds = 0, duration|
		if(startSeconds.inclusivelyBetween(0, piece.duration).not or: { (duration ? 1) <= 0 }) {
			VEPInputError("nothing to render from % s: the piece lasts % s".format(startSeconds, piece.duration)).throw
		};
		^super.newCopyArgs(piece, sampleRate ?? { piece.tracks[0][\sampleRate] }, startSeconds, duration ?? { piece.duration - startSeconds })
		.prInit(gains, headPath !? { VEPHeadPath.from(headPath) })
	}

	write { |path, sampleFormat, action, onError|
		var offline = VEPOfflineServer(bundles, sampleRate, piece.numOutputChannels);
		offline.options.blockSize_(patch.blockSize).numBuffers_(max(1024, numIds))
		.maxNodes_(1024 + (4 * piece.numTracks)).memSize_(8192 + (64 * piece.numTracks));
		offline.faultOfReply = { |reply| groupsById[reply[\id]].faultOf(reply[\info]) };
		this.prCheckOutput(path);
		offline.write(path, sampleFormat, action, onError)
	}

	prInit { |gains, headPath|
		var nextNode = 1000, ids, pool, conductor, now = 0;
		var add = { |messages| bundles = bundles.add([max(now, 0).asFloat] ++ messages) };
		var timeline;
		groupsById = IdentityDictionary.new;
		ids = (
			tapes: { this.prNextId } ! piece.numTracks, tail: this.prNextId, headphones: this.prNextId, lfeBus: piece.lfeBus,
			trackerBus: trackerBus, controlBus: trackerBus + 3, audioBus: piece.numOutputChannels
		);
		patch = VEPPatch(piece, sampleRate, piece.config[\binSize] ? 64, ids, { nextNode = nextNode + 1 });
		startSeconds = patch.secondsAt(patch.blockAt(startSeconds));
		(VEPSynthDefs.all.collect { |def| ['/d_recv', def.asBytes] } ++ this.prLoadMessages(ids)).do { |message| add.([message]) };
		add.([['/c_setn', trackerBus, 3] ++ (headPath ?? { VEPHeadPath.new }).at(startSeconds).asFloat]);
		patch.prepareBundles(0, startSeconds, gains).do(add);
		add.([patch.startMessage]);
		pool = VEPSetPool(piece, { |group, keys, done|
			var id = this.prNextId;
			groupsById[id] = group;
			add.([VEPServer.message([\readSet, id, group.path] ++ VEPServer.pairs(keys)), VEPServer.message([\query, id])]);
			done.(id);
			id
		}, { |id| add.([VEPServer.message([\free, id])]) });
		conductor = VEPConductor(patch, pool, { |message| add.([message]) }, false, startSeconds);
		timeline = conductor.onsets.collect { |onset| [onset, { conductor.advance(onset) }] };
		headPath !? {
			timeline = timeline ++ headPath.rows.select { |row| row[0] > startSeconds }.collect { |row|
				[row[0], { add.([['/c_setn', trackerBus, 3] ++ row.drop(1).asFloat]) }]
			}
		};
		timeline.mergeSort { |a, b| a[0] <= b[0] }.do { |step|
			// The server runs a bundle before the block that holds its time. Mid-block is safe from rounding.
			now = patch.secondsAt(patch.blockAt(step[0]) + 0.5) - startSeconds;
			if(now < duration) { step[1].value }
		};
		now = duration;
		add.([['/c_set', trackerBus, 0]]);
	}

	prNextId { numIds = numIds + 1; ^numIds - 1 }

	prLoadMessages { |ids|
		var messages = piece.tracks.collect { |track, i| ['/b_allocReadChannel', ids[\tapes][i], track[\path], 0, 0, track[\channel]] };
		piece.tail !? { |tail|
			messages = messages.add(VEPServer.message([\read, ids[\tail], tail[\path], tail[\start], tail[\frames], tail[\fadeFrames].neg]))
		};
		^messages ++ (piece.headphones !? { |path| [VEPServer.message([\read, ids[\headphones], path])] })
	}

	prCheckOutput { |path|
		var inputs = piece.tracks.collect(_[\path]) ++ piece.groups.values.collect(_.path)
		++ [piece.tail !? _[\path], piece.headphones, piece.config.path].reject(_.isNil);
		if(File.exists(path) and: { inputs.any { |input| File.realpath(input) == File.realpath(path) } }) {
			VEPInputError("% belongs to the piece, and is not overwritten".format(path)).throw
		}
	}
}
