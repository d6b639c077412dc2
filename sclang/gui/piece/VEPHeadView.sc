// The listener's head from above, with straight ahead at the top, and the groups around it. Dragging turns the head.
// Inner class.
VEPHeadView {
	// Of more groups, only those that sound are named.
	classvar maxNamed = 12, radius = 74, skull = 24;
	var tracker, colorOf, <view, <directions, sounding, shown;

	// `colorOf` gets a group's name.
	*new { |tracker, colorOf| ^super.newCopyArgs(tracker, colorOf).prInit }

	// `direction` is an azimuth and an elevation in degrees.
	place { |name, direction| directions[name] = direction; shown = nil }

	// A group that is higher or lower lies nearer to the head.
	pointOf { |name|
		var angles = directions[name].degrad;
		^Polar(angles[1].cos.abs.linlin(0, 1, skull + 12, radius), -0.5pi - angles[0]).asPoint + view.bounds.moveTo(0, 0).center
	}

	show { |soundingNames|
		sounding = soundingNames;
		if(shown != [tracker.yaw, sounding]) { view.refresh };
		shown = [tracker.yaw, sounding]
	}

	prInit {
		var turn = { |view, x, y|
			var offset = Point(x, y) - view.bounds.moveTo(0, 0).center;
			tracker.set(atan2(offset.x.neg, offset.y.neg).raddeg, tracker.pitch, tracker.roll)
		};
		directions = Dictionary.new;
		sounding = [];
		view = UserView().background_(VEPLook.well).fixedHeight_(190).minWidth_(300).toolTip_("Drag to turn the head")
		.mouseDownAction_(turn).mouseMoveAction_(turn).drawFunc_ {
			Pen.use { this.prDrawHead(view.bounds.moveTo(0, 0).center) };
			directions.keysDo { |name| this.prDrawGroup(name) }
		}
	}

	prDrawHead { |centre|
		Pen.translate(centre.x, centre.y);
		Pen.strokeColor = VEPLook.raised;
		Pen.strokeOval(Rect.aboutPoint(0 @ 0, radius, radius));
		12.do { |hour|
			var direction = Polar(1, hour * 30.degrad).asPoint;
			Pen.line(direction * (radius - if(hour == 9) { 14 } { 5 }), direction * radius)
		};
		Pen.stroke;
		Pen.rotate(tracker.yaw.degrad.neg);
		Pen.fillColor = VEPLook.dim;
		Pen.fillOval(Rect.aboutPoint(0 @ 0, skull * 0.85, skull));
		[-1, 1].do { |side| Pen.fillOval(Rect.aboutPoint(side * skull * 0.88 @ 0, 3, 6)) };
		Pen.moveTo(-6 @ (3 - skull)).lineTo(0 @ (-10 - skull)).lineTo(6 @ (3 - skull)).fill
	}

	prDrawGroup { |name|
		var point = this.pointOf(name), offset = point - view.bounds.moveTo(0, 0).center;
		var isSounding = sounding.includesEqual(name), dot = Rect.aboutPoint(point, 6, 6), font = VEPLook.font(11, isSounding);
		var color = colorOf.value(name);
		Pen.color = color;
		if(isSounding) { Pen.fillOval(dot) } { Pen.strokeOval(dot.insetBy(1)) };
		case
			{ isSounding.not and: { directions.size > maxNamed } } { }
			{ offset.x < -12 } { Pen.stringRightJustIn(name, Rect(point.x - 210, point.y - 8, 200, 16), font, color) }
			{ offset.x > 12 or: { offset.rho < (radius - 8) } } { Pen.stringLeftJustIn(name, Rect(point.x + 10, point.y - 8, 200, 16), font, color) }
			{ Pen.stringCenteredIn(name, Rect.aboutPoint(point + (0 @ (offset.y.sign * 13)), 100, 8), font, color) }
	}
}
