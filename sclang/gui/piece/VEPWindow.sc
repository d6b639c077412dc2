// The transport, the score, the levels, the head and the cache figures of a VEP.
VEPWindow {
	classvar framesPerSecond = 15, floorDb = -60, maxDb = 12;
	// `views` holds the controls and displays by name.
	var <vep, <window, <views, refresher, isDragging = false, frame = 0;
	// `meters` are those of the tracks, the low-frequency channel and the ears, in that order.
	var status, timeLine, head, meters, colors;

	*new { |vep| ^super.newCopyArgs(vep).prInit }

	close { VEPLook.defer(window, { window.close }) }

	refresh {
		var piece = vep.piece, peaks, groups;
		if(vep.state == \freed) { ^this.close };
		peaks = vep.peaks;
		groups = vep.groups;
		views[\play].value = vep.isPlaying.binaryValue;
		if(isDragging.not) { views[\position].value = vep.position / vep.duration };
		timeLine.seconds = views[\position].value * vep.duration;
		views[\time].string = "% / %".format(*[vep.position, vep.duration].collect(VEPTimeLine.clockText(_)));
		views[\level].value = vep.level.ampdb.linlin(floorDb, maxDb, 0, 1);
		views[\levelText].string = VEPLook.decibelText(vep.level);
		if(vep.prHasFailed) { status.complain(vep.status) } { status.say(vep.status) };
		groups.do { |name, track| this.prShowGroup(views[\groups][track], name ? "–", name !? { this.prColorOf(name) }) };
		views[\groups][piece.numTracks] !? { |view| this.prShowGroup(view, this.prLfeText, if(vep.isLfeOn) { VEPLook.text }) };
		(peaks[\tracks] ++ if(piece.hasLfe) { [peaks[\lfe]] } ++ peaks[\ears]).do { |peak, index| meters[index].show([peak]) };
		views[\angles].string = "yaw %°   pitch %°   roll %°".format(*vep.tracker.angles.round.asInteger);
		views[\messages].string_("% tracker messages, % malformed".format(vep.tracker.numReceived, vep.tracker.numMalformed))
		.stringColor_(if(vep.tracker.numMalformed > 0) { VEPLook.highlight } { VEPLook.dim });
		head.show(groups);
		if(frame % framesPerSecond == 0) { vep.queryCache { |figures| VEPLook.defer(window, { this.prShowCache(figures) }) } };
		frame = frame + 1
	}

	// The levels come more often than the window is drawn, and no clip may slip through.
	update { |changer, what, meter, peaks|
		if(what != \levels) { ^this };
		switch(meter,
			\ears, { meters.keep(-2).do { |each, ear| each.watch([peaks[ear]]) } },
			\lfe, { meters[vep.piece.numTracks].watch(peaks) },
			{ meters[meter].watch(peaks) }
		)
	}

	prInit {
		var piece = vep.piece, numRows = piece.numTracks + piece.hasLfe.binaryValue;
		window = VEPLook.window("VEP: " ++ (piece.config.path !? _.basename ? "piece"), 960 @ (numRows.min(12) * 28 + 440));
		colors = Dictionary.new;
		status = VEPStatusLine.new;
		timeLine = VEPTimeLine(piece, this.prColorOf(_), vep.seek(_));
		head = VEPHeadView(vep.tracker, this.prColorOf(_));
		meters = { VEPMeter.new } ! (numRows + 2);
		views = IdentityDictionary[
			\status -> status.view, \lanes -> timeLine.lanes, \head -> head.view, \around -> head,
			\meters -> meters.collect { |meter| meter.bars[0] }, \levels -> meters
		];
		piece.groups.keys.asArray.sort.do(this.prColorOf(_));
		window.layout = VEPLook.page(this.prTransport, [this.prScore, stretch: 1], HLayout([this.prOutput, stretch: 1], this.prHead));
		// A SkipJack goes on after Cmd-period.
		refresher = SkipJack({ this.refresh }, 1 / framesPerSecond, { window.isClosed }, "VEPWindow");
		vep.addDependant(this);
		window.onClose = { refresher.stop; vep.removeDependant(this) };
		this.refresh;
		window.front
	}

	// A group takes its colour, and its place around the head, when it is first met.
	prColorOf { |name|
		if(colors[name].isNil) {
			colors[name] = VEPLook.colorAt(colors.size);
			vep.piece.config.directionOf(name) !? { |direction| head.place(name, direction) }
		};
		^colors[name]
	}

	prNamed { |name, view| ^views.put(name, view)[name] }

	prTransport {
		^HLayout(
			this.prNamed(\play, VEPLook.playButton(vep)), this.prNamed(\rewind, VEPLook.button("Rewind", { vep.seek(0) })), 8,
			this.prNamed(\time, VEPLook.title.minWidth_(170)), [status.view, stretch: 1]
		)
	}

	prScore {
		var piece = vep.piece, rows;
		var names = piece.tracks.collect { |track, index|
			var isShared = piece.tracks.any { |other| other[\path] == track[\path] and: { other[\channel] > 0 } };
			"%  %%".format(index + 1, track[\path].basename, if(isShared) { " (%)".format(track[\channel] + 1) } { "" })
		} ++ if(piece.hasLfe) { ["LFE"] };
		views[\position] = VEPLook.slider { |share| if(isDragging.not) { vep.seek(share * vep.duration) } }
		.mouseDownAction_ { isDragging = true; false }
		.mouseUpAction_ { |slider| isDragging = false; slider.doAction; false };
		views[\tapes] = names.collect { |name| VEPLook.label(name).fixedWidth_(140).toolTip_(name.replace("<", "‹")) };
		views[\groups] = names.collect { VEPLook.label.fixedWidth_(90) };
		rows = [[nil, timeLine.ruler], [nil, views[\position]]] ++ names.size.collect { |row|
			[views[\tapes][row], timeLine.lanes[row], views[\groups][row], meters[row].layout]
		};
		^VEPLook.section("Score", ScrollView().hasBorder_(false).minHeight_(100).canvas_(View().background_(VEPLook.panel).layout_(
			GridLayout.rows(*rows).margins_(0).vSpacing_(3).setColumnStretch(1, 1).setRowStretch(rows.size, 1)
		)))
	}

	prOutput {
		var level = VEPLook.slider { |share| vep.level = if(share == 0) { 0 } { share.linlin(0, 1, floorDb, maxDb).dbamp } };
		var row = { |name ... rest| HLayout(VEPLook.label(name).fixedWidth_(70), *rest) };
		var output = VEPLook.section("Output", VLayout(
			row.("Left ear", meters.wrapAt(-2).layout), row.("Right ear", meters.last.layout),
			row.("Level", [this.prNamed(\level, level), stretch: 1], this.prNamed(\levelText, VEPLook.label.align_(\right).fixedWidth_(58)), 42),
			nil
		).spacing_(10));
		^VLayout([output, stretch: 1], VEPLook.section("Cache", this.prNamed(\cache, VEPLook.line.minHeight_(52))))
	}

	prHead {
		^VEPLook.section("Head", VLayout(
			head.view, this.prNamed(\angles, VEPLook.line.align_(\center)), this.prNamed(\messages, VEPLook.note.align_(\center))
		).spacing_(3), this.prNamed(\recenter, VEPLook.button("Recenter", { vep.tracker.recenter }))).fixedWidth_(360)
	}

	prShowGroup { |view, text, color| if(view.string != text) { view.string_(text).stringColor_(color ? VEPLook.dim) } }

	prLfeText { ^case { vep.isLfeOn } { "on" } { vep.prLacksLfeOutput } { "no output" } { "off" } }

	prShowCache { |figures|
		views[\cache].string_("% sets open, % responses\n% of % MiB\n% blocks missed, % late cues".format(
			figures[\numSets], figures[\cached], figures[\mebibytes].round(0.1), vep.piece.mebibytes.round.asInteger,
			figures[\missedBlocks], vep.numLateCues))
		.stringColor_(if(vep.numLateCues > 0) { VEPLook.highlight } { VEPLook.dim })
	}
}
