// A kernel's waveform, level or frequency response, with the buttons that choose between them and the zoom.
// Inner class.
VEPKernelView {
	classvar <modes = #[waveform, decibels, spectrum];
	var <layout, <views, <waveGraph, <spectrumGraph, <mode, stack, kernel, channels;

	// `corner` stands after the zoom. `onError` gets the cause when a picture cannot be fetched.
	*new { |onError ... corner| ^super.new.prInit(onError, corner) }

	show { |argKernel, argChannels|
		kernel = argKernel;
		channels = argChannels;
		waveGraph.show(kernel, channels);
		// It takes the server a long transform, so it is asked for only when it is seen.
		if(mode == \spectrum) { spectrumGraph.show(kernel, channels) } { spectrumGraph.show(nil, []) }
	}

	mode_ { |name|
		mode = name;
		modes.do { |each| views[each].value = (each == mode).binaryValue };
		#[zoom, position].do { |each| views[each].enabled = mode != \spectrum };
		stack.index = (mode == \spectrum).binaryValue;
		waveGraph.isDecibels = mode == \decibels;
		if(mode == \spectrum and: { kernel.notNil } and: { spectrumGraph.curves.isNil }) {
			kernel.prObstacle !? spectrumGraph.onError;
			spectrumGraph.show(kernel, channels)
		}
	}

	prInit { |onError, corner|
		var tabs;
		waveGraph = VEPWaveGraph().onError_(onError).action_ {
			views[\zoom].value = waveGraph.zoom;
			views[\position].value = waveGraph.position
		};
		spectrumGraph = VEPSpectrumGraph().onError_(onError);
		views = IdentityDictionary[
			\wave -> waveGraph, \frequencies -> spectrumGraph,
			\zoom -> VEPLook.slider { |value| waveGraph.zoom = value },
			\position -> VEPLook.slider { |value| waveGraph.position = value }
		];
		tabs = ["Waveform", "Decibels", "Frequencies"].collect { |name, index|
			views[modes[index]] = VEPLook.toggle(name, name, VEPLook.accent, { this.mode = modes[index] }).fixedWidth_(92);
			views[modes[index]]
		};
		stack = StackLayout(waveGraph.view, spectrumGraph.view);
		layout = VLayout([stack, stretch: 1], HLayout(HLayout(*tabs).spacing_(2), 8,
			VEPLook.label("Zoom"), [views[\zoom], stretch: 1], VEPLook.label("Position"), [views[\position], stretch: 1], *corner
		)).spacing_(6);
		this.mode = \waveform
	}
}
