// One channel of a kernel, with zoom. It fetches only the stretch that it shows.
// Inner class.
VEPWaveGraph : VEPGraph {
	classvar minFrames = 32, maxValues = 1600;
	var <>action, <samples;
	var kernel, channel, peak, peakFrame, startFrame, numFrames, fetchedRange, request;

	show { |argKernel, argChannel|
		kernel = argKernel;
		channel = argChannel;
		samples = peak = peakFrame = fetchedRange = request = nil;
		if(kernel.notNil) { this.prSetRange(0, kernel.numFrames) } { this.prRefresh }
	}

	// From 0, for all of it, to 1.
	zoom { ^if(this.prCanZoom) { numFrames.explin(minFrames, kernel.numFrames, 1, 0) } { 0 } }

	zoom_ { |zoom|
		var share;
		if(this.prCanZoom.not) { ^this };
		// The direct sound stays in view, if it is there.
		share = (peakFrame ? 0) - startFrame / numFrames;
		this.prZoomAbout(if(share.inclusivelyBetween(0, 1)) { share } { 0.5 }, zoom.linexp(0, 1, kernel.numFrames, minFrames))
	}

	// From 0, at the start, to 1.
	position { ^if(this.prCanZoom) { startFrame / (kernel.numFrames - numFrames).max(1) } { 0 } }

	position_ { |position|
		if(this.prCanZoom) { this.prSetRange(position * (kernel.numFrames - numFrames), numFrames) }
	}

	prInit {
		var grip, shareAt = { |x| (x - this.prArea.left / this.prArea.width).clip(0, 1) };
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

	prCanZoom { ^kernel.notNil and: { kernel.isLoaded } and: { kernel.numFrames > minFrames } }

	// What lies at this share of the width stays there.
	prZoomAbout { |share, frames|
		frames = frames.clip(minFrames, kernel.numFrames);
		this.prSetRange(startFrame + (share * (numFrames - frames)), frames)
	}

	prSetRange { |start, frames|
		numFrames = frames;
		startFrame = start.clip(0, kernel.numFrames - frames);
		timeRange = [startFrame, startFrame + numFrames] / kernel.sampleRate;
		this.prFetch;
		this.prRefresh;
		action.value(this)
	}

	// One request at a time, so that a quick drag does not queue hundreds.
	prFetch {
		var first = startFrame.floor.asInteger, range;
		range = [first, ((startFrame + numFrames).ceil.asInteger + 1).min(kernel.numFrames) - first];
		if(request.notNil or: { range == fetchedRange }) { ^this };
		request = range;
		kernel.getSamples({ |channels|
			defer { if(request === range) { this.prReceive(channels[channel], range) } }
		}, range[0], range[1], maxValues, channel + 1, { if(request === range) { request = nil } })
	}

	prReceive { |values, range|
		var largest = values.maxValue(_.abs).max(1e-20);
		// The first request is for all of it.
		peak = peak ? largest;
		if(largest == peak) { peakFrame = values.maxIndex(_.abs) / values.size * range[1] + range[0] };
		samples = values / peak;
		valueRange = #[-1.05, 1.05] * (largest / peak).max(1e-5);
		fetchedRange = range;
		request = nil;
		this.prRefresh;
		if(kernel.isLoaded) { this.prFetch }
	}

	prDraw { |area|
		var points, isOutline;
		if(samples.isNil or: { kernel.isLoaded.not }) { ^this };
		isOutline = fetchedRange[1] > samples.size;
		points = samples.collectAs({ |sample, index|
			var frame = if(isOutline) { index.trunc(2) + 1 / samples.size * fetchedRange[1] } { index };
			this.prX(area, fetchedRange[0] + frame / kernel.sampleRate) @ this.prY(area, sample)
		}, Array);
		if(isOutline) { ^this.prDrawOutline(points.clump(2).flop) };
		this.prDrawLine(points, accent, 1);
		Pen.fillColor = accent;
		if(numFrames * 6 < area.width) { points.do { |point| Pen.fillOval(Rect.aboutPoint(point, 2.5, 2.5)) } }
	}

	prDrawOutline { |edges|
		(edges[0] ++ edges[1].reverse).do { |point, index| if(index == 0) { Pen.moveTo(point) } { Pen.lineTo(point) } };
		Pen.color = accent;
		Pen.fillStroke
	}
}
