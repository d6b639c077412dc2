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
		xRange = [0, (curve.detect { |point| point[1] < yRange[0] } ? curve.last ? [1])[0].max(0.001) * 1.05];
		this.prRefresh
	}

	clear {
		curve = [];
		headline = caption = "";
		this.prRefresh
	}

	prInit {
		super.prInit;
		curve = [];
		yRange = #[-70, 0];
		yUnit = " dB"
	}

	prDraw { |area|
		var place = { |point| this.prX(area, point[0]) @ this.prY(area, point[1]) };
		var corner = Rect(area.right - 260, area.top + 4, 252, 18);
		this.prDrawLine(curve.collect(place), VEPLook.accent, 2);
		fittedRange !? {
			this.prDrawLine(curve.select { |point| point[1].inclusivelyBetween(*fittedRange) }.collect(place), VEPLook.highlight, 3)
		};
		Pen.stringRightJustIn(caption, corner, VEPLook.font, VEPLook.dim);
		Pen.stringRightJustIn(headline, corner.moveBy(0, 18).height_(34),
			VEPLook.font(if(fittedRange.isNil) { 16 } { 26 }, true), VEPLook.highlight)
	}
}
