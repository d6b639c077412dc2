// A window that plays VEPCross on two sources.
VEPCrossPanel {
	classvar lampSeconds = 0.08;
	var <server, <window, <synth, <controls, <lamps, <playButton, <views;
	var synthDef, values, displays, listener, status;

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
			VEPLook.defer(window, { displays[name].show(values[name]) })
		}
	}

	play {
		defer {
			playButton.value = 1;
			server.waitForBoot({
				synthDef.send(server);
				server.sync;
				if(window.isClosed.not and: { playButton.value == 1 } and: { synth.isNil }) { this.prStartSynth }
			}, onFailure: {
				this.stop;
				VEPLook.defer(window, { status.complain("The server '%' does not boot. The post window tells why.".format(server.name)) })
			})
		}
	}

	stop {
		synth !? { synth.release };
		this.prForgetSynth
	}

	close { VEPLook.defer(window, { window.close }) }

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
			var inputs, triggers, direct, wet, envelope, sound;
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
			sound = (wet.clip2(1) * level.("wet") + direct.sum) * level.("volume") * envelope;
			VEPMeter.send(inputs ++ [wet, sound]);
			Out.ar(out, sound ! 2)
		})
	}

	prStartSynth {
		var started = Synth(synthDef.name, values.asPairs, server);
		synth = started;
		views[\meters].do { |meter, channel| meter.follow(started, channel) };
		VEPLook.defer(window, { status.say("Playing") });
		started.onFree { if(synth === started) { this.prForgetSynth } };
		listener = OSCFunc({ |message| defer { this.prFlash(lamps[message[2]]) } },
			'/vep/crossPanel/attack', server.addr, argTemplate: [started.nodeID])
	}

	prForgetSynth {
		listener.free;
		synth = listener = nil;
		views[\meters].do(_.follow(nil));
		VEPLook.defer(window, {
			playButton.value = 0;
			status.say("Stopped");
			lamps.do { |lamp| this.prLight(lamp, false) }
		})
	}

	prFlash { |lamp|
		this.prLight(lamp, true);
		{ this.prLight(lamp, false) }.defer(lampSeconds)
	}

	prLight { |lamp, isLit|
		if(lamp.isClosed.not) { lamp.background = if(isLit) { VEPLook.highlight } { VEPLook.well } }
	}

	prMakeWindow {
		var inputs, meters = { VEPMeter.new } ! 4;
		window = VEPLook.window("VEPCross:" + server.name, 820 @ 480);
		status = VEPStatusLine.new;
		views = IdentityDictionary[\status -> status.view, \meters -> meters];
		lamps = { View().fixedSize_(16 @ 16).toolTip_("Lights at each attack") } ! 2;
		lamps.do { |lamp| this.prLight(lamp, false) };
		playButton = VEPLook.playButton(this);
		inputs = ["A", "B"].collect { |side, index|
			VEPLook.section("Input" + side, this.prRows(VEPCrossPanel.prControlsOf(side), "Level", meters[index]),
				VEPLook.note("Attack"), lamps[index])
		};
		window.layout = VEPLook.page(
			[GridLayout.rows(inputs, [
				VEPLook.section("Segments", this.prRows(VEPCrossPanel.prSegmentControls)),
				VEPLook.section("Output", this.prRows(VEPCrossPanel.prOutputControls, "Convolution", meters[2]))
			]).spacing_(10).setColumnStretch(0, 1).setColumnStretch(1, 1), stretch: 1],
			HLayout(playButton, [status.view, stretch: 1], VEPLook.label("Output"), [meters[3].layout, stretch: 1])
		);
		window.onClose = {
			this.stop;
			CmdPeriod.remove(this);
			ServerQuit.remove(this, server);
			// Sent at once, /d_free could overtake the definition.
			if(server.serverRunning) { VEPServer(server).version({ server.sendMsg('/d_free', synthDef.name) }, {}) }
		};
		window.front
	}

	prRows { |rows, meterName, meter|
		var layout = VLayout().spacing_(4);
		rows.do { |row|
			var name = row[0], control = VEPControl(row[1], row[2], { |value| this.set(name, value) }, row[3]);
			displays[name] = control.show(values[name]);
			controls[name] = control.view;
			control.number !? { views[(name ++ "Number").asSymbol] = control.number };
			layout.add(control.layout)
		};
		meter !? { layout.add(HLayout(VEPLook.label(meterName).fixedWidth_(88), meter.layout).spacing_(6)) };
		^layout.add(nil)
	}
}
