// A configuration with its sounds, score and groups found and checked: all that a performance needs.
VEPPiece {
	classvar joinSeconds = 0.02, defaultMebibytes = 256;
	// `tracks` has an Event for each channel of the sample files, with path, channel and duration.
	var <config, <tracks, <score, <groupPaths, <tail, <headphones;
	var problems, speakerMap;

	*new { |config| ^super.newCopyArgs(config).prInit }

	numTracks { ^tracks.size }

	hasLfe { ^score.lfe.notEmpty }

	lfeBus { ^config[\lfeBus] ?? { config[\outBus] + 2 } }

	numOutputChannels { ^max(config[\outBus] + 2, if(this.hasLfe) { this.lfeBus + 1 } { 0 }) }

	// The longest tape, and the time that the room takes to fall silent.
	duration {
		var roomSeconds = case
		{ tail.notNil } { tail[\endSeconds] }
		{ config[\headResponseFrames].notNil } { config[\headResponseFrames] / tracks[0][\sampleRate] }
		{ 3 };
		^tracks.maxValue(_[\duration]) + roomSeconds + if(headphones.notNil) { 0.5 } { 0 }
	}

	mebibytes {
		// Two ears of 32-bit floats.
		var responseBytes = (config[\headResponseFrames] ? 8192).asFloat * 2 * 4;
		^config[\memory] ?? { config[\numBuffers] !? { |count| responseBytes * count * tracks.size / (1 << 20) } } ? defaultMebibytes
	}

	// The path of a group's set, or nil.
	findGroup { |name|
		var base;
		name = name.asString;
		groupPaths[name] !? { |path| ^path };
		name = speakerMap[name] ? name;
		// Names also arrive by OSC, and must not lead out of the folder.
		if(name.isEmpty or: { name.tr($\\, $/).split($/).any { |part| ["", ".", ".."].includesEqual(part) } }) { ^nil };
		base = config.pathAt(\soundFileDir) +/+ name;
		^["", ".sofa", ".wav", ".txt"].collect(base ++ _).detect(File.exists(_))
	}

	describeUnknownGroup { |name|
		^"unknown group \"%\"%: no folder or file of that name in %".format(
			name, speakerMap[name.asString] !? { |mapped| " (mapped to \"%\")".format(mapped) } ? "", config.pathAt(\soundFileDir))
	}

	// The keys that open the set at `path`, as an Event.
	setOptions { |path, mebibytes|
		var options = (memory: mebibytes);
		config[\headResponseFrames] !? { |frames| options[\frames] = frames.asInteger };
		tail !? { options[\crossfade] = tail[\fadeFrames] };
		if(config[\soundFilePrefix].notNil and: { VEPText.isFolder(path) }) {
			options[\pattern] = config[\soundFilePrefix] ++ "{yaw}_{pitch}"
		};
		config[\setOptions] !? { |extra| extra.keysValuesDo { |key, value| options[key.asSymbol] = value } };
		^options
	}

	prInit {
		problems = [];
		groupPaths = Dictionary.new;
		speakerMap = Dictionary.new;
		config[\speakerMap] !? { |map| map.keysValuesDo { |from, to| speakerMap[from.asString] = to.asString } };
		#[sampleFiles, soundFileDir].do { |name| if(config[name].isNil) { this.prComplain(name, "not set") } };
		if(config[\score].isNil == config[\scoreFile].isNil) { this.prComplain(\scoreFile, "set either this or VEP.score") };
		VEPInputError.throwAll(problems);
		this.prFindTracks;
		this.prFindTail;
		headphones = config.pathAt(\headphoneFile);
		headphones !? { this.prCheckExists(\headphoneFile, headphones) };
		this.prCheckExists(\soundFileDir, config.pathAt(\soundFileDir));
		#[scoreFile, lfeScoreFile].do { |name|
			this.prPaths(name).do { |path| this.prCheckExists(name, path) }
		};
		if(config[\recordTrackerEvents]) { this.prPaths(\trackerRecordingDir).do(this.prCheckExists(\trackerRecordingDir, _)) };
		VEPInputError.throwAll(problems);
		score = VEPScore(config[\scoreFile] ? config[\score], tracks.size, config.folder, config[\lfeScoreFile]);
		this.prFindGroups;
		VEPInputError.throwAll(problems);
	}

	prComplain { |name, problem| problems = problems.add(config.describe(name, problem)) }

	prPaths { |name|
		var value = config[name];
		^if(value.isString) { [value] } { value.asArray }.collect { |path| VEPText.resolve(path, config.folder) }
	}

	prCheckExists { |name, path|
		var exists = File.exists(path);
		if(exists.not) { this.prComplain(name, "% does not exist".format(path)) };
		^exists
	}

	// The closed file with its header's figures, or nil after a complaint.
	prSoundFile { |name, path|
		var file;
		if(this.prCheckExists(name, path).not) { ^nil };
		file = SoundFile.openRead(path);
		file !? _.close;
		if(file.notNil and: { file.numFrames > 0 }) { ^file };
		this.prComplain(name, "% is empty, or not a sound file".format(path));
		^nil
	}

	prFindTracks {
		tracks = [];
		this.prPaths(\sampleFiles).do { |path|
			this.prSoundFile(\sampleFiles, path) !? { |file|
				file.numChannels.do { |channel|
					tracks = tracks.add((path: path, channel: channel, duration: file.duration, sampleRate: file.sampleRate))
				}
			}
		}
	}

	prFindTail {
		var path = config.pathAt(\tailSoundFile), headFrames = config[\headResponseFrames];
		var file = path !? { this.prSoundFile(\tailSoundFile, path) };
		var fadeFrames, joinFrame, start, frames;
		if(file.isNil) { ^this };
		if(headFrames.isNil) { ^this.prComplain(\tailSoundFile, "needs VEP.headResponseFrames, to know where the tail begins") };
		fadeFrames = (joinSeconds * file.sampleRate).round.asInteger;
		joinFrame = headFrames.asInteger - fadeFrames;
		start = joinFrame - config[\tailStartFrame].asInteger;
		frames = min(config[\tailResponseFrames] ? file.numFrames, file.numFrames - start).asInteger;
		case
		{ file.numChannels > 2 } { this.prComplain(\tailSoundFile, "% has % channels, not 1 or 2".format(path, file.numChannels)) }
		{ joinFrame < 2 } { this.prComplain(\headResponseFrames, "must be more than the % frames of the fade to the tail".format(fadeFrames + 1)) }
		{ start < 0 } { this.prComplain(\tailStartFrame, "must not lie after frame %, where the tail fades in".format(joinFrame)) }
		{ frames < fadeFrames } { this.prComplain(\tailSoundFile, "% leaves less of a tail than the % frames of its fade".format(path, fadeFrames)) };
		tail = (
			path: path, start: start, frames: frames, fadeFrames: fadeFrames, sampleRate: file.sampleRate,
			delaySeconds: joinFrame / file.sampleRate, endSeconds: joinFrame + frames / file.sampleRate
		)
	}

	prFindGroups {
		var unknown = Set.new;
		score.tracks.do { |rows|
			rows.do { |row|
				var name = row[\group];
				if(unknown.includes(name).not) {
					groupPaths[name] = this.findGroup(name);
					if(groupPaths[name].isNil) {
						unknown.add(name);
						problems = problems.add("%: %".format(row[\place], this.describeUnknownGroup(name)))
					}
				}
			}
		}
	}
}
