// A view with a time axis and a value axis. Subclasses set the ranges and draw what lies between.
// Its `view` goes into a layout.
// Inner class.
VEPGraph {
	classvar <accent, <highlight;
	var <view, <timeRange = #[0, 1], valueRange = #[-1, 1], valueUnit = "";

	*initClass {
		accent = Color(0.36, 0.72, 0.95);
		highlight = Color(1, 0.72, 0.28)
	}

	*new { ^super.new.prInit }

	prInit {
		view = UserView().background_(Color(0.09, 0.1, 0.12)).minSize_(320 @ 150).drawFunc_ {
			var area = this.prArea;
			this.prDrawAxes(area);
			Pen.use { Pen.addRect(area); Pen.clip; this.prDraw(area) }
		}
	}

	prDraw { ^this.subclassResponsibility(thisMethod) }

	prRefresh { if(view.isClosed.not) { view.refresh } }

	prArea { ^view.bounds.moveTo(0, 0).insetAll(54, 12, 22, 24) }

	prX { |area, seconds| ^seconds.linlin(timeRange[0], timeRange[1], area.left, area.right, nil) }

	prY { |area, value| ^value.linlin(valueRange[0], valueRange[1], area.bottom, area.top, nil) }

	// Round numbers in a range, no more than `count` steps apart.
	prTicks { |range, count|
		var least = (range[1] - range[0]) / count.max(1), power = 10 ** least.log10.floor;
		var step = (#[1, 2, 5, 10] * power).detect { |each| each >= least };
		var first = (range[0] / step - 1e-9).ceil.asInteger, last = (range[1] / step + 1e-9).floor.asInteger;
		^Array.series(last - first + 1, first) * step
	}

	prDrawAxes { |area|
		var isShort = timeRange[1] < 0.5, font = Font.sansSerif(11), grey = Color.gray(0.65);
		Pen.strokeColor = Color.gray(0.21);
		this.prTicks(timeRange, area.width / 60).do { |seconds|
			var x = this.prX(area, seconds).round + 0.5;
			var label = if(isShort) { (seconds * 1000).asStringPrec(7) + "ms" } { seconds.asStringPrec(7) + "s" };
			Pen.line(x @ area.top, x @ area.bottom);
			Pen.stroke;
			Pen.stringCenteredIn(label, Rect(x - 40, area.bottom + 4, 80, 16), font, grey)
		};
		this.prTicks(valueRange, area.height / 24).do { |value|
			var y = this.prY(area, value).round + 0.5;
			Pen.line(area.left @ y, area.right @ y);
			Pen.stroke;
			Pen.stringRightJustIn(value.asStringPrec(3) ++ valueUnit, Rect(0, y - 8, area.left - 6, 16), font, grey)
		}
	}

	prDrawLine { |points, color, width|
		Pen.strokeColor = color;
		Pen.width = width;
		points.do { |point, index| if(index == 0) { Pen.moveTo(point) } { Pen.lineTo(point) } };
		Pen.stroke
	}
}

// A decay curve, and the reverberation time that was read from it.
// It draws what VEPKernel:getDecayCurve gives, and marks the stretch that the time is read from.
// Inner class.
VEPDecayGraph : VEPGraph {
	var <curve, <headline = "", caption = "", fittedRange;

	show { |argCurve, analysis, octave|
		var name = case { analysis.t30(octave).notNil } { "T30" } { analysis.t20(octave).notNil } { "T20" };
		curve = argCurve;
		fittedRange = name !? { if(name == "T30") { #[-35, -5] } { #[-25, -5] } };
		headline = if(name.isNil) { "not measurable" } { VEPAnalysis.prText(analysis.reverbTime(octave), 2, "s") };
		caption = "Reverberation time" ++ (name !? { " (" ++ name ++ ")" } ? "")
		++ (octave !? { " at" + VEPAnalysis.prBandName(octave) } ? "");
		// The time axis ends where the curve leaves the picture.
		timeRange = [0, (curve.detect { |point| point[1] < valueRange[0] } ? curve.last ? [1])[0].max(0.001) * 1.05];
		this.prRefresh
	}

	prInit {
		super.prInit;
		curve = [];
		valueRange = #[-70, 0];
		valueUnit = " dB"
	}

	prDraw { |area|
		var place = { |point| this.prX(area, point[0]) @ this.prY(area, point[1]) };
		var corner = Rect(area.right - 260, area.top + 4, 252, 18);
		this.prDrawLine(curve.collect(place), accent, 2);
		fittedRange !? {
			this.prDrawLine(curve.select { |point| point[1].inclusivelyBetween(*fittedRange) }.collect(place), highlight, 3)
		};
		Pen.stringRightJustIn(caption, corner, Font.sansSerif(12), Color.gray(0.75));
		Pen.stringRightJustIn(headline, corner.moveBy(0, 18).height_(34),
			Font.sansSerif(if(fittedRange.isNil) { 16 } { 26 }, true), highlight)
	}
}
