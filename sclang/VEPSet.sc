// Many responses in the server, addressed by direction or by index, for VEPBinaural and VEPMorph.
VEPSet : VEPResource {
	// For a set that was made of kernels: what each was called, in the order of their indices.
	var kernelNames;

	*read { |server, path, action, onError, options, id|
		^this.new(server, id).read(path, action, onError, options)
	}

	*kemar { |server, action, onError, options, id|
		^this.read(server, "builtin:kemar", action, onError, options, id)
	}

	*fromKernels { |server, kernels, indices, action, onError, id|
		if(server.isSequenceableCollection) { Error("VEPSet.fromKernels takes the server first, and then the kernels").throw };
		server = server ?? { kernels.asArray.detect(_.respondsTo(\server)) !? (_.server) };
		^this.new(server, id).fromKernels(kernels, indices, action, onError)
	}

	read { |path, action, onError, options|
		this.prLoad(\readSet, this.prReadArgs(path, options), action, onError, path)
	}

	readMsg { |path, completionMessage, options|
		^this.prLoadMsg(\readSet, this.prReadArgs(path, options), completionMessage)
	}

	fromKernels { |kernels, indices, action, onError|
		var args = this.prKernelArgs(kernels, indices), names = kernels.asArray.collect(this.prNameOf(_));
		this.prLoad(\makeSet, args, action, onError, onReply: { kernelNames = names[args.clump(2).collect(_[1]).order] })
	}

	fromKernelsMsg { |kernels, indices, completionMessage|
		^this.prLoadMsg(\makeSet, this.prKernelArgs(kernels, indices), completionMessage)
	}

	prepare { |azimuth = 0, elevation = 0, yaw = 0, pitch = 0, roll = 0, action, onError|
		this.prAsk([\prepareSet, id, azimuth, elevation, yaw, pitch, roll], { action.value(this) }, onError)
	}

	prepareMsg { |azimuth = 0, elevation = 0, yaw = 0, pitch = 0, roll = 0, completionMessage|
		^this.prMessage([\prepareSet, id, azimuth, elevation, yaw, pitch, roll], completionMessage)
	}

	// Not `size`: the language would take a set for a collection, and expand it.
	numResponses { ^this.prInfoAt(\size) }
	kind { ^this.prInfoAt(\setKind) }
	minIndex { ^this.prInfoAt(\minIndex) }
	maxIndex { ^this.prInfoAt(\maxIndex) }
	numMeasurements { ^this.prInfoAt(\measurements) }
	numEmitters { ^this.prInfoAt(\emitters) }
	numSeats { ^this.prInfoAt(\seats) }
	emitter { ^this.prInfoAt(\emitter) }
	seat { ^this.prInfoAt(\seat) }
	distance { ^this.prInfoAt(\distance) !? (_.asFloat) }
	isMirrored { ^this.prInfoAt(\mirrored) !? (_ == 1) }

	leftOut {
		^info !? { #[\otherEmitters, \otherSeats, \otherDistances, \unplaced].collectAs({ |cause| cause -> info[cause] }, Event) }
	}

	getPositions { |action, maxCount = inf, onError|
		this.prWhenLoaded({
			this.prFetch(this.numResponses.min(maxCount).max(1).asInteger, 2, { |bufnum| [\positions, id, bufnum] }, { |columns|
				columns = columns.collect(_.as(Array));
				action.value(if(this.kind == \indexed) { columns[0] } { columns.flop }, this)
			}, onError)
		}, onError)
	}

	getNames { |action, maxCount = inf, onError|
		this.prWhenLoaded({
			if(path.isNil and: { kernelNames.notNil }) { action.value(kernelNames.keep(maxCount.min(kernelNames.size).asInteger), this) } {
				VEPNames.ask(VEPServer(server), [\names, id], maxCount, { |names| action.value(names, this) },
					{ |cause| VEPServer(server).prFail(onError, cause, this) })
			}
		}, onError)
	}

	plot { |name, bounds|
		var plot = VEPSetPlot(name ?? { "VEPSet" + id }, bounds);
		// More would only fill the window; a prime does not fall in step with the rows of a grid.
		this.getPositions({ |positions| defer { plot.show(this, positions) } }, 20011, { |cause| plot.prFail(cause) });
		^plot.window
	}

	prReadArgs { |path, options|
		^[VEPSet.prPathString(path)] ++ VEPServer.pairs(options)
	}

	prKernelArgs { |kernels, indices|
		kernels = kernels.asArray;
		indices = if(indices.isNil) { Array.series(kernels.size) } { indices.asArray };
		if(indices.size != kernels.size) {
			Error("VEPSet: % kernels need as many indices, not %".format(kernels.size, indices.size)).throw
		};
		^kernels.collect { |kernel, number| [this.prKernelId(kernel), indices[number]] }.flatten(1)
	}

	prNameOf { |kernel|
		^case
			{ kernel.isNumber } { "kernel" + kernel }
			{ kernel.isKindOf(VEPdef) } { kernel.name.asString }
			{ kernel.prNewestPath !? { |paths| VEPRoomSource.title(paths) } ?? { "kernel" + kernel.id } }
	}
}
