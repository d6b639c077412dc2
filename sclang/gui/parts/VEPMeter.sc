// Peak levels as bars and in decibels, and a light that stays on after a clip until it is clicked.
// Inner class.
VEPMeter {
	classvar <floorDb = -60, fallDbPerSecond = 40, path = '/vep/meter';
	var <bars, <readout, <light, <layout, <isClipped = false;
	var <levels, lastSeconds, listener;

	*new { |numChannels = 1| ^super.new.prInit(numChannels) }

	// In a SynthDef, for `follow`.
	*send { |signal| SendPeakRMS.kr(signal, 20, 0, path) }

	// Shows what a synth sends, from this channel on. With nil it falls silent.
	follow { |synth, firstChannel = 0|
		listener.free;
		listener = synth !? {
			OSCFunc({ |message| defer { if(listener.notNil) { this.show(message[3, 5..].drop(firstChannel).keep(bars.size)) } } },
				path, synth.server.addr, argTemplate: [synth.nodeID])
		};
		defer { levels = 0 ! bars.size; this.show(levels) }
	}

	// Takes a factor for each channel. The bars fall slowly, so that the eye can catch a short peak.
	show { |peaks|
		var now = Main.elapsedTime;
		if(light.isClosed) { ^this };
		this.watch(peaks);
		levels = peaks.collect { |peak| if(peak < 1e6) { peak } { 1e6 } }.max(levels * (lastSeconds - now * fallDbPerSecond).dbamp);
		lastSeconds = now;
		bars.do { |bar, channel| bar.value = levels[channel].ampdb.linlin(floorDb, 0, 0, 1) };
		readout.string = VEPLook.decibelText(if(levels.maxItem.ampdb > floorDb) { levels.maxItem } { 0 })
	}

	// Only looks for a clip. That includes NaN.
	watch { |peaks| if(isClipped.not and: { peaks.every(_ <= 1).not }) { this.prSetClipped(true) } }

	prSetClipped { |flag|
		isClipped = flag;
		defer { if(light.isClosed.not) { light.refresh } }
	}

	prInit { |numChannels|
		levels = 0 ! numChannels;
		lastSeconds = Main.elapsedTime;
		bars = numChannels.collect {
			LevelIndicator().warning_(0.9).critical_(0.999).minWidth_(90).fixedHeight_(if(numChannels == 1) { 14 } { 9 })
			.background_(VEPLook.well).meterColor_(VEPLook.good).warningColor_(VEPLook.highlight).criticalColor_(VEPLook.alarm)
		};
		readout = VEPLook.note("-inf dB").font_(VEPLook.font).align_(\right).fixedWidth_(58);
		light = UserView().fixedSize_(36 @ 18).toolTip_("Lights when the level has exceeded full scale. Click to put it out")
		.mouseDownAction_ { this.prSetClipped(false) }.drawFunc_ {
			var area = light.bounds.moveTo(0, 0);
			Pen.fillColor = if(isClipped) { VEPLook.alarm } { VEPLook.well };
			Pen.addRoundedRect(area, 3, 3).fill;
			Pen.stringCenteredIn("CLIP", area, VEPLook.font(10, true), if(isClipped) { VEPLook.well } { VEPLook.raised.blend(VEPLook.dim, 0.3) })
		};
		layout = HLayout([VLayout(*bars).spacing_(2), stretch: 1], readout, light).spacing_(6)
	}
}
