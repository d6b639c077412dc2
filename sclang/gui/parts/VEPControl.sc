// A row that sets one value: its name, and a slider with a number, or a menu.
// Inner class.
VEPControl {
	var spec, <view, <number, <layout;

	// `action` gets the value, or with `choices` the index of one.
	*new { |name, spec, action, choices| ^super.newCopyArgs(spec).prInit(name, action, choices) }

	// A value that is not in force is dimmed.
	show { |value, isInForce = true|
		if(number.isNil) { view.value = value.asInteger; ^this };
		view.value_(spec.unmap(value)).knobColor_(if(isInForce) { VEPLook.accent } { VEPLook.dim });
		number.value_(value).normalColor_(if(isInForce) { VEPLook.text } { VEPLook.dim })
	}

	onDoubleClick_ { |function|
		view.mouseDownAction = { |view, x, y, modifiers, button, clicks| if(clicks == 2) { function.value; true } { false } }
	}

	prInit { |name, action, choices|
		layout = HLayout(VEPLook.label(name).fixedWidth_(88)).spacing_(6);
		if(choices.notNil) {
			view = VEPLook.menu(choices, action);
			layout.add(view, 1);
			^this
		};
		view = VEPLook.slider { |share| action.value(spec.map(share)) };
		number = NumberBox().fixedSize_(56 @ 22).maxDecimals_(2).align_(\right).background_(VEPLook.well)
		.typingColor_(VEPLook.highlight).action_ { action.value(number.value) };
		layout.add(view, 1).add(number).add(VEPLook.note(spec.units).fixedWidth_(20))
	}
}
