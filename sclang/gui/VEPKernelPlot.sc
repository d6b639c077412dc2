// The window of VEPKernel:plot. It is a Plotter, and holds a Plotter's values, but draws by itself: a Plotter picks
// single values out of an outline, and so shows swells that are not there.
VEPKernelPlot : Plotter {
	// More than this would not show on a screen.
	classvar maxChannels = 16, maxValues = 4096;
	var <kernel, <views, pictures, status;

	*new { |kernel, name, bounds, minval, maxval|
		^super.new(name ?? { "VEPKernel" + kernel.id }, bounds).prOpen(kernel, minval, maxval)
	}

	mode { ^pictures.mode }

	mode_ { |name|
		if(VEPKernelView.modes.includes(name).not) {
			Error("VEPKernelPlot: the mode must be one of %, not %".format(VEPKernelView.modes, name)).throw
		};
		this.prDefer { pictures.mode = name }
	}

	close { this.prDefer { parent.close } }

	superpose_ { |flag|
		super.superpose_(flag);
		pictures.waveGraph.isSuperposed = flag
	}

	minval_ { |value| this.prLimit(value.asArray.first, pictures.waveGraph.limits[1]) }

	maxval_ { |value| this.prLimit(pictures.waveGraph.limits[0], value.asArray.first) }

	specs_ { |argSpecs|
		var spec = argSpecs.asArray.first.asSpec;
		this.prLimit(spec.minval, spec.maxval)
	}

	makeWindow { |argParent, argBounds|
		parent = VEPLook.window(name, 860 @ 500, argBounds);
		status = VEPStatusLine.new;
		pictures = VEPKernelView { |cause| this.prDefer { status.complain(cause) } };
		views = pictures.views.copy.putPairs([title: VEPLook.title, status: status.view]);
		interactionView = pictures.waveGraph.view;
		parent.layout = VEPLook.page(VLayout(views[\title], status.view).spacing_(0), [pictures.layout, stretch: 1]);
		parent.onClose = { kernel.removeDependant(this); parent = nil };
		parent.front;
		bounds = interactionView.bounds;
		this.plotMode = \linear;
		this.plotColor = VEPLook.accent
	}

	update { |changer, what| if(what == \settled) { this.prDefer { this.prShow } } }

	prOpen { |argKernel, minval, maxval|
		kernel = argKernel;
		kernel.addDependant(this);
		this.prLimit(minval, maxval);
		views[\title].string = name;
		if(kernel.prIsSettled) { ^this.prShow };
		status.say("Loading");
		// Its answer comes after that of any load that is under way.
		kernel.query({ this.prDefer { if(pictures.waveGraph.channels.isEmpty) { this.prShow } } },
			{ |cause| this.prDefer { status.complain(cause) } })
	}

	prDefer { |function| defer { parent !? function } }

	prShow {
		var count;
		if(kernel.prIsSettled.not) { ^this };
		count = kernel.numChannels.min(maxChannels);
		views[\title].string = kernel.path !? { VEPRoomSource.title(kernel.path) } ? name;
		status.say(kernel.prSummary ++ if(count < kernel.numChannels) { "; the first % channels are shown".format(count) } { "" });
		pictures.show(kernel, Array.series(count));
		kernel.getSamples({ |channels| this.prDefer { this.prHold(channels) } }, 0, -1, maxValues, maxChannels, { })
	}

	prHold { |channels|
		this.setValue(channels.collect(_.as(Array)), false, false);
		this.domainSpecs = ControlSpec(0, kernel.duration ? 1, units: "s");
		this.prLimit(*pictures.waveGraph.limits)
	}

	prLimit { |low, high|
		var peak = value !? { value.flat.abs.maxItem.max(1e-9) };
		pictures.waveGraph.limits = [low, high];
		peak !? { super.specs_(ControlSpec(low ? peak.neg, high ? peak)) }
	}
}
