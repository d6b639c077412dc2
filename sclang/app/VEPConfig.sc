// The values of VEP's configuration variables at one moment, checked.
// It runs a configuration file, knows each variable's default and range, and finds the line that set a bad one.
// Inner class.
VEPConfig {
	classvar rules, unknownNames;
	var <path, <folder, values, lines;

	// Each variable's default, what it must be, and a test for that.
	*prRules {
		var isNumber = { |value| value.isKindOf(SimpleNumber) and: { value.abs < inf } };
		var isList = { |value| value.isKindOf(SequenceableCollection) and: { value.isString.not } };
		var between, whole, text, flag, spec;
		rules !? { ^rules };
		between = { |default, low, high|
			[default, "a number from % to %".format(low, high), { |v| isNumber.(v) and: { v.inclusivelyBetween(low, high) } }]
		};
		whole = { |default, low, high = 1000000000|
			[default, "a whole number from % to %".format(low, high),
				{ |v| isNumber.(v) and: { v.frac == 0 } and: { v.inclusivelyBetween(low, high) } }]
		};
		text = [nil, "a string", _.isString];
		flag = { |default| [default, "true or false", _.isKindOf(Boolean)] };
		spec = [nil, "a ControlSpec", { |v| v.isKindOf(ControlSpec) or: { isList.(v) and: { v.size > 1 } and: { v.keep(2).every(isNumber) } } }];
		^rules = IdentityDictionary.newFrom([
			binSize: [nil, "a power of two up to 4096", { |v| v.isInteger and: { v.inclusivelyBetween(1, 4096) } and: { v.isPowerOfTwo } }],
			maxPartSize: whole.(nil, 1),
			headResponseFrames: whole.(nil, 1),
			tailResponseFrames: whole.(nil, 1),
			tailSoundFile: text,
			soundFileDir: text,
			soundFilePrefix: text,
			sampleFiles: [nil, "an array of paths", { |v| v.isString or: { isList.(v) and: { v.notEmpty } and: { v.every(_.isString) } } }],
			scoreFile: [nil, "a path or an array of paths", { |v| v.isString or: { isList.(v) and: { v.every(_.isString) } } }],
			xSpec: spec,
			ySpec: spec,
			numBuffers: whole.(nil, 1),
			explore: flag.(true),
			explorationRange: whole.(nil, 0),
			trackerMessageHandler: [nil, "a function", _.isKindOf(AbstractFunction)],
			recordTrackerEvents: flag.(false),
			speakerMap: [nil, "a Dictionary", _.isKindOf(Dictionary)],
			speakerDirections: [nil, "a Dictionary that maps each name to an azimuth, or to [azimuth, elevation]", { |v|
				v.isKindOf(Dictionary) and: { v.every { |angles| #[1, 2].includes(angles.asArray.size) and: { angles.asArray.every(isNumber) } } }
			}],
			debug: [nil, "a Dictionary that maps \\osc, \\tracker or \\score to true or false", { |v|
				v.isKindOf(Dictionary) and: { v.keys.every { |key| #[osc, tracker, score].includes(key) and: { v[key].isKindOf(Boolean) } } }
			}],
			score: [nil, "an array with the rows of each track", isList],
			lfeScoreFile: text,
			setOptions: [nil, "a Dictionary", _.isKindOf(Dictionary)],
			memory: between.(nil, 1, 1000000),
			lookAhead: between.(3, 0.25, 600),
			fadeTime: between.(0.005, 0, 10),
			interpolate: flag.(true),
			tailStartFrame: whole.(0, 0),
			tailLevel: between.(1, 0, 1000),
			lfeCutoff: between.(120, 10, 2000),
			lfeLevel: between.(1, 0, 1000),
			level: between.(1, 0, 1000),
			headphoneFile: text,
			outBus: whole.(0, 0, 65535),
			lfeBus: whole.(nil, 0, 65535),
			loop: flag.(false),
			trackerPort: whole.(nil, 1, 65535),
			trackerInvert: [nil, "an array of \\yaw, \\pitch or \\roll", { |v| v.asArray.every { |axis| #[yaw, pitch, roll].includes(axis) } }],
			trackerPreset: [nil, "one of the presets" + VEPTracker.presets.join(", "), { |v| try { VEPTrackerPreset.named(v) }.notNil }],
			trackerRecordingDir: text
		])
	}

	*names { ^this.prRules.keys.asArray.sort }

	// Why the variable cannot have this value, or nil.
	*faultOf { |name, value|
		var rule = this.prRules[name];
		^if(rule[2].(value).not) { "% is not %".format(value.cs.keep(80), rule[1]) }
	}

	*reset { this.names.do { |name| VEP.perform(name.asSetter, nil) } }

	// The variables as they are now. Relative paths start from `folder`.
	*current { |folder| ^super.newCopyArgs(nil, VEPText.resolve(folder ? File.getcwd)).prTake([], []) }

	// Clears the variables and runs the file.
	*read { |path|
		var lines, config, misspelt, environment = Environment.new;
		path = VEPText.resolve(path);
		lines = VEPText.readLines(path);
		config = super.newCopyArgs(path, path.dirname, nil, lines);
		this.reset;
		unknownNames = [];
		protect {
			environment.use { VEPText.interpret(path, lines) }
		} {
			misspelt = unknownNames;
			unknownNames = nil;
		};
		^config.prTake(misspelt, environment.keys.select { |key| this.prRules.includesKey(key) }.asArray.sort).prAnchorPaths
	}

	// While a file is read, all its misspelt names are gathered for one report.
	*noteUnknown { |name|
		if(unknownNames.isNil) { VEPInputError(this.prDescribeUnknown(name)).throw };
		unknownNames = unknownNames.add(name);
	}

	*prDescribeUnknown { |name|
		var distance = { |known| known.asString.toLower.editDistance(name.asString.toLower) };
		var nearest = this.names.minItem(distance);
		^"there is no variable VEP.%%".format(name, if(distance.(nearest) <= 4) { "; did you mean VEP.%?".format(nearest) } { "" })
	}

	at { |name| ^values[name] ? VEPConfig.prRules[name][0] }

	pathAt { |name| ^this[name] !? { |value| VEPText.resolve(value, folder) } }

	// A group's azimuth and elevation in degrees, or nil if neither variable that can tell does.
	directionOf { |group|
		var at = { |map, name| if(map.isKindOf(Dictionary)) { map[name.asSymbol] ?? { map[name.asString] } } };
		var played = #[azimuth, elevation].collect { |key| at.(at.(this[\speakerMap], group), key) };
		^if(played.any(_.notNil)) { played.collect(_ ? 0) } { at.(this[\speakerDirections], group) !? { |angles| angles.asArray.extend(2, 0) } }
	}

	debugs { |topic| ^this[\debug].notNil and: { this[\debug][topic] == true } }

	// A problem with a variable, prefixed with where it was set.
	describe { |name, problem|
		^"%VEP.%: %".format(this.prPlace("VEP\\s*\\.\\s*" ++ name.asString.replace("Response", "Res?ponse")), name, problem)
	}

	// The variables stay set after a file has been read, and must then lead to the same files from anywhere.
	prAnchorPaths {
		#[sampleFiles, scoreFile, lfeScoreFile, soundFileDir, tailSoundFile, headphoneFile, trackerRecordingDir].do { |name|
			var anchor = VEPText.resolve(_, folder);
			values[name] !? { |value| VEP.perform(name.asSetter, if(value.isString) { anchor.(value) } { value.collect(anchor) }) }
		}
	}

	prPlace { |pattern|
		var line;
		if(path.isNil) { ^"" };
		lines.do { |text, i|
			if((pattern ++ "(_|\\b)").matchRegexp(text.keep(text.find("//") ? text.size))) { line = i + 1 }
		};
		^if(line.isNil) { "%: ".format(path) } { "%, line %: ".format(path, line) }
	}

	prTake { |misspelt, strays|
		var problems = misspelt.collect { |name| this.prPlace("\\." ++ name) ++ VEPConfig.prDescribeUnknown(name) };
		problems = problems ++ strays.collect { |name| this.prPlace("~" ++ name) ++ "write VEP.%, not ~%".format(name, name) };
		values = IdentityDictionary.new;
		VEPConfig.names.do { |name|
			var value = VEP.perform(name);
			value !? { VEPConfig.faultOf(name, value) } !? { |fault| problems = problems.add(this.describe(name, fault)) };
			values[name] = value.copy;
		};
		VEPInputError.throwAll(problems);
	}
}
