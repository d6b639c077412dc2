// A view with two axes, in one lane or several above each other. Subclasses set the ranges and draw what lies between.
// Unless they say otherwise, x is in seconds. Its `view` goes into a layout.
// Inner class.
VEPGraph {
	var <view, <xRange = #[0, 1], <yRange = #[-1, 1], yUnit = "";

	*new { ^super.new.prInit }

	// Round numbers in a range, no more than `count` steps apart.
	*ticks { |range, count|
		var least = (range[1] - range[0]) / count.max(1), power = 10 ** least.log10.floor;
		var step = (#[1, 2, 5, 10] * power).detect { |each| each >= least };
		var first = (range[0] / step - 1e-9).ceil.asInteger, last = (range[1] / step + 1e-9).floor.asInteger;
		^Array.series(last - first + 1, first) * step
	}

	// What the axes enclose, of all lanes or of one.
	area { |lane|
		var all = view.bounds.moveTo(0, 0).insetAll(58, 12, 24, 24), gap = if(this.prNumLanes > 6) { 4 } { 12 };
		var pitch = all.height + gap / this.prNumLanes;
		^if(lane.isNil) { all } { Rect(all.left, (lane * pitch).round + all.top, all.width, (pitch - gap).round) }
	}

	prInit {
		view = UserView().background_(VEPLook.well).minSize_(280 @ 130).drawFunc_ {
			this.prNumLanes.do { |lane|
				var area = this.area(lane);
				this.prDrawAxes(area, lane == (this.prNumLanes - 1));
				Pen.use { Pen.addRect(area.insetBy(this.prOverhang.neg)); Pen.clip; this.prDraw(area, lane) }
			}
		}
	}

	prNumLanes { ^1 }

	// How far the drawing may reach beyond the axes.
	prOverhang { ^0 }

	prDraw { ^this.subclassResponsibility(thisMethod) }

	prRefresh { if(view.isClosed.not) { view.refresh } }

	prX { |area, value| ^value.linlin(xRange[0], xRange[1], area.left, area.right, nil) }

	prY { |area, value| ^value.linlin(yRange[0], yRange[1], area.bottom, area.top, nil) }

	// Each tick is a value and its label.
	prXTicks { |area|
		^VEPGraph.ticks(xRange, area.width / 70).collect { |seconds|
			seconds -> if(xRange[1] < 0.5) { (seconds * 1000).asStringPrec(7) + "ms" } { seconds.asStringPrec(7) + "s" }
		}
	}

	prYTicks { |area|
		var values = VEPGraph.ticks(yRange, area.height / 22);
		// Labels on a low lane's edge would run into those of the next.
		if(this.prNumLanes > 1) {
			values = values.select { |value| this.prY(area, value).inclusivelyBetween(area.top + 3, area.bottom - 3) }
		};
		^values.collect { |value| value -> (value.asStringPrec(3) ++ yUnit) }
	}

	prDrawAxes { |area, isLowest|
		var font = VEPLook.font(11);
		Pen.strokeColor = VEPLook.rule;
		this.prXTicks(area).do { |tick|
			var x = this.prX(area, tick.key).round + 0.5;
			Pen.line(x @ area.top, x @ area.bottom).stroke;
			if(isLowest) { Pen.stringCenteredIn(tick.value, Rect(x - 50, area.bottom + 4, 100, 16), font, VEPLook.dim) }
		};
		this.prYTicks(area).do { |tick|
			var y = this.prY(area, tick.key).round + 0.5;
			Pen.line(area.left @ y, area.right @ y).stroke;
			Pen.stringRightJustIn(tick.value, Rect(0, y - 8, area.left - 6, 16), font, VEPLook.dim)
		}
	}

	prDrawLine { |points, color, width|
		Pen.strokeColor = color;
		Pen.width = width;
		points.do { |point, index| if(index == 0) { Pen.moveTo(point) } { Pen.lineTo(point) } };
		Pen.stroke
	}
}
