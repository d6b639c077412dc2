// A graph of what it fetches from a kernel. It keeps its picture when the kernel is gone.
// Subclasses say what they want, ask for it, and take it.
// Inner class.
VEPKernelGraph : VEPGraph {
	// `channels` are the numbers of those that it draws.
	var <>onError, kernel, <channels = #[], fetched, request;

	show { |argKernel, argChannels|
		kernel = argKernel;
		channels = argChannels;
		fetched = request = nil;
		this.prStart;
		this.prFetch;
		this.prRefresh
	}

	// Whether the picture is as fine as it will get.
	isComplete { ^fetched.notNil and: { fetched == this.prWanted } }

	// Cmd-period ends the routine that brings the values.
	doOnCmdPeriod {
		request = nil;
		defer { this.prFetch }
	}

	prInit {
		super.prInit;
		CmdPeriod.add(this);
		view.onResize_ { this.prFetch }.onClose_ { CmdPeriod.remove(this) }
	}

	prStart { }

	// One request at a time, so that a quick drag does not queue hundreds.
	prFetch {
		var wanted;
		if(request.notNil or: { view.isClosed } or: { kernel.isNil } or: { kernel.prIsSettled.not } or: { this.isComplete }) { ^this };
		request = wanted = this.prWanted;
		this.prAsk(wanted, { |... results|
			defer {
				if(request === wanted) {
					request = nil;
					fetched = wanted;
					this.prTake(wanted, *results);
					this.prRefresh;
					this.prFetch
				}
			}
		}, { |cause| if(request === wanted) { request = nil; onError.value(cause) } })
	}

	prColorOf { |channel| ^if(channels.size == 1) { VEPLook.accent } { VEPLook.colorAt(channel) } }

	prDrawLegend { |area, shown|
		if(channels.size == 1) { ^this };
		shown.reverseDo { |channel, place|
			var box = Rect(area.right - (place + 1 * 20), area.top, 18, 15);
			Pen.fillColor = VEPLook.well;
			Pen.fillRect(box);
			Pen.stringCenteredIn(channel.asString, box, VEPLook.font(11, true), this.prColorOf(channel))
		}
	}
}

// The gain of a kernel's channels at each frequency.
// Inner class.
VEPSpectrumGraph : VEPKernelGraph {
	var <frequencies, <curves;

	prInit {
		super.prInit;
		xRange = #[20, 20000];
		yRange = #[-60, 10];
		yUnit = " dB"
	}

	prStart { if(kernel.isNil) { curves = nil } }

	prWanted { ^channels.copy }

	prAsk { |wanted, action, onFailure| kernel.getSpectrum(action, maxChannels: wanted.last + 1, onError: onFailure) }

	prTake { |wanted, hertz, decibels|
		var top;
		frequencies = hertz;
		curves = decibels[wanted];
		top = (curves.maxValue(_.maxItem) + 2).roundUp(5);
		xRange = [hertz.first, hertz.last];
		yRange = [(curves.minValue(_.minItem) - 2).trunc(5).clip(top - 70, top - 20), top]
	}

	prX { |area, hertz| ^hertz.explin(xRange[0], xRange[1], area.left, area.right, nil) }

	prXTicks { |area|
		var steps = if(area.width > 560) { #[1, 2, 5] } { #[1] };
		^#[10, 100, 1000, 10000, 100000].collect(_ * steps).flatten(1).select(_.inclusivelyBetween(*xRange)).collect { |hertz|
			hertz -> VEPAnalysis.prBandName(hertz)
		}
	}

	prDraw { |area|
		curves.asArray.keep(channels.size).do { |curve, index|
			var points = frequencies.collect { |hertz, point| this.prX(area, hertz) @ this.prY(area, curve[point]) };
			this.prDrawLine(points, this.prColorOf(channels[index]), 1)
		};
		this.prDrawLegend(area, channels)
	}
}
