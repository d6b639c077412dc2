// An impulse response in the server, ready for VEPConvolution.
VEPKernel : VEPResource {
	classvar temporaryFiles = 0;

	*read { |server, path, startFrame = 0, numFrames = -1, action, onError, options, id|
		^this.new(server, id).read(path, startFrame, numFrames, action, onError, options)
	}

	*generate { |server, seconds = 2, action, onError, options, id|
		^this.new(server, id).generate(seconds, action, onError, options)
	}

	*fromBuffer { |server, buffer, startFrame = 0, numFrames = -1, action, onError, options, id|
		if(server.isKindOf(Buffer)) { Error("VEPKernel.fromBuffer takes the server first, and then the buffer").throw };
		server = server ?? { if(buffer.isKindOf(Buffer)) { buffer.server } };
		^this.new(server, id).fromBuffer(buffer, startFrame, numFrames, action, onError, options)
	}

	*loadCollection { |server, collection, numChannels = 1, action, onError, options, id|
		^this.new(server, id).loadCollection(collection, numChannels, action, onError, options)
	}

	*deconvolve { |server, recording, sweep, action, onError, options, id|
		if(server.isKindOf(Buffer)) { Error("VEPKernel.deconvolve takes the server first, and then the buffers").throw };
		server = server ?? { if(recording.isKindOf(Buffer)) { recording.server } };
		^this.new(server, id).deconvolve(recording, sweep, action, onError, options)
	}

	*list { |server, folder, action, onError|
		VEPNames.ask(VEPServer(server), [\list, this.prPathString(folder)], inf, action ? { |names| names.do(_.postln) }, onError)
	}

	read { |path, startFrame = 0, numFrames = -1, action, onError, options|
		this.prLoad(\read, this.prReadArgs(path, startFrame, numFrames, options), action, onError, path)
	}

	readMsg { |path, startFrame = 0, numFrames = -1, completionMessage, options|
		^this.prLoadMsg(\read, this.prReadArgs(path, startFrame, numFrames, options), completionMessage)
	}

	generate { |seconds = 2, action, onError, options|
		this.prLoad(\generate, this.prGenerateArgs(seconds, options), action, onError)
	}

	generateMsg { |seconds = 2, completionMessage, options|
		^this.prLoadMsg(\generate, this.prGenerateArgs(seconds, options), completionMessage)
	}

	fromBuffer { |buffer, startFrame = 0, numFrames = -1, action, onError, options|
		this.prLoad(\fromBuffer, this.prBufferArgs(buffer, startFrame, numFrames, options), action, onError)
	}

	fromBufferMsg { |buffer, startFrame = 0, numFrames = -1, completionMessage, options|
		^this.prLoadMsg(\fromBuffer, this.prBufferArgs(buffer, startFrame, numFrames, options), completionMessage)
	}

	loadCollection { |collection, numChannels = 1, action, onError, options|
		var samples;
		this.prCheckNumber(\numChannels, numChannels);
		VEPKernel.prCheckNotOptions(\action, action, \onError, onError);
		if(collection.isSequenceableCollection.not or: { collection.isEmpty }) {
			^this.prRefuse(onError, "VEPKernel: the collection must hold some samples, but is" + collection)
		};
		if(collection.first.isSequenceableCollection) {
			numChannels = collection.size;
			samples = this.prInterleave(collection)
		} {
			samples = FloatArray.fill(collection.size, { |index| collection[index] })
		};
		if(numChannels < 1 or: { samples.size % numChannels != 0 }) {
			^this.prRefuse(onError, "VEPKernel: % samples do not divide into % channels".format(samples.size, numChannels))
		};
		case
			{ server.hasBooted.not } { this.prLoad(\read, [], action, onError) }
			{ server.isLocal } { this.prLoadThroughFile(samples, numChannels, action, onError, options) }
			{ this.prLoadThroughBuffer(samples, numChannels, action, onError, options) }
	}

	deconvolve { |recording, sweep, action, onError, options|
		this.prLoad(\deconvolve, this.prDeconvolveArgs(recording, sweep, options), action, onError,
			onReply: { |result| VEPMeasure.prWarnings(result).do(_.warn) })
	}

	deconvolveMsg { |recording, sweep, completionMessage, options|
		^this.prLoadMsg(\deconvolve, this.prDeconvolveArgs(recording, sweep, options), completionMessage)
	}

	write { |path, action, onError|
		this.prAsk([\write, id, VEPKernel.prPathString(path)], { action.value(this) }, onError)
	}

	writeMsg { |path, completionMessage|
		^this.prMessage([\write, id, VEPKernel.prPathString(path)], completionMessage)
	}

	analyze { |action, channel = 0, onError|
		this.prAsk([\analyze, id, channel], { |figures|
			(action ? { |analysis| analysis.table.postln }).value(VEPAnalysis(figures), this)
		}, onError)
	}

	analyzeMsg { |channel = 0, completionMessage|
		^this.prMessage([\analyze, id, channel], completionMessage)
	}

	getDecayCurve { |action, channel = 0, octave, numPoints = 500, onError|
		this.prFetch(numPoints.max(2).asInteger, 2, { |bufnum| [\decayCurve, id, bufnum, channel, octave ? 0] }, { |columns|
			// With no decay, the buffer holds only zeros.
			action.value(if(columns[0].last > 0) { columns.collect(_.as(Array)).flop } { [] }, this)
		}, onError)
	}

	onset { ^this.prInfoAt(\onset) }

	toBuffer { |buffer, startFrame = 0, numFrames = -1, action, onError|
		this.prAsk(this.prToBufferArgs(buffer, startFrame, numFrames), { action.value(this) }, onError)
	}

	toBufferMsg { |buffer, startFrame = 0, numFrames = -1, completionMessage|
		^this.prMessage(this.prToBufferArgs(buffer, startFrame, numFrames), completionMessage)
	}

	getSamples { |action, startFrame = 0, numFrames = -1, maxFrames = inf, maxChannels = inf, onError|
		this.prWhenLoaded({
			var frames = this.numFrames - startFrame;
			if(numFrames > 0) { frames = frames.min(numFrames) };
			this.prFetch(frames.min(maxFrames).max(1).asInteger, this.numChannels.min(maxChannels).asInteger,
				{ |bufnum| this.prToBufferArgs(bufnum, startFrame, numFrames) }, action, onError)
		}, onError)
	}

	getSpectrum { |action, numPoints = 480, maxChannels = inf, onError|
		numPoints = numPoints.max(2).asInteger;
		this.prWhenLoaded({
			var hertz = numPoints.collect(_.linexp(0, numPoints - 1, 20, this.sampleRate / 2));
			this.prFetch(numPoints, this.numChannels.min(maxChannels).asInteger, { |bufnum| [\spectrum, id, bufnum] },
				{ |channels| action.value(hertz, channels, this) }, onError)
		}, onError)
	}

	plot { |name, bounds, minval, maxval| ^VEPKernelPlot(this, name, bounds, minval, maxval) }

	// Its channels, its length and its source's rate, in words.
	prSummary {
		var length = if(this.duration < 0.1) { VEPAnalysis.prText(this.duration * 1000, 2, "ms") } {
			VEPAnalysis.prText(this.duration, 2, "s")
		};
		^"%, %, % kHz".format(this.prLayoutText, length, (this.sourceRate / 1000).asStringPrec(5))
	}

	// What the option `stereo` took its source for.
	prLayoutText {
		var count = info[\sourceChannels] ? this.numChannels;
		^switch(info[\layout],
			\truestereo, { "4 channels, as true stereo" },
			\fuma, { "% channels, as B-format (FuMa)".format(count) },
			\ambix, { "% channels, as B-format (AmbiX)".format(count) },
			\firsttwo, { "the first 2 of % channels".format(count) },
			\routed, { "its own routing" },
			{ ["mono", "stereo"][count - 1] ?? { "% channels".format(count) } }
		)
	}

	prDeconvolveArgs { |recording, sweep, options|
		^[this.prBufferNumber(recording), this.prBufferNumber(sweep)] ++ VEPServer.pairs(options)
	}

	prReadArgs { |paths, startFrame, numFrames, options|
		if(paths.isString or: { paths.isSequenceableCollection.not } or: { paths.isEmpty }) { paths = [paths] };
		paths = paths.collect { |each| VEPKernel.prPathString(each) };
		^[paths[0]] ++ this.prRange(startFrame, numFrames)
		++ paths.drop(1).collect { |each| [\file, each] }.flatten(1) ++ VEPServer.pairs(options)
	}

	prBufferArgs { |buffer, startFrame, numFrames, options|
		^[this.prBufferNumber(buffer)] ++ this.prRange(startFrame, numFrames) ++ VEPServer.pairs(options)
	}

	prGenerateArgs { |seconds, options|
		this.prCheckNumber(\seconds, seconds);
		^[seconds] ++ VEPServer.pairs(options)
	}

	prRange { |startFrame, numFrames|
		this.prCheckNumber(\startFrame, startFrame);
		this.prCheckNumber(\numFrames, numFrames);
		^[startFrame ? 0, numFrames ? -1]
	}

	// The server would get such a value as some number, and could not name the mistake.
	prCheckNumber { |name, value|
		VEPKernel.prCheckNotOptions(name, value);
		if(value.isFunction) { Error("VEPKernel: a function is in the place of %. Write action: before it".format(name)).throw }
	}

	prToBufferArgs { |buffer, startFrame, numFrames|
		^[\toBuffer, id, this.prBufferNumber(buffer), startFrame.asInteger, numFrames.asInteger]
	}

	prBufferNumber { |buffer|
		if(buffer.isNumber) { ^buffer };
		if(buffer.isKindOf(Buffer).not or: { buffer.bufnum.isNil }) {
			Error("VEPKernel: % is not a buffer, or has been freed".format(buffer)).throw
		};
		if(buffer.server !== server) {
			Error("VEPKernel: the buffer is on '%', but the kernel on '%'".format(buffer.server.name, server.name)).throw
		};
		^buffer.bufnum
	}

	prInterleave { |channels|
		var samples = FloatArray.newClear(channels.size * channels.maxValue(_.size));
		channels.do { |channel, number| channel.do { |sample, frame| samples[frame * channels.size + number] = sample } };
		^samples
	}

	// One command, so that one sync covers it.
	prLoadThroughFile { |samples, numChannels, action, onError, options|
		var name = "vep-%-%.wav".format(thisProcess.pid, temporaryFiles = temporaryFiles + 1);
		var temporary = PathName.tmp +/+ name, args = this.prReadArgs(temporary, 0, -1, options);
		var file = SoundFile.new.headerFormat_("WAV").sampleFormat_("float").numChannels_(numChannels.asInteger);
		if(file.sampleRate_(server.sampleRate.asInteger).openWrite(temporary).not) {
			^this.prRefuse(onError, "VEPKernel: cannot write" + temporary)
		};
		file.writeData(samples);
		file.close;
		this.prLoad(\read, args,
			{ File.delete(temporary); action.value(this) },
			{ |cause| File.delete(temporary); onError.value(cause, this) })
	}

	prLoadThroughBuffer { |samples, numChannels, action, onError, options|
		Buffer.sendCollection(server, samples, numChannels, action: { |buffer|
			this.fromBuffer(buffer, 0, -1, action, onError, options);
			buffer.free
		})
	}
}
