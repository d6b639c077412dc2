// Plays tape tracks through groups of virtual loudspeakers by a score, for a listener who turns their head.
VEP {
	// VEPConfig has each variable's default and what it may be.
	classvar <>binSize, <>maxPartSize, <>headResponseFrames, <>tailResponseFrames, <>tailSoundFile;
	classvar <>soundFileDir, <>soundFilePrefix, <>sampleFiles, <>scoreFile, <>xSpec, <>ySpec, <>numBuffers;
	classvar <>explore, <>explorationRange, <>trackerMessageHandler, <>recordTrackerEvents, <>speakerMap, <>debug;
	classvar <>score, <>lfeScoreFile, <>setOptions, <>memory, <>lookAhead, <>fadeTime, <>interpolate;
	classvar <>tailStartFrame, <>tailLevel, <>lfeCutoff, <>lfeLevel, <>level, <>headphoneFile, <>outBus, <>lfeBus;
	classvar <>loop, <>trackerPort, <>trackerInvert, <>trackerRecordingDir, <>speakerDirections, <>trackerPreset;
	classvar living;

	var <piece, <server, <tracker, <state = \unloaded, <status = "Not loaded", <numLateCues = 0, <recordingPath, <>onEnd;
	var gains, loader, performance, fading, restingPosition = 0, wantsToPlay = false, remote, awaitingLoad, hasFailed = false;

	// The spelling of Kersten's appendix.
	*headReponseFrames { ^headResponseFrames }
	*headReponseFrames_ { |frames| headResponseFrames = frames }

	*doesNotUnderstand { |selector ... args|
		if(selector.isSetter.not) { ^super.doesNotUnderstand(selector, *args) };
		VEPConfig.noteUnknown(selector.asGetter)
	}

	*reset { VEPConfig.reset }

	*freeAll {
		living.copy.do(_.free);
		VEPDirt.prFreeAll;
		VEPdef.clear;
		Server.all.do { |server| VEPResource.freeAll(server) }
	}

	*new { |path, server|
		var config;
		if(path.isKindOf(Server)) { VEPInputError("the configuration's path comes first, and then the server").throw };
		config = if(path.isNil) { VEPConfig.current(thisProcess.nowExecutingPath !? _.dirname) } { VEPConfig.read(path) };
		^super.newCopyArgs(VEPPiece(config), server ? Server.default).prInit
	}

	load { |action, onError, onProgress|
		this.prCheckAlive;
		if(#[unloaded, loading].includes(state).not) { action.value(this); ^this };
		awaitingLoad = awaitingLoad.add([action, onError]);
		if(state == \loading) { ^this };
		this.prEnter(\loading, "Loading");
		loader = VEPLoader(piece, server, { |done, total, name|
			status = "Loading % of %: %".format(done + 1, total, name);
			if(onProgress.notNil) { onProgress.value(done / total, name) } {
				if(total < 20 or: { done % (total div: 10) == 0 }) { ("VEP: " ++ status).postln }
			}
		}, { |failure| this.prLoaded(failure) })
	}

	play { |startSeconds|
		this.prCheckAlive;
		startSeconds !? { this.seek(startSeconds) };
		wantsToPlay = true;
		if(state == \unloaded) { this.load } { this.prStartIfWanted }
	}

	stop {
		wantsToPlay = false;
		this.prStopPerformance
	}

	seek { |seconds|
		VEPInputError.checkNumber(seconds, "a time in seconds");
		this.prStopPerformance;
		restingPosition = seconds.clip(0, piece.duration)
	}

	// Tracks count from 1, as in a score.
	move { |track, group|
		var found = piece.findGroup(group);
		if(track.isKindOf(SimpleNumber).not or: { (1..piece.numTracks).includesEqual(track).not }) {
			VEPInputError("there is no track %: they count from 1 to %".format(track, piece.numTracks)).throw
		};
		if(found.isNil) { VEPInputError(piece.describeUnknownGroup(group)).throw };
		if(performance.isNil) { VEPInputError("a track can only be moved while the piece plays").throw };
		performance.move(track.asInteger - 1, group.asString, found)
	}

	isPlaying { ^wantsToPlay }

	position { ^if(performance.isNil) { restingPosition } { min(performance.position, piece.duration) } }

	duration { ^piece.duration }

	groups { ^if(performance.isNil) { Array.newClear(piece.numTracks) } { performance.groups } }

	isLfeOn {
		^performance.notNil and: { performance.isLfeOn } and: { loader.hasLfeOutput } and: { this.level * this.lfeLevel > 0 }
	}

	peaks {
		var of = { |meter, count| performance !? { performance.levels[meter] } ?? { 0 ! count } };
		^(tracks: piece.numTracks.collect { |i| of.(i, 1)[0] }, lfe: of.(\lfe, 1)[0], ears: of.(\ears, 2))
	}

	level { ^gains[\level] }
	tailLevel { ^gains[\tailLevel] }
	lfeLevel { ^gains[\lfeLevel] }
	lfeCutoff { ^gains[\lfeCutoff] }
	level_ { |factor| this.prSet(\level, factor) }
	tailLevel_ { |factor| this.prSet(\tailLevel, factor) }
	lfeLevel_ { |factor| this.prSet(\lfeLevel, factor) }
	lfeCutoff_ { |hertz| this.prSet(\lfeCutoff, VEPInputError.checkNumber(hertz, "a frequency in Hz").clip(10, 2000)) }

	queryCache { |action|
		var sets = performance !? _.sets ? [], infos = [];
		var report = {
			var total = { |key| infos.sum { |info| (info[key] ? 0).asFloat } };
			action.value((numSets: sets.size, mebibytes: total.(\memory) / (1 << 20), cached: total.(\cached).asInteger,
				missedBlocks: total.(\missedBlocks).asInteger, coldStarts: total.(\coldStarts).asInteger))
		};
		var take = { |info| infos = infos.add(info); if(infos.size == sets.size) { report.value } };
		if(sets.isEmpty) { report.value } { sets.do { |set| set.query(take, { take.(()) }) } }
	}

	render { |path, headPath, action, onError, sampleRate, startSeconds = 0, duration, sampleFormat = "float"|
		if(#[float, double, int16, int24, int32].includes(sampleFormat.asSymbol).not) {
			VEPInputError("the sample format must be float, double, int16, int24 or int32, not %".format(sampleFormat)).throw
		};
		if(path.isNil) { VEPInputError("name the file to render to").throw };
		VEPRender(piece, gains, headPath, sampleRate, startSeconds, duration).write(VEPText.resolve(path), sampleFormat,
			action ? { |path| "VEP: rendered %".format(path).postln }, onError ? { |cause| ("VEP: " ++ cause).error })
	}

	gui { ^VEPWindow(this) }

	free {
		if(state == \freed) { ^this };
		this.prUnload;
		[remote, tracker].do(_.free);
		living.remove(this);
		CmdPeriod.remove(this);
		ServerQuit.remove(this, server);
		this.prEnter(\freed, "Freed")
	}

	doOnCmdPeriod { if(state == \loading) { this.prUnload } { this.prAbort } }

	// A server that is booted for this piece may first be told to quit.
	doOnServerQuit { if(loader.notNil and: { loader.hasBegun }) { this.prUnload } }

	prInit {
		var config = piece.config;
		gains = IdentityDictionary.new;
		#[level, tailLevel, lfeLevel, lfeCutoff].do { |name| gains[name] = config[name] };
		tracker = VEPTracker(server, config[\trackerPort], messageHandler: config[\trackerMessageHandler],
			invert: config[\trackerInvert], preset: config[\trackerPreset]);
		if(config.debugs(\tracker)) { tracker.action = { |... angles| "VEP tracker: %".format(angles.round(0.1)).postln } };
		remote = VEPRemote(this);
		living = living.add(this);
		CmdPeriod.add(this);
		ServerQuit.add(this, server);
	}

	prEnter { |newState, newStatus| state = newState; status = newStatus; hasFailed = false }

	prHasFailed { ^hasFailed }

	prLacksLfeOutput { ^#[stopped, cueing, playing].includes(state) and: { loader.hasLfeOutput.not } }

	prCheckAlive { if(state == \freed) { VEPInputError("this VEP has been freed").throw } }

	prCountLateCue { numLateCues = numLateCues + 1 }

	// A level of -6, meant as decibels, would be six times as loud.
	prSet { |name, value|
		VEPConfig.faultOf(name, value) !? { |fault| VEPInputError("%: %".format(name, fault)).throw };
		gains[name] = value;
		performance !? { performance.set(name, value) }
	}

	prLoaded { |failure|
		var callers = awaitingLoad;
		if(failure.isNil) {
			awaitingLoad = nil;
			this.prEnter(\stopped, "Stopped");
			this.prStartIfWanted;
			callers.do { |pair| pair[0].value(this) };
		} {
			this.prUnload;
			status = failure;
			hasFailed = true;
			if(callers.every { |pair| pair[1].isNil }) { ("VEP: " ++ failure).error };
			callers.do { |pair| pair[1].value(failure) }
		}
	}

	// Performances share their buses, so a new one waits until the last has faded out.
	prStartIfWanted {
		if(wantsToPlay.not or: { state != \stopped } or: { fading.notNil }) { ^this };
		this.prEnter(\cueing, "Opening the first groups");
		performance = VEPPerformance(this, loader.newPatch(tracker.bus), restingPosition, gains, {
			this.prEnter(\playing, "Playing");
			if(piece.config[\recordTrackerEvents]) { tracker.record(performance.position) }
		}, {
			wantsToPlay = piece.config[\loop];
			this.seek(0);
			onEnd.value(this)
		})
	}

	prStopPerformance {
		var ending = performance;
		if(ending.isNil) { ^this };
		restingPosition = this.position;
		performance = nil;
		fading = ending;
		ending.stop { if(fading === ending) { fading = nil; this.prStartIfWanted } };
		if(state == \playing and: { piece.config[\recordTrackerEvents] }) { this.prSaveRecording };
		this.prEnter(\stopped, "Stopped");
	}

	prAbort {
		this.stop;
		fading !? _.free;
		fading = nil;
	}

	prUnload {
		this.prAbort;
		loader !? _.free;
		loader = awaitingLoad = nil;
		this.prEnter(\unloaded, "Not loaded")
	}

	prSaveRecording {
		var stem = (piece.config.pathAt(\trackerRecordingDir) ? piece.config.folder) +/+ "head-" ++ Date.getDate.stamp;
		var path = stem ++ ".tsv", count = 1, headPath = tracker.stopRecording;
		if(headPath.isNil) { ^this };
		while { File.exists(path) } { count = count + 1; path = "%-%.tsv".format(stem, count) };
		// A folder that cannot be written must not stop an installation.
		try { headPath.write(path); recordingPath = path } { |error| error.errorString.postln }
	}
}
