// Many responses in the server, addressed by direction or by index, for VEPBinaural and VEPMorph.
VEPSet : VEPResource {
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
		this.prLoad(\makeSet, this.prKernelArgs(kernels, indices), action, onError)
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

	plot { |name, bounds|
		var plot = VEPSetPlot(name ?? { "VEPSet" + id }, bounds);
		// More would only fill the window; a prime does not fall in step with the rows of a grid.
		this.getPositions({ |positions| defer { plot.show(this, positions) } }, 20011);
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
}

// A map of a set's directions, as the listener sees them: left is on the left.
VEPSetPlot {
	var <window, title = "", positions, kind, indexRange;

	*new { |name, bounds| ^super.new.prInit(name, bounds) }

	show { |set, argPositions|
		positions = argPositions;
		kind = set.kind;
		indexRange = [set.minIndex, set.maxIndex];
		title = "% responses of % ms, by %".format(set.numResponses, (set.duration * 1000).round(0.01),
			switch(kind, \source, "source direction", \head, "head orientation", "index"));
		if(positions.size < set.numResponses) { title = title + "(% shown)".format(positions.size) };
		if(window.isClosed.not) { window.refresh }
	}

	prInit { |name, bounds|
		window = Window(name, bounds ?? { Rect(128, 128, 800, 450) }).background_(Color.white);
		window.drawFunc = { if(positions.notNil) { this.prDraw(window.view.bounds.moveTo(0, 0).insetAll(56, 34, 28, 46)) } };
		window.front
	}

	prDraw { |area|
		var points = if(kind == \indexed) { this.prIndexAxis(area) } { this.prDirectionAxes(area) };
		var radius = (90 / positions.size.sqrt).clip(0.6, 4);
		this.prLabel(title, Point(area.center.x, area.top - 18));
		Pen.fillColor = Color(0.1, 0.35, 0.7);
		points.do { |point| Pen.fillOval(Rect.aboutPoint(point, radius, radius)) }
	}

	prDirectionAxes { |area|
		var names = if(kind == \head) { ["yaw", "pitch"] } { ["azimuth", "elevation"] };
		var place = { |azimuth, elevation|
			Point(azimuth.linlin(-180, 180, area.right, area.left), elevation.linlin(-90, 90, area.bottom, area.top))
		};
		(-180, -135 .. 180).do { |azimuth|
			this.prGridLine(place.(azimuth, 90), place.(azimuth, -90), azimuth.asString ++ "°", 0 @ 14)
		};
		(-90, -60 .. 90).do { |elevation|
			this.prGridLine(place.(-180, elevation), place.(180, elevation), elevation.asString ++ "°", -24 @ 0)
		};
		this.prLabel("left  ←  %  →  right".format(names[0]), Point(area.center.x, area.bottom + 32));
		this.prLabel(names[1], Point(area.left - 22, area.top - 18));
		^positions.collect { |pair| place.(pair[0].wrap(-180.0, 180.0), pair[1]) }
	}

	prIndexAxis { |area|
		var low = indexRange[0], high = indexRange[1].max(low + 1e-6);
		var x = { |index| index.linlin(low, high, area.left, area.right) };
		var ticks = if(positions.size <= 12) { positions } { Array.interpolation(5, low, high) };
		ticks.do { |index| this.prGridLine(x.(index) @ area.top, x.(index) @ area.bottom, index.asStringPrec(5), 0 @ 14) };
		this.prLabel("index", Point(area.center.x, area.bottom + 32));
		^positions.collect { |index| x.(index) @ area.center.y }
	}

	prGridLine { |from, to, label, labelOffset|
		Pen.strokeColor = Color.gray(0.85);
		Pen.line(from, to);
		Pen.stroke;
		this.prLabel(label, to + labelOffset)
	}

	prLabel { |text, centre|
		Pen.stringCenteredIn(text, Rect.aboutPoint(centre, 300, 10), Font.sansSerif(12), Color.gray(0.2))
	}
}
