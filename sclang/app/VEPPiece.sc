// A configuration with its sounds, score and groups found and checked: all that a performance needs.
// That includes each group's path, and where head and tail join. It needs no server.
// Inner class.
VEPPiece {
	classvar joinSeconds = 0.02, defaultMebibytes = 256;
	// `tracks` has an Event for each channel of the sample files, with path, channel and duration.
	// `groups` has the VEPGroup of each name in the score.
	var <config, <tracks, <score, <groups, <tail, <headphones;
	var problems, fileNames, ownKeys;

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

	// The VEPGroup of a name, or nil.
	findGroup { |name|
		var file, base;
		name = name.asString;
		groups[name] !? { |group| ^group };
		file = fileNames[name] ? name;
		if(file.beginsWith("builtin:")) { ^VEPGroup(file, ownKeys[name], this) };
		// Names also arrive by OSC, and must not lead out of the folder.
		if(file.isEmpty or: { file.tr($\\, $/).split($/).any { |part| ["", ".", ".."].includesEqual(part) } }) { ^nil };
		base = config.pathAt(\soundFileDir) +/+ file;
		^["", ".sofa", ".wav", ".txt"].collect(base ++ _).detect(File.exists(_)) !? { |path| VEPGroup(path, ownKeys[name], this) }
	}

	describeUnknownGroup { |name|
		^"unknown group \"%\"%: no folder or file of that name in %".format(
			name, fileNames[name.asString] !? { |mapped| " (mapped to \"%\")".format(mapped) } ? "", config.pathAt(\soundFileDir))
	}

	prInit {
		problems = [];
		#groups, fileNames, ownKeys = { Dictionary.new } ! 3;
		config[\speakerMap] !? { |map| map.keysValuesDo { |name, target| this.prMap(name.asString, target) } };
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
		this.prNoteUnreachedRows;
	}

	prMap { |name, target|
		if(target.isKindOf(Dictionary)) {
			ownKeys[name] = ();
			target.keysValuesDo { |key, value| ownKeys[name][key.asSymbol] = value };
			VEPGroup.directionKeys.do { |key|
				var degrees = ownKeys[name][key] ? 0;
				if(degrees.isKindOf(SimpleNumber).not or: { (degrees.abs < inf).not }) {
					this.prComplain(\speakerMap, "the % of % is %, not a number of degrees".format(key, name, degrees.cs))
				}
			};
			target = ownKeys[name].removeAt(\file) ? name
		};
		fileNames[name] = target.asString
	}

	// A spreadsheet turns 1:30 into an hour and a half, and nothing else would show it.
	prNoteUnreachedRows {
		var seconds = this.duration, rows = (score.tracks.flatten(1) ++ score.lfe).select { |row| row[\onset] > seconds };
		rows.minItem(_[\onset]) !? { |first|
			"VEP: the piece ends at % s, before % of the score's rows; the first is at % s (%)".format(
				seconds.round(0.1), rows.size, first[\onset], first[\place]).postln
		}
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
					groups[name] = this.findGroup(name);
					if(groups[name].isNil) {
						unknown.add(name);
						problems = problems.add("%: %".format(row[\place], this.describeUnknownGroup(name)))
					}
				}
			}
		}
	}
}
