VEPCrossPanel {
	classvar lampSeconds = 0.08;
	var <server, <window, <synth, <controls, <lamps, <playButton;
	var synthDef, values, displays, listener;

	*new { |server, a = 0, b = 1, out = 0|
		^super.new.prInit(server ? Server.default, [a, b], out)
	}

	get { |name|
		^values[name] ?? { Error("VEPCrossPanel has no control named" + name.asCompileString).throw }
	}

	set { |...pairs|
		pairs.pairsDo { |name, value|
			this.get(name);
			values[name] = VEPCrossPanel.prSpec(name).constrain(value);
			synth !? { synth.set(name, values[name]) };
			defer { if(window.isClosed.not) { displays[name].value(values[name]) } }
		}
	}

	play {
		defer {
			playButton.value = 1;
			server.waitForBoot({
				synthDef.send(server);
				server.sync;
				if(window.isClosed.not and: { playButton.value == 1 } and: { synth.isNil }) { this.prStartSynth }
			}, onFailure: { this.stop })
		}
	}

	stop {
		synth !? { synth.release };
		this.prForgetSynth
	}

	close { defer { window.close } }

	doOnCmdPeriod { this.prForgetSynth }

	doOnServerQuit { this.prForgetSynth }

	// Name, label, range and default of the controls that each input has.
	*prInputControls {
		^[
			[\gain, "Gain", ControlSpec(-24, 24, \lin, 0, 0, "dB")],
			[\dry, "Dry", ControlSpec(-inf, 0, \db, 0, -inf, "dB")],
			[\threshold, "Threshold", ControlSpec(1, 30, \lin, 0, 7, "dB")],
			[\release, "Release", ControlSpec(0.02, 3, \exp, 0, 0.3, "s")],
			[\floor, "Floor", ControlSpec(0, 1, \lin, 0, 0.5)],
			[\minTime, "Min. time", ControlSpec(0.02, 5, \exp, 0, 0.05, "s")],
			[\click, "Click", ControlSpec(-inf, 0, \db, 0, -inf, "dB")]
		]
	}

	// Controls with a list of choices after their range are menus.
	*prSegmentControls {
		^[
			[\maxLength, "Max. length", ControlSpec(0.02, 30, \exp, 0, 1.5, "s")],
			[\maxEvents, "Max. events", ControlSpec(0, 128, 4, 1, 10)],
			[\independent, "Cut", ControlSpec(0, 1, \lin, 1, 0), ["Both inputs together", "Each input by itself"]],
			[\hold, "Hold", ControlSpec(0, 2, \lin, 1, 0), ["Neither", "Input A", "Input B"]]
		]
	}

	*prOutputControls {
		^[
			[\normalize, "Normalize", ControlSpec(0, 2, \lin, 1, 2), ["Off (very loud)", "By amount", "Automatic"]],
			[\wet, "Wet", ControlSpec(-inf, 0, \db, 0, 0, "dB")],
			[\volume, "Volume", ControlSpec(-inf, 0, \db, 0, -6, "dB")]
		]
	}

	*prControlsOf { |side|
		^this.prInputControls.collect { |control| [(control[0] ++ side).asSymbol] ++ control.drop(1) }
	}

	*prAllControls {
		^this.prControlsOf("A") ++ this.prControlsOf("B") ++ this.prSegmentControls ++ this.prOutputControls
	}

	*prSpec { |name| ^this.prAllControls.detect { |control| control[0] == name }[2] }

	prInit { |argServer, sources, out|
		server = argServer;
		#values, displays, controls = { IdentityDictionary.new } ! 3;
		VEPCrossPanel.prAllControls.do { |control| values[control[0]] = control[2].default };
		synthDef = this.prSynthDef(sources, out);
		this.prMakeWindow;
		CmdPeriod.add(this);
		ServerQuit.add(this, server);
		this.play
	}

	prSynthDef { |sources, out|
		^SynthDef("vep-cross-panel-" ++ UniqueID.next, {
			var level = { |name| name.asSymbol.kr(0).dbamp.lag(0.05) };
			var inputs, triggers, direct, wet, envelope;
			#inputs, triggers, direct = ["A", "B"].collect { |side, index|
				var source = sources[index], detector, input, trigger, click;
				input = if(source.isNumber) { SoundIn.ar(source) } { SynthDef.wrap({ source.value }) };
				input = input.asArray.sum * level.("gain" ++ side);
				detector = ["threshold", "release", "floor", "minTime"].collect { |name| (name ++ side).asSymbol.kr(0) };
				trigger = VEPTransient.ar(input, *detector);
				SendReply.ar(trigger, '/vep/crossPanel/attack', replyID: index);
				click = Ringz.ar(trigger, [2000, 3000][index], 0.02);
				[input, trigger, (input * level.("dry" ++ side)) + (click * level.("click" ++ side))]
			}.flop;
			wet = VEPCross.ar(inputs[0], inputs[1], triggers[0], \maxLength.kr(0), \maxEvents.kr(0),
				\normalize.kr(0), \independent.kr(0), triggers[1], \hold.kr(0));
			// Opened for one block in any case: an envelope that never starts would never end.
			envelope = Env.asr(0.02, 1, 0.1).kr(Done.freeSelf, \gate.kr(1) + Impulse.kr(0));
			// One slip in the Normalize menu can add 90 dB.
			wet = wet.clip2(1) * level.("wet");
			Out.ar(out, (wet + direct.sum) * level.("volume") * envelope ! 2)
		})
	}

	prStartSynth {
		var started = Synth(synthDef.name, values.asPairs, server);
		synth = started;
		started.onFree { if(synth === started) { this.prForgetSynth } };
		listener = OSCFunc({ |message| defer { this.prFlash(lamps[message[2]]) } },
			'/vep/crossPanel/attack', server.addr, argTemplate: [started.nodeID])
	}

	prForgetSynth {
		listener.free;
		synth = listener = nil;
		defer { if(window.isClosed.not) { playButton.value = 0; lamps.do { |lamp| this.prLight(lamp, false) } } }
	}

	prFlash { |lamp|
		this.prLight(lamp, true);
		{ this.prLight(lamp, false) }.defer(lampSeconds)
	}

	prLight { |lamp, isLit|
		if(lamp.isClosed.not) { lamp.background = if(isLit) { Color(1, 0.7, 0.1) } { Color.gray(0.25) } }
	}

	prMakeWindow {
		var inputs;
		window = Window("VEPCross:" + server.name, Rect(200, 200, 760, 380));
		lamps = { View().fixedSize_(18 @ 18) } ! 2;
		lamps.do { |lamp| this.prLight(lamp, false) };
		playButton = Button().states_([["Play"], ["Stop"]]).action_ { |button|
			if(button.value == 1) { this.play } { this.stop }
		};
		inputs = ["A", "B"].collect { |side, index|
			this.prSection("Input" + side, VEPCrossPanel.prControlsOf(side), lamps[index])
		};
		window.layout = GridLayout.rows(inputs, [
			this.prSection("Segments", VEPCrossPanel.prSegmentControls),
			this.prSection("Output", VEPCrossPanel.prOutputControls, playButton)
		]).hSpacing_(28).vSpacing_(18).margins_(14).setColumnStretch(0, 1).setColumnStretch(1, 1);
		window.onClose = {
			this.stop;
			CmdPeriod.remove(this);
			ServerQuit.remove(this, server);
			if(server.serverRunning) { server.sendMsg('/d_free', synthDef.name) }
		};
		window.front
	}

	prSection { |title, rows, corner|
		var heading = HLayout(StaticText().string_(title).font_(Font.default.boldVariant), nil);
		corner !? { heading.add(corner) };
		^VLayout(heading, *rows.collect { |row| this.prRow(*row) }).add(nil).spacing_(4)
	}

	prRow { |name, label, spec, choices|
		var row = HLayout(StaticText().string_(label).fixedWidth_(90)), view, number;
		if(choices.notNil) {
			view = PopUpMenu().items_(choices).action_ { this.set(name, view.value) };
			displays[name] = { |value| view.value = value.asInteger };
			row.add(view, 1)
		} {
			view = Slider().orientation_(\horizontal).fixedHeight_(22).action_ { this.set(name, spec.map(view.value)) };
			number = NumberBox().fixedWidth_(56).maxDecimals_(2).action_ { this.set(name, number.value) };
			displays[name] = { |value| view.value = spec.unmap(value); number.value = value };
			row.add(view, 1).add(number).add(StaticText().string_(spec.units).fixedWidth_(22))
		};
		displays[name].value(values[name]);
		controls[name] = view;
		^row
	}
}
