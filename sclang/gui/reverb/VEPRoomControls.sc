// The sliders and switches for the options of a VEPdef. A slider whose option is not set is dimmed.
// Inner class.
VEPRoomControls {
	classvar layouts = #[nil, truestereo, fuma, ambix];
	var def, <section, <views, controls, ownSeconds;

	*new { |def| ^super.newCopyArgs(def).prInit }

	// Key, name and range. The range's default is what the room is like without the option.
	*prSliders {
		^[
			[\reverbTime, "Reverb time", ControlSpec(0.1, 30, \exp, 0, 2, "s")],
			[\damping, "Damping", ControlSpec(0.125, 4, \exp, 0, 1)],
			[\predelay, "Predelay", ControlSpec(0, 0.5, 3, 0, 0, "s")],
			[\attack, "Attack", ControlSpec(0, 4, 5, 0, 0, "s")],
			[\lowCut, "Low cut", ControlSpec(20, 2000, \exp, 0, 20, "Hz")],
			[\highCut, "High cut", ControlSpec(200, 20000, \exp, 0, 20000, "Hz")],
			[\width, "Width", ControlSpec(0, 2, \lin, 0, 1)]
		]
	}

	// Until a reverberation time is set, the room's own shows. As for the option, that is from 500 Hz to 1 kHz.
	analysis_ { |analysis|
		var times = #[500, 1000].collect(analysis.reverbTime(_)).reject(_.isNil);
		ownSeconds = if(times.notEmpty) { times.mean };
		this.refresh
	}

	refresh {
		VEPRoomControls.prSliders.do { |slider|
			var key = slider[0], value = def.get(key), isSet = value.isNumber and: { value != 0 or: { key == \width } };
			controls[key].show(if(isSet) { value } { if(key == \reverbTime) { ownSeconds } ? slider[2].default }, isSet)
		};
		controls[\layout].show(layouts.indexOf(def.get(\layout) !? (_.asSymbol)) ? 0);
		views[\reverse].value = #[nil, false, 0].includesEqual(def.get(\reverse)).not.binaryValue
	}

	prInit {
		var rows;
		controls = IdentityDictionary.new;
		VEPRoomControls.prSliders.do { |slider|
			var key = slider[0], spec = slider[2];
			controls[key] = VEPControl(slider[1], spec, { |value| this.prSet(key, value, spec) }).onDoubleClick_ { def.unset(key) };
			controls[key].view.toolTip = "The option %. Double-click to unset it".format(key)
		};
		controls[\layout] = VEPControl("4 channels", nil, { |index| def.set(\layout, layouts[index]) },
			["Automatic", "True stereo", "B-format (FuMa)", "B-format (AmbiX)"]);
		rows = #[[reverbTime, predelay, lowCut, width], [damping, attack, highCut, layout]].flop
		.collect { |keys| keys.collect { |key| controls[key].layout } };
		views = controls.collect(_.view).putPairs([
			reverse: VEPLook.toggle("Reverse", "Reverse", VEPLook.accent, { |isOn| def.set(\reverse, if(isOn) { true }) }),
			reset: VEPLook.button("Reset", { def.unset(\reverse, *controls.keys.asArray) })
		]);
		controls.keysValuesDo { |key, control| control.number !? { views[(key ++ "Number").asSymbol] = control.number } };
		section = VEPLook.section("Shape", GridLayout.rows(*rows).hSpacing_(24).vSpacing_(3).setColumnStretch(0, 1).setColumnStretch(1, 1),
			views[\reverse], views[\reset]);
		this.refresh
	}

	// Three digits are all that one hears, and all that the line of code should show.
	prSet { |key, value, spec|
		var text = value.asStringPrec(3).asFloat, rounded = if(text.frac == 0) { text.asInteger } { text };
		def.set(key, if(rounded != spec.default or: { key == \reverbTime }) { rounded })
	}
}
