// A drawing of the five angles, in the windows' look. Each figure has the head's centre at the origin, and y runs down.
~anglesWindow = {
	var radius = 66, skull = 21;
	// `degrees` count anticlockwise from the top.
	var pointAt = { |degrees, distance| Polar(distance, (-90 - degrees).degrad).asPoint };
	var write = { |text, point, color| Pen.stringCenteredIn(text, Rect.aboutPoint(point, 60, 9), VEPLook.font(12), color) };
	var triangle = { |a, b, c| Pen.moveTo(a).lineTo(b).lineTo(c).fill };
	var ears = { [-1, 1].do { |side| Pen.fillOval(Rect.aboutPoint(side * skull * 0.88 @ 0, 3.5, 6)) } };

	// `zero` is where the angle starts, and `sense` is 1 if it grows anticlockwise on the screen.
	var above = (caption: "top view", zero: 0, sense: 1, marks: ["0° ahead", "90°\nleft", "180°", "−90°\nright"], draw: {
		Pen.fillOval(Rect.aboutPoint(0 @ 0, skull * 0.85, skull));
		ears.value;
		triangle.(-6 @ (3 - skull), 0 @ (-9 - skull), 6 @ (3 - skull))
	});
	var side = (caption: "side view", zero: -90, sense: 1, marks: ["90° above", "", "−90° below", "0°"], draw: {
		Pen.fillOval(Rect.aboutPoint(0 @ 0, skull, skull * 1.1));
		triangle.((skull - 2) @ -7, (skull + 8) @ 4, (skull - 3) @ 7);
		Pen.fillColor = VEPLook.well;
		Pen.fillOval(Rect.aboutPoint((skull - 8) @ -7, 2.2, 2.2));
		Pen.strokeColor = VEPLook.well;
		Pen.addArc(-3 @ 1, 5, 0.4pi, 1.2pi).stroke
	});
	var behind = (caption: "back view", zero: 0, sense: -1, marks: ["0° upright", "−90°\nleft", "", "90°\nright"], draw: {
		Pen.fillOval(Rect.aboutPoint(0 @ 0, skull * 0.85, skull * 1.1));
		Pen.fillRect(Rect(-8, 10, 16, skull));
		ears.value
	});

	var drawDial = { |view|
		Pen.strokeColor = VEPLook.raised;
		Pen.strokeOval(Rect.aboutPoint(0 @ 0, radius, radius));
		4.do { |quarter| Pen.line(pointAt.(quarter * 90, radius - 5), pointAt.(quarter * 90, radius + 4)) };
		Pen.line(0 @ 0, pointAt.(view[\zero], radius)).stroke;
		view[\marks].do { |text, quarter|
			var lines = text.split($\n), centre = pointAt.(quarter * 90, radius + if(quarter.odd) { 22 } { 15 });
			lines.do { |line, row| write.(line, centre + (0 @ (row * 14 - (lines.size - 1 * 7))), VEPLook.dim) }
		}
	};

	var drawTurn = { |from, to, color|
		var distance = radius - 18, nearEnd = to - ((to - from).sign * 12);
		Pen.color = color;
		Pen.width = 2;
		Pen.line(0 @ 0, pointAt.(to, radius));
		Pen.moveTo(pointAt.(from, distance));
		Array.interpolation(20, from, nearEnd).do { |degrees| Pen.lineTo(pointAt.(degrees, distance)) };
		Pen.stroke;
		triangle.(pointAt.(to, distance), pointAt.(nearEnd, distance - 5), pointAt.(nearEnd, distance + 5))
	};

	var figure = { |name, degrees, view, turnsHead|
		var turn = degrees * view[\sense], color = if(turnsHead) { VEPLook.accent } { VEPLook.highlight };
		var drawing = UserView().background_(VEPLook.well).fixedSize_(216 @ 190).drawFunc_ {
			Pen.translate(108, 95);
			drawDial.(view);
			drawTurn.(view[\zero], view[\zero] + turn, color);
			if(turnsHead) { Pen.rotate(turn.degrad.neg) } { Pen.fillOval(Rect.aboutPoint(pointAt.(view[\zero] + turn, radius), 7, 7)) };
			Pen.fillColor = VEPLook.dim;
			view[\draw].value
		};
		var title = VEPLook.label("%: %".format(name, degrees)).font_(VEPLook.font(13, true)).stringColor_(color);
		VLayout(HLayout(title, nil, VEPLook.label(view[\caption]).font_(VEPLook.font).stringColor_(VEPLook.dim)), drawing).spacing_(4)
	};

	var legend = VEPLook.label("The source stays in its place\nwhile the head turns.\n\nYaw applies first, then pitch,\nthen roll.");
	VEPLook.window("Angles", 720 @ 540).layout_(VEPLook.page(
		VEPLook.section("Where the source is", HLayout(
			figure.("azimuth", 60, above, false), figure.("elevation", 40, side, false), legend.align_(\center).fixedWidth_(216)
		).spacing_(10)),
		VEPLook.section("How the head is turned", HLayout(
			figure.("yaw", 45, above, true), figure.("pitch", 35, side, true), figure.("roll", 35, behind, true)
		).spacing_(10))
	)).front
};
