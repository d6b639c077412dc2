// Runs a non-real-time server on bundles that are in order of time. Unlike Score, it reports what went wrong.
// A failure leaves no file.
// Inner class.
VEPOfflineServer {
	// The plugin's lines, and the server's answers to a command of the score that failed. Another maker's plugin
	// may print what it likes, as may the server when it loads one.
	classvar failures = #[
		"\\Avep: (?!warning: )", "\\AFAILURE IN SERVER", "exception in (GraphDef_Recv|real time)", "alloc(ation)? failed",
		"\\AFile '.*' could not be opened", "\\AChannel index out of range"
	];
	var bundles, sampleRate, <options;
	// Gets each reply to a query, as VEPServer parses it, and returns a complaint or nil.
	var <>faultOfReply;

	*new { |bundles, sampleRate = 48000, numChannels = 2|
		var options = ServerOptions.new.numInputBusChannels_(0).numOutputBusChannels_(numChannels)
		.numAudioBusChannels_(numChannels + 1024).loadDefs_(false).verbosity_(-1)
		.ugenPluginsPath_(Server.default.options.ugenPluginsPath);
		^super.newCopyArgs(bundles, sampleRate, options)
	}

	// The file appears only when it is complete and no command of the score has failed.
	write { |path, sampleFormat = "float", action, onError|
		var stem = "%.%-%".format(path, thisProcess.pid, UniqueID.next);
		var scorePath = path.dirname +/+ "vep-%-%.osc".format(thisProcess.pid, UniqueID.next);
		var logPath = stem ++ ".log", partPath = stem ++ ".part";
		var extension = path.splitext[1].asString.toLower.asSymbol;
		var headerFormat = (aif: "AIFF", aiff: "AIFF", caf: "CAF", w64: "W64", rf64: "RF64")[extension] ? "WAV";
		if(#[flac, ogg, opus, mp3, m4a].includes(extension)) { VEPInputError("cannot write .%; name a .wav file".format(extension)).throw };
		this.prWriteScore(scorePath);
		this.prCommand(scorePath, partPath, headerFormat, sampleFormat, logPath).unixCmd({ |status|
			var lines = if(File.exists(logPath)) { File.readAllString(logPath).split($\n).collect(_.stripWhiteSpace) } { [] };
			var problem = this.prComplaints(lines) ?? { this.prKeep(status, partPath, path, lines) };
			this.prPostNotes(lines);
			[scorePath, logPath, partPath].do { |each| if(File.exists(each)) { File.delete(each) } };
			if(problem.isNil) { action.value(path) } { onError.value("% was not rendered: %".format(path, problem)) }
		}, false)
	}

	// On Windows, scsynth cannot open a score whose path has an accent, so it starts in the score's folder. The command
	// must not begin with a quote there either: the shell that sclang 3.13 starts would take it away.
	prCommand { |scorePath, partPath, headerFormat, sampleFormat, logPath|
		var word = { |path| VEPText.shellWord(VEPText.resolve(path)) };
		var enter = if(VEPText.isWindows) { ["pushd", word.(scorePath.dirname), "&&"] } { [] };
		// Offline, supernova runs each bundle a block later than scsynth, and a render must not depend on the server.
		^(enter ++ [
			Score.program.replace("supernova", "scsynth"), options.asOptionsString(0).replace("-u 0", ""),
			"-N", if(VEPText.isWindows) { scorePath.basename } { word.(scorePath) }, "_", word.(partPath),
			sampleRate.asInteger, headerFormat, sampleFormat, ">", word.(logPath), "2>&1"
		]).join(" ")
	}

	// Score.write would scale the times by the default clock's tempo.
	prWriteScore { |path|
		var file = File(path, "wb");
		if(file.isOpen.not) { VEPInputError("cannot write to the folder %".format(path.dirname)).throw };
		bundles.do { |bundle| var bytes = bundle.asRawOSC; file.write(bytes.size).write(bytes) };
		file.close;
	}

	// Each once, as a set is opened anew for each of its cues.
	prPostNotes { |lines|
		var notes = lines.select { |line| line.beginsWith("vep note: ") or: { line.beginsWith("vep: warning: ") } };
		OrderedIdentitySet.newFrom(notes.collect(_.asSymbol)).do(_.postln)
	}

	prComplaints { |lines|
		var complaints = OrderedIdentitySet.new;
		lines.do { |line|
			var isFailure = failures.any(_.matchRegexp(line));
			var complaint = if(isFailure) { line } { VEPServer.parse(line) !? { |reply| faultOfReply.value(reply) } };
			// A set is opened anew for each of its cues.
			complaint !? { complaints.add(complaint.asSymbol) }
		};
		^if(complaints.notEmpty) { complaints.asArray.keep(10).join("\n") }
	}

	// Gives the file its name, or returns why not.
	prKeep { |status, partPath, path, lines|
		var file = SoundFile.openRead(partPath);
		// sclang cannot rename a file, and its systemCmd garbles accents on Windows.
		var move = [if(VEPText.isWindows) { "move /y" } { "mv -f" }] ++ [partPath, path].collect(VEPText.shellWord(_));
		file !? _.close;
		^case
		{ status != 0 or: { file.isNil } } {
			(["the server ended with status %".format(status)] ++ lines.reject(_.isEmpty).keep(-5)).join("\n")
		}
		{ file.numFrames < (bundles.last[0] * sampleRate - options.blockSize) } { "the file is incomplete; is the disk full?" }
		{ VEPText.isFolder(path) } { "that is a folder" }
		{ move.join(" ").unixCmdGetStdOut; File.exists(partPath) } { "it cannot be replaced" }
	}
}
