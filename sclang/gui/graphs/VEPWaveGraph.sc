// A kernel's samples, or their level in decibels, with zoom. Each column of pixels spans the lowest and the highest
// sample that falls in it, so no peak is lost at any width. It fetches only the stretch that it shows.
// Inner class.
VEPWaveGraph : VEPKernelGraph {
	classvar minFrames = 32, rangeDb = 90;
	// `limits` are the lowest and the highest value of the axis. Each that is nil follows the samples.
	var <>action, <isDecibels = false, <isSuperposed = false, <limits = #[nil, nil];
	var totalFrames = 0, sampleRate, startFrame = 0, numFrames;
	// `values` has an array for each channel, which covers `valueSeconds`.
	var values, valueSeconds, isOutline, largest, peak, peakFrame;

	timeRange { ^xRange }

	// What it has of its first channel, as shares of the peak.
	samples { ^values !? { values[0] / (peak ? largest) } }

	isDecibels_ { |flag| isDecibels = flag; this.prScale }
	isSuperposed_ { |flag| isSuperposed = flag; this.prRefresh }
	limits_ { |pair| limits = pair; this.prScale }

	// From 0, for all of it, to 1.
	zoom { ^if(this.prCanZoom) { numFrames.explin(minFrames, totalFrames, 1, 0) } { 0 } }

	zoom_ { |zoom|
		var share;
		if(this.prCanZoom.not) { ^this };
		// The direct sound stays in view, if it is there.
		share = (peakFrame ? 0) - startFrame / numFrames;
		this.prZoomAbout(if(share.inclusivelyBetween(0, 1)) { share } { 0.5 }, zoom.linexp(0, 1, totalFrames, minFrames))
	}

	// From 0, at the start, to 1.
	position { ^if(this.prCanZoom) { startFrame / (totalFrames - numFrames).max(1) } { 0 } }

	position_ { |position| if(this.prCanZoom) { this.prSetRange(position * (totalFrames - numFrames), numFrames) } }

	prInit {
		var grip, shareAt = { |x| (x - this.area.left / this.area.width).clip(0, 1) };
		super.prInit;
		view.toolTip = "Scroll to zoom, drag to move, double-click to see all";
		view.mouseWheelAction = { |view, x, y, modifiers, xDelta, yDelta|
			if(this.prCanZoom) { this.prZoomAbout(shareAt.(x), numFrames * (0.8 ** (yDelta / 15).clip2(2))) };
			true
		};
		view.mouseDownAction = { |view, x, y, modifiers, button, clicks|
			if(clicks == 2) { this.zoom = 0 };
			grip = if(this.prCanZoom) { startFrame + (shareAt.(x) * numFrames) }
		};
		view.mouseMoveAction = { |view, x|
			if(grip.notNil and: { this.prCanZoom }) { this.prSetRange(grip - (shareAt.(x) * numFrames), numFrames) }
		}
	}

	prStart {
		peak = peakFrame = nil;
		totalFrames = kernel !? (_.numFrames) ? 0;
		if(totalFrames == 0) { values = nil; ^this };
		sampleRate = kernel.sampleRate;
		this.prSetRange(0, totalFrames)
	}

	prCanZoom { ^totalFrames > minFrames }

	// What lies at this share of the width stays there.
	prZoomAbout { |share, frames|
		frames = frames.clip(minFrames, totalFrames);
		this.prSetRange(startFrame + (share * (numFrames - frames)), frames)
	}

	prSetRange { |start, frames|
		numFrames = frames;
		startFrame = start.clip(0, totalFrames - frames);
		xRange = [startFrame, startFrame + numFrames] / sampleRate;
		this.prFetch;
		this.prRefresh;
		action.value(this)
	}

	// The first frame, the number of frames, and the most values: two for each column.
	prWanted {
		var first = startFrame.floor.asInteger, count = ((startFrame + numFrames).ceil.asInteger + 1).min(totalFrames) - first;
		^[first, count, (this.area.width.asInteger.max(16) * 2).min(count)]
	}

	prAsk { |wanted, action, onFailure| kernel.getSamples(action, wanted[0], wanted[1], wanted[2], channels.last + 1, onFailure) }

	prTake { |wanted, all|
		values = all[channels];
		valueSeconds = [wanted[0], wanted[0] + wanted[1]] / sampleRate;
		isOutline = wanted[1] > wanted[2];
		largest = values.maxValue { |each| each.abs.maxItem }.max(1e-20);
		// The first request is for all of it.
		peak = peak ? largest;
		if(largest == peak) { peakFrame = values[0].abs.maxIndex / wanted[2] * wanted[1] + wanted[0] };
		this.prScale
	}

	prScale {
		var top = (peak ? largest ? 1).ampdb.roundUp(10), reach = (largest ? 1).max((peak ? 0) * 1e-5) * 1.05;
		yRange = if(isDecibels) { [top - rangeDb, top] } { [limits[0] ? reach.neg, limits[1] ? reach] };
		if(yRange[1] <= yRange[0]) { yRange = [yRange[0], yRange[0] + reach] };
		yUnit = if(isDecibels) { " dB" } { "" };
		this.prRefresh
	}

	prNumLanes { ^if(isSuperposed) { 1 } { channels.size.max(1) } }

	prOverhang { ^if(isOutline == false) { 3 } { 0 } }

	prDraw { |area, lane|
		var indices = if(isSuperposed) { Array.series(channels.size) } { [lane] };
		// Until new values come, the last ones are drawn, unless they are of another kernel's channels or lie elsewhere.
		if(values.isNil or: { values.size != channels.size } or: { valueSeconds[0] > xRange[1] } or: { valueSeconds[1] < xRange[0] }) { ^this };
		indices.do { |index|
			var color = this.prColorOf(channels[index]);
			if(indices.size > 1) { color = color.copy.alpha_(0.6) };
			if(isOutline) { this.prDrawOutline(area, values[index], color) } { this.prDrawSamples(area, values[index], color) }
		};
		this.prDrawLegend(area, channels[indices])
	}

	prYOfSample { |area, sample| ^this.prY(area, if(isDecibels) { sample.abs.ampdb.max(yRange[0] - 10) } { sample }) }

	prDrawOutline { |area, pairs, color|
		var left = this.prX(area, valueSeconds[0]), step = this.prX(area, valueSeconds[1]) - left / (pairs.size / 2);
		var lastLow = pairs[0], lastHigh = pairs[1];
		Pen.smoothing = false;
		Pen.fillColor = color;
		pairs.pairsDo { |low, high, index|
			var x = (index / 2 * step + left).round, width = ((index / 2 + 1 * step + left).round - x).max(1);
			// A column reaches to the one before it, so that a steep slope has no gaps.
			var top = this.prYOfSample(area, if(isDecibels) { max(high, low.neg) } { max(high, lastLow) }).round;
			var bottom = if(isDecibels) { area.bottom + 2 } { this.prYOfSample(area, min(low, lastHigh)).round };
			Pen.fillRect(Rect(x, top, width, (bottom - top).max(1)));
			lastLow = low;
			lastHigh = high
		};
		Pen.smoothing = true
	}

	prDrawSamples { |area, samples, color|
		var left = this.prX(area, valueSeconds[0]), step = this.prX(area, valueSeconds[1]) - left / samples.size;
		var points = samples.collectAs({ |sample, index| (index * step + left) @ this.prYOfSample(area, sample) }, Array);
		this.prDrawLine(points, color, 1);
		Pen.fillColor = color;
		if(step > 6) { points.do { |point| Pen.fillOval(Rect.aboutPoint(point, 2.5, 2.5)) } }
	}
}
