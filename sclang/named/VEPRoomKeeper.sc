// Keeps a kernel in step with a stream of changes. The result is that of loading each in turn and passing over those
// that fail, but changes that come while the server is busy go together into one load.
// Inner class.
VEPRoomKeeper {
	// A slider waits for each load. Changes of one instant, as in a script, go at once, so that one sync covers them.
	classvar maxLoadsAtOnce = 4;
	// When more changes wait, the oldest are merged, and then fail or succeed as one.
	classvar maxWaiting = 16;
	classvar maxUnanswered = 3;
	// `goodRoom` has been loaded; `changes` lead from it to what is wanted; `loads` are under way.
	var <kernel, onEvent, <goodRoom, changes, loads, sources;
	// When a load of several changes has failed, `isSearching` has them tried one by one.
	var isDue = false, isSearching = false, hasGivenUp = false, numUnanswered = 0, lastLoadTime;

	// `onEvent` gets \room when what is wanted has changed, \loaded, or \failed and the cause.
	*new { |kernel, onEvent| ^super.newCopyArgs(kernel.prHide, onEvent, VEPRoom.new, [], [], []) }

	room { ^goodRoom.after(changes) }

	isLoading { ^loads.any { |load| load[\isScheduled].not } }

	apply { |change|
		var numSent = changes.count { |each| loads.any { |load| load[\batch].includes(each) } };
		if(changes.size - numSent >= maxWaiting) {
			changes = changes.keep(numSent) ++ [changes[numSent].then(changes[numSent + 1])] ++ changes.drop(numSent + 2)
		};
		changes = changes ++ [change];
		change.source !? { sources = sources ++ [change.source] };
		isDue = true;
		hasGivenUp = false;
		case
			{ this.room.source.isNil } { }
			{ kernel.server.hasBooted.not } { this.prAddToScore }
			{ this.prMayLoadNow } { this.prLoad(changes) };
		this.prDiscardSources;
		onEvent.value(\room)
	}

	// Loads the room if the server lacks it.
	wake {
		if(kernel.isLoaded.not and: { loads.isEmpty } and: { hasGivenUp.not }) { isDue = true; this.prProceed }
	}

	// After a boot.
	restart {
		loads = [];
		isDue = true;
		isSearching = hasGivenUp = false;
		numUnanswered = 0;
		this.prProceed
	}

	// After Cmd-period, which drops the bundles that wait in the server.
	resume {
		loads = loads.reject { |load| load[\isScheduled] };
		isDue = isDue or: { changes.notEmpty and: { loads.isEmpty } };
		this.prProceed
	}

	clear {
		// Freeing an id that holds nothing would be reported as a failure.
		if(kernel.isLoaded or: { loads.notEmpty }) { kernel.free };
		goodRoom = VEPRoom.new;
		changes = [];
		loads = [];
		isSearching = false;
		this.prDiscardSources;
		onEvent.value(\room)
	}

	// With no server, a bundle is being collected for a Score.
	prAddToScore {
		if(kernel.server.addr.hasBundle) { kernel.server.listSendMsg(this.room.loadMsg(kernel.id)) }
	}

	prMayLoadNow {
		^kernel.server.addr.hasBundle or: { this.isLoading.not }
		or: { thisThread.seconds == lastLoadTime and: { loads.size < maxLoadsAtOnce } and: { isSearching.not } }
	}

	prProceed {
		if(isDue and: { this.isLoading.not } and: { kernel.server.hasBooted } and: { this.room.source.notNil }) {
			this.prLoad(if(isSearching) { this.prSmallestBatch } { changes })
		}
	}

	// Options can be tried only together with a source.
	prSmallestBatch {
		^changes.keep(if(goodRoom.source.isNil) { changes.detectIndex { |change| change.source.notNil } + 1 } { 1 })
	}

	prLoad { |batch|
		var server = kernel.server, allocator = server.bufferAllocator;
		var load = (batch: batch, room: goodRoom.after(batch), isScheduled: server.addr.hasBundle);
		var settle = { |outcome|
			if(loads.any(_ === load)) {
				loads = loads.reject(_ === load);
				// A load that the server's quitting cut short says nothing about its changes.
				if(server.hasBooted and: { allocator === server.bufferAllocator }) { outcome.value; this.prProceed };
				this.prDiscardSources
			}
		};
		loads = loads ++ [load];
		lastLoadTime = thisThread.seconds;
		isDue = batch.size < changes.size;
		load[\room].load(kernel, { settle.value { this.prSucceed(load) } }, { |cause|
			settle.value { this.prFail(load, cause); onEvent.value(\failed, cause) }
		})
	}

	prSucceed { |load|
		var before = goodRoom.source !? (_.given);
		goodRoom = load[\room];
		if(goodRoom.source.given != before) { this.prPostLayout };
		numUnanswered = 0;
		this.prDrop(load[\batch]);
		onEvent.value(\loaded)
	}

	// Three channels or more can be read in several ways.
	prPostLayout {
		var layout = kernel.info[\layout];
		var hint = if(layout == \firsttwo) { "The option channels picks others" } {
			"The option layout overrules that: \\truestereo, \\fuma or \\ambix"
		};
		if(#[truestereo, fuma, ambix, firsttwo].includes(layout) and: { goodRoom.options[\layout].isNil }) {
			"VEPdef: % plays %. %".format(goodRoom.source.given, kernel.prLayoutText, hint).postln
		}
	}

	prFail { |load, cause|
		var suspects = changes.select(load[\batch].includes(_));
		if(VEPServer(kernel.server).prIsSilence(cause)) { ^this.prMissAnswer };
		if(load[\batch].isEmpty) { hasGivenUp = true; ^this };
		// Those that were built on the same changes may fail for the same cause.
		loads.do { |later| later[\isInDoubt] = true };
		if(load[\isInDoubt].isNil and: { suspects.notEmpty }) {
			isSearching = suspects != this.prSmallestBatch;
			if(isSearching.not) { this.prDrop(this.prCulprits(suspects, cause)) }
		};
		isDue = changes.notEmpty or: { kernel.isLoaded.not }
	}

	// Of options that waited for a first source, only those that the cause names. It may go on to list all keys.
	prCulprits { |suspects, cause|
		var words = cause.keep(cause.find("the keys are") ? cause.size).split($ ).collect { |word| word.select(_.isAlphaNum) };
		var named = suspects.drop(-1).select { |change| change.options.keys.any { |key| words.includesEqual(key.asString) } };
		^if(named.isEmpty) { suspects.keep(-1) } { named }
	}

	// The message or its reply was lost, or the server has no plugin.
	prMissAnswer {
		numUnanswered = numUnanswered + 1;
		hasGivenUp = numUnanswered >= maxUnanswered;
		isDue = hasGivenUp.not
	}

	prDrop { |settled|
		changes = changes.reject(settled.includes(_));
		isSearching = isSearching and: { changes.notEmpty }
	}

	prDiscardSources {
		var needed = ([goodRoom] ++ changes ++ loads.collect(_[\room])).collect(_.source);
		sources.reject(needed.includes(_)).do(_.discard);
		sources = sources.select(needed.includes(_))
	}
}
