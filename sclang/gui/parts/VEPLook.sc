// The colours, fonts and plain views of all VEP's windows.
// Inner class.
VEPLook {
	// From the back to the front: a window, a section on it, and the well of a graph or a field.
	classvar <ground, <panel, <well, <rule, <raised;
	classvar <text, <dim, <accent, <highlight, <good, <alarm;
	classvar series;

	*initClass {
		#ground, panel, well, rule, raised = ["1d2026", "282c34", "14161a", "333842", "3b414d"].collect(Color.fromHexString(_));
		#text, dim, accent, highlight, good, alarm =
		["e6e9ee", "9aa3b2", "5cb8f2", "ffb847", "5fd068", "ff6b61"].collect(Color.fromHexString(_));
		series = [accent, highlight]
		++ ["7fd68a", "e88bd0", "a99cf7", "4fd6c8", "f2917a", "cfd66b", "8fa8c9", "d1a982"].collect(Color.fromHexString(_))
	}

	// For one of several channels or groups.
	*colorAt { |index| ^series.wrapAt(index) }

	*font { |size = 12, isBold = false| ^Font.sansSerif(size, isBold) }

	// Without `bounds`, it has this size where the screen allows.
	*window { |name, size, bounds|
		var screen = Window.availableBounds;
		var window = Window(name, bounds ?? { Rect.aboutPoint(screen.center, size.x / 2, size.y / 2).sect(screen.insetBy(0, 30)) });
		window.view.palette = QPalette.auto(raised, ground).windowText_(text).buttonText_(text).base_(well).baseText_(text)
		.highlight_(accent).highlightText_(well);
		window.view.font = this.font(13);
		^window
	}

	// The rows of a window.
	*page { |... rows| ^VLayout(*rows).margins_(12).spacing_(10) }

	// A titled box. `corner` holds what stands beside the title.
	*section { |title, body ... corner|
		var heading = HLayout(this.label(title.toUpper).font_(this.font(11, true)).stringColor_(dim), nil, *corner);
		^View().background_(panel).layout_(VLayout(heading, [body, stretch: 1]).margins_([12, 8, 12, 10]).spacing_(6))
	}

	// Plain text: a StaticText would take a file's name for HTML if it looked like that.
	*label { |string = ""| ^StaticText().setProperty(\textFormat, 0).setProperty(\wordWrap, false).string_(string) }

	// One line that gives way when the window is narrow.
	*line { |string = ""| ^this.label(string).minWidth_(40) }

	*note { |string = ""| ^this.line(string).stringColor_(dim) }

	*title { ^this.line.font_(this.font(16, true)) }

	*button { |name, action| ^Button().states_([[name]]).fixedHeight_(26).action_(action) }

	// `action` gets whether it is on now.
	*toggle { |offName, onName, color, action|
		^Button().states_([[offName], [onName, well, color]]).fixedHeight_(26).action_ { |view| action.value(view.value == 1) }
	}

	*playButton { |player|
		^this.toggle("Play", "Stop", highlight, { |isOn| if(isOn) { player.play } { player.stop } }).fixedWidth_(80)
	}

	// `action` gets its value.
	*slider { |action|
		^Slider().orientation_(\horizontal).fixedHeight_(20).minWidth_(60).thumbSize_(12).background_(well).knobColor_(accent)
		.action_ { |view| action.value(view.value) }
	}

	// `action` gets the index of the choice.
	*menu { |items, action| ^PopUpMenu().items_(items).background_(panel).fixedHeight_(26).action_ { |view| action.value(view.value) } }

	*table { |headings| ^TreeView().columns_(headings).font_(this.font).setProperty(\rootIsDecorated, false) }

	*decibelText { |factor| ^if(factor > 1e-5) { VEPAnalysis.prText(factor.ampdb, 1, "dB") } { "-inf dB" } }

	// From any thread, and only while the window is open.
	*defer { |window, function| defer { if(window.isClosed.not) { function.value } } }
}

// A line that tells how things stand, and stands out when something has failed.
// Inner class.
VEPStatusLine {
	var <view, <isError = false;

	*new { ^super.newCopyArgs(VEPLook.note.minHeight_(22)) }

	say { |text| this.prShow(text, false) }

	complain { |cause| this.prShow(cause, true) }

	prShow { |text, argIsError|
		if(view.isClosed or: { view.string == text and: { isError == argIsError } }) { ^this };
		isError = argIsError;
		// A cause may be long, and all of it matters.
		view.string_(text).setProperty(\wordWrap, isError).setProperty(\margin, if(isError) { 5 } { 0 })
		.stringColor_(if(isError) { Color.white } { VEPLook.dim })
		.background_(if(isError) { VEPLook.alarm.blend(VEPLook.well, 0.4) } { Color.clear })
	}
}
