// A window with a map of a set's directions, or with its indices and the file at each.
VEPSetPlot {
	classvar maxNames = 1000;
	var <window, <views, status, graph;

	*new { |name, bounds| ^super.new.prInit(name, bounds) }

	show { |set, argPositions|
		var summary = "% responses of % ms, by %".format(set.numResponses, (set.duration * 1000).round(0.01),
			switch(set.kind, \source, "source direction: azimuth across, elevation upward", \head, "head orientation: yaw across, pitch upward", "index"));
		if(window.isClosed) { ^this };
		if(argPositions.size < set.numResponses) { summary = summary + "(% shown)".format(argPositions.size) };
		set.path !? { |path| views[\title].string = VEPSet.prPathString(path).withoutTrailingSlash.basename };
		status.say(summary);
		graph.show(set.kind, argPositions);
		views[\names].visible = false;
		if(set.kind == \indexed and: { argPositions.size == set.numResponses }) {
			set.getNames({ |names| VEPLook.defer(window, { this.prShowNames(argPositions, names) }) }, maxNames, { |cause| this.prFail(cause) })
		}
	}

	prFail { |cause| VEPLook.defer(window, { status.complain(cause) }) }

	prInit { |name, bounds|
		window = VEPLook.window(name, 860 @ 500, bounds);
		status = VEPStatusLine.new;
		graph = VEPSetGraph.new;
		views = IdentityDictionary[
			\title -> VEPLook.title.string_(name), \status -> status.view, \graph -> graph,
			\names -> VEPLook.table(["Index", "Response"]).visible_(false)
		];
		window.layout = VEPLook.page(VLayout(views[\title], status.view).spacing_(0), [graph.view, stretch: 1], [views[\names], stretch: 2]);
		window.front
	}

	prShowNames { |indices, names|
		var table = views[\names].clear, order = indices.keep(names.size).order;
		order.do { |entry| table.addItem([indices[entry].asStringPrec(7), names[entry]]) };
		table.visible_(names.notEmpty).onItemChanged_ { graph.marked = table.currentItem !? { |item| order[item.index] } }
	}
}

// A dot for each response of a set, as the listener sees them: left is on the left.
// Inner class.
VEPSetGraph : VEPGraph {
	var kind = \source, <positions = #[], <marked;

	show { |argKind, argPositions|
		kind = argKind;
		positions = argPositions;
		marked = nil;
		#xRange, yRange = if(kind != \indexed) { #[[180, -180], [-90, 90]] } {
			[[positions.minItem, positions.maxItem] + (#[-1, 1] * (positions.maxItem - positions.minItem * 0.03).max(1e-3)), #[-1, 1]]
		};
		this.prRefresh
	}

	marked_ { |entry| marked = entry; this.prRefresh }

	prInit {
		super.prInit;
		this.show(kind, positions)
	}

	prOverhang { ^6 }

	prXTicks { |area|
		var words = IdentityDictionary[90 -> " left", 0 -> " ahead", -90 -> " right"], indices;
		if(kind != \indexed) { ^(-180, -135 .. 180).collect { |degrees| degrees -> "%°%".format(degrees, words[degrees] ? "") } };
		indices = if(positions.size <= 12) { positions } { VEPGraph.ticks(xRange, area.width / 70) };
		^indices.collect { |index| index -> index.asStringPrec(5) }
	}

	prYTicks { ^if(kind == \indexed) { [0 -> "index"] } { (-90, -60 .. 90).collect { |degrees| degrees -> (degrees.asString ++ "°") } } }

	prDraw { |area|
		var radius = (90 / positions.size.max(1).sqrt).clip(0.7, 4);
		var dot = { |position, size|
			var pair = if(kind == \indexed) { [position, 0] } { [position[0].wrap(-180.0, 180.0), position[1]] };
			Pen.fillOval(Rect.aboutPoint(this.prX(area, pair[0]) @ this.prY(area, pair[1]), size, size))
		};
		Pen.fillColor = VEPLook.accent;
		positions.do { |position| dot.value(position, radius) };
		Pen.fillColor = VEPLook.highlight;
		marked !? { dot.value(positions[marked], 6) }
	}
}
