// Transport, levels, the head's direction, the sounding groups and the cache figures of a VEP.
VEPWindow {
	classvar framesPerSecond = 15, floorDb = -60;
	// `views` holds the controls and displays by name.
	var <vep, <window, <views, refresher, isDragging = false, frame = 0;

	*new { |vep| ^super.newCopyArgs(vep).prInit }

	close { if(window.isClosed.not) { window.close } }

	refresh {
		var piece = vep.piece;
		if(vep.state == \freed) { ^this.close };
		views[\play].value = vep.isPlaying.binaryValue;
		if(isDragging.not) { views[\position].value = vep.position / vep.duration };
		views[\time].string = "% / %".format(*[vep.position, vep.duration].collect(this.prClockText(_)));
		views[\status].string = vep.status;
		vep.groups.do { |group, i| views[\groups][i].string = group ? "–" };
		views[\groups][piece.numTracks] !? { |view| view.string = if(vep.isLfeOn) { "on" } { "off" } };
		(vep.peaks[\tracks] ++ if(piece.hasLfe) { [vep.peaks[\lfe]] } ++ vep.peaks[\ears]).do { |level, i|
			views[\meters][i].value = level.ampdb.linlin(floorDb, 0, 0, 1)
		};
		views[\angles].string = "yaw %°   pitch %°   roll %°".format(*vep.tracker.angles.round.asInteger);
		views[\messages].string = "% tracker messages, % malformed".format(vep.tracker.numReceived, vep.tracker.numMalformed);
		views[\head].refresh;
		if(frame % framesPerSecond == 0) { vep.queryCache { |figures| defer { this.prShowCache(figures) } } };
		frame = frame + 1;
	}

	prInit {
		views = IdentityDictionary.new;
		window = Window("VEP: " ++ (vep.piece.config.path !? _.basename ? "piece"), Rect(200, 200, 720, 380));
		window.layout = VLayout(this.prTransport, HLayout([this.prTracks, stretch: 1], this.prHead).spacing_(24), this.prLabel(\cache), this.prLabel(\status));
		// A SkipJack goes on after Cmd-period.
		refresher = SkipJack({ this.refresh }, 1 / framesPerSecond, { window.isClosed }, "VEPWindow");
		window.onClose = { refresher.stop };
		this.refresh;
		window.front;
	}

	// A StaticText would take a group's name for HTML if it looked like that.
	prLabel { |name| ^views.put(name, this.prPlainText)[name] }

	prPlainText { ^StaticText().setProperty(\textFormat, 0) }

	prTransport {
		views[\play] = Button().states_([["Play"], ["Stop"]]).action_ { |button| if(button.value == 1) { vep.play } { vep.stop } };
		views[\rewind] = Button().states_([["Rewind"]]).action_ { vep.seek(0) };
		views[\position] = Slider().orientation_(\horizontal).maxHeight_(24)
		.action_ { |slider| if(isDragging.not) { vep.seek(slider.value * vep.duration) } }
		.mouseDownAction_ { isDragging = true; false }
		.mouseUpAction_ { |slider| isDragging = false; slider.doAction; false };
		^HLayout(views[\play], views[\rewind], [views[\position], stretch: 1], this.prLabel(\time))
	}

	prTracks {
		var piece = vep.piece, canvas = View();
		var names = piece.tracks.collect { |track, i| "Track %".format(i + 1) } ++ if(piece.hasLfe) { ["LFE"] };
		var rows;
		views[\groups] = names.collect { this.prPlainText.minWidth_(120) };
		names = names ++ ["Left ear", "Right ear"];
		views[\meters] = names.collect { LevelIndicator().warning_(0.85).critical_(0.99).minWidth_(140).fixedHeight_(14) };
		views[\level] = Slider().orientation_(\horizontal).maxHeight_(20)
		.value_(vep.level.ampdb.linlin(floorDb, 12, 0, 1))
		.action_ { |slider| vep.level = if(slider.value == 0) { 0 } { slider.value.linlin(0, 1, floorDb, 12).dbamp } };
		rows = names.collect { |name, i| [StaticText().string_(name), views[\groups][i], views[\meters][i]] };
		canvas.layout = GridLayout.rows(*rows ++ [[StaticText().string_("Level"), nil, views[\level]]]).setColumnStretch(2, 1);
		^ScrollView().hasBorder_(false).canvas_(canvas)
	}

	prHead {
		var turn = { |view, x, y|
			var offset = Point(x, y) - view.bounds.moveTo(0, 0).center;
			vep.tracker.set(atan2(offset.x.neg, offset.y.neg).raddeg, vep.tracker.pitch, vep.tracker.roll)
		};
		views[\head] = UserView().fixedSize_(Size(190, 190)).toolTip_("Drag to turn the head")
		.drawFunc_ { |view| this.prDrawHead(view.bounds.moveTo(0, 0)) }.mouseDownAction_(turn).mouseMoveAction_(turn);
		views[\recenter] = Button().states_([["Recenter"]]).action_ { vep.tracker.recenter };
		^VLayout([views[\head], align: \center], this.prLabel(\angles).align_(\center), this.prLabel(\messages).align_(\center).minWidth_(250), views[\recenter])
	}

	// From above, with straight ahead at the top.
	prDrawHead { |bounds|
		var radius = bounds.width / 2 - 4, skull = radius * 0.5;
		Pen.translate(bounds.center.x, bounds.center.y);
		Pen.strokeColor = Color.gray(0.5);
		Pen.strokeOval(Rect.aboutPoint(0 @ 0, radius, radius));
		12.do { |i|
			var direction = Polar(1, i * 30.degrad).asPoint;
			Pen.line(direction * (radius - if(i == 9) { 16 } { 6 }), direction * radius)
		};
		Pen.stroke;
		Pen.rotate(vep.tracker.yaw.degrad.neg);
		Pen.fillColor = Color(0.2, 0.45, 0.7);
		Pen.fillOval(Rect.aboutPoint(0 @ 0, skull * 0.85, skull));
		[-1, 1].do { |side| Pen.fillOval(Rect.aboutPoint(side * skull * 0.88 @ 0, 5, 10)) };
		Pen.moveTo(-10 @ (4 - skull)).lineTo(0 @ (-18 - skull)).lineTo(10 @ (4 - skull)).fill;
	}

	prShowCache { |figures|
		if(window.isClosed) { ^this };
		views[\cache].string = "Cache: % sets open, % responses, % of % MiB; % blocks missed, % late cues".format(
			figures[\numSets], figures[\cached], figures[\mebibytes].round(0.1), vep.piece.mebibytes.round.asInteger,
			figures[\missedBlocks], vep.numLateCues)
	}

	prClockText { |seconds|
		var tenths = (seconds * 10).asInteger;
		^"%:%.%".format(tenths div: 600, (tenths div: 10 % 60).asString.padLeft(2, "0"), tenths % 10)
	}
}
