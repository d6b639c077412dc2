// A piece's score from left to right: a ruler, and a lane for each track with its groups. A line marks the present.
// Inner class.
VEPTimeLine {
	// Half the width of a slider's knob, so that one below the ruler points at the right time.
	classvar margin = 7;
	var piece, colorOf, onSeek, <ruler, <lanes, cursors;

	// `colorOf` gets a group's name, and `onSeek` the seconds at a click.
	*new { |piece, colorOf, onSeek| ^super.newCopyArgs(piece, colorOf, onSeek).prInit }

	*clockText { |seconds, hasTenths = true|
		var tenths = (seconds * 10 + 1e-6).asInteger;
		^"%:%%".format(tenths div: 600, (tenths div: 10 % 60).asString.padLeft(2, "0"), if(hasTenths) { "." ++ (tenths % 10) } { "" })
	}

	seconds_ { |seconds| lanes.do { |lane, index| cursors[index].bounds = Rect(this.prX(lane, seconds) - 1, 0, 2, lane.bounds.height) } }

	prInit {
		var duration = piece.duration;
		var spans = piece.score.tracks.collect { |rows|
			// A track is in its first group from the start.
			rows.collect { |row, i| [if(i == 0) { 0 } { row[\onset] }, rows[i + 1] !? (_[\onset]) ? duration, row[\group]] }
		};
		if(piece.hasLfe) { spans = spans.add(piece.score.lfeSpans) };
		ruler = UserView().fixedHeight_(16).drawFunc_ { this.prDrawRuler };
		lanes = spans.collect { |own|
			UserView().minWidth_(200).fixedHeight_(24).toolTip_("Click to go there").drawFunc_ { |lane| this.prDrawLane(lane, own) }
			.mouseDownAction_ { |lane, x| onSeek.value(x.linlin(margin, lane.bounds.width - margin, 0, duration)) }
		};
		// A view of its own, so that a lane is not drawn again for each move.
		cursors = lanes.collect { |lane| View(lane).background_(Color.white).acceptsMouse_(false) }
	}

	prX { |view, seconds| ^seconds.linlin(0, piece.duration, margin, view.bounds.width - margin).round }

	prDrawRuler {
		var least = piece.duration / (ruler.bounds.width / 60).max(1);
		var step = #[0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600].detect(_ >= least) ?? { least.roundUp(3600) };
		Pen.strokeColor = VEPLook.dim;
		(piece.duration / step + 1).asInteger.do { |count|
			var x = this.prX(ruler, count * step) + 0.5;
			Pen.line(x @ 4, x @ 16).stroke;
			if(x + 34 < ruler.bounds.width) {
				Pen.stringLeftJustIn(VEPTimeLine.clockText(count * step, step < 1), Rect(x + 3, 0, 60, 14), VEPLook.font(11), VEPLook.dim)
			}
		}
	}

	// Each span is a start, an end and a group's name. Of those within one pixel, one is drawn.
	prDrawLane { |lane, spans|
		var height = lane.bounds.height, font = VEPLook.font(11);
		Pen.fillColor = VEPLook.well;
		Pen.fillRect(Rect(margin, 0, lane.bounds.width - (2 * margin), height));
		spans.do { |span|
			var left = this.prX(lane, span[0]), width = this.prX(lane, span[1]) - left;
			var box = Rect(left, 2, if(width > 3) { width - 1 } { width }, height - 4);
			if(width > 0) {
				Pen.fillColor = (span[2] !? colorOf ? VEPLook.dim).blend(VEPLook.well, 0.15);
				Pen.fillRect(box)
			};
			if(width > 24 and: { span[2].notNil }) {
				Pen.use { Pen.addRect(box.insetBy(2, 0)).clip; Pen.stringLeftJustIn(span[2], box.moveBy(4, 0).width_(2000), font, VEPLook.well) }
			}
		}
	}
}
