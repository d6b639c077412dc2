var def = VEPdef(\hall, 0.3), panel = def.gui("rooms", { DC.ar(0.5) }), views = panel.views, meter = views[\meter];
var settle = { s.sync; ~waitUntil.({ def.isLoading.not }, "the load") };
var isRed = { |view| view.background.notNil and: { view.background.red > 0.5 } and: { view.background.alpha > 0 } };
var isLit = { |light| ~isColor.(~photograph.(light).value(2, 9), VEPLook.alarm) };
var own, cross, vep, gui, lane, pixelAt, centre;

~waitUntil.({ panel.analysis.notNil and: { panel.names.size == 2 } }, "the figures and the list");
~check.(def.source == 0.3 and: { panel.synth.isNil }, "opening the panel neither changes a named room nor plays");
~check.((views[\reverbTimeNumber].value / 0.3 - 1).abs < 0.3, "the slider shows the room's own time");

#[reverbTime, 1.73, damping, 0.707, predelay, 0.0912, attack, 0.303, lowCut, 200, highCut, 2000, width, nil].pairsDo { |key, middle|
	views[key].valueAction = 0.5;
	~check.(def.get(key) == middle, "the middle of % is %, not %".format(key, middle, def.get(key)));
	views[(key ++ "Number").asSymbol].valueAction = if(key.asString.endsWith("Cut")) { 500 } { 0.25 };
	settle.value;
	~check.(#[500, 0.25].includesEqual(def.get(key)), key + "follows its number")
};
~waitUntil.({ panel.analysis.notNil and: { (panel.waveGraph.xRange[1] - def.duration).abs < 1e-6 } }, "the pictures to follow");
views[\predelay].mouseDown(5, 5, 0, 0, 2);
views[\reverse].valueAction = 1;
~check.(def.get(\predelay).isNil and: { def.get(\reverse) == true }, "a double click unsets, and the button reverses");
views[\highCutNumber].valueAction = 5;
~waitUntil.({ isRed.(views[\status]) and: { views[\highCutNumber].value == 500 } }, "a bad value to be refused in red, and undone");
views[\reset].doAction;
~waitUntil.({ isRed.(views[\status]).not }, "the error to go");
~check.(def.options == VEPdef.defaultOptions and: { views[\reverse].value == 0 }, "Reset unsets all");

def.set(\lowCut, 200);
~check.((views[\lowCut].value - 0.5).abs < 1e-6 and: { views[\code].string == panel.code }, "the window follows the code");
views[\post].doAction;
views[\generate].doAction;
~check.(def.get(\seed) == 1, "the button picks another room");
views[\list].valueAction = 1;
#[truestereo, fuma, ambix].do { |layout, index|
	views[\layout].valueAction = index + 1;
	~waitUntil.({ def.kernel.info[\layout] == layout }, layout)
};
~waitUntil.({ views[\title].string == "quad.wav" and: { views[\status].string.contains("AmbiX") } }, "the heading to say what plays");
views[\spectrum].valueAction = 1;
~waitUntil.({ views[\frequencies].isComplete }, "the frequency response");

views[\play].valueAction = 1;
panel.wet_(0).gain_(0);
~waitUntil.({ meter.readout.string == "-6.0 dB" }, "the meter to show the level");
~check.(isLit.(meter.light).not, "the light is off below full scale");
panel.gain = 7;
~waitUntil.({ meter.isClipped }, "a clip");
panel.gain = -20;
~waitUntil.({ meter.levels[0] < 0.5 }, "the level to fall");
~check.(isLit.(meter.light), "the light stays on");
meter.light.mouseDown(5, 5, 0, 0, 1);
~check.(isLit.(meter.light).not, "a click puts it out");
panel.close;
~check.(def.isLoaded, "a named room outlasts its window");

VEPdef(\room, 0.2, (width: 0));
own = VEPReverbPanel(s);
own.def.set(\highCut, 3000);
~check.(VEPdef(\room).source == 0.2 and: { VEPdef.all.size == 2 }, "the panel's own room takes no name");
own.code.interpret;
~check.([VEPdef(\room).source, VEPdef(\room).options] == [own.def.source, own.def.options], "its code gives what one hears");
own.close;

cross = VEPCrossPanel(s, { DC.ar(0.5) }, { DC.ar(0.1) });
cross.controls.keysValuesDo { |name, view|
	cross.views[(name ++ "Number").asSymbol] !? { |number|
		number.valueAction = 1000;
		~check.(view.value > 0.999 and: { number.value == cross.get(name) }, "the range holds for" + name)
	}
};
cross.set(\gainB, 0, \volume, -inf);
~waitUntil.({ cross.views[\meters][0].isClipped and: { cross.views[\meters][1].readout.string == "-20.0 dB" } }, "each input's meter");
cross.close;

vep = VEP("piece.scd");
gui = vep.gui;
views = gui.views;
lane = views[\lanes][0];
~check.(views[\tapes].collect(_.string) == ["1  voice.wav", "LFE"], "the tape is named");
vep.play;
~waitUntil.({ vep.position > 0.2 and: { views[\levels][2].readout.string == "-6.0 dB" } }, "the level at the left ear");
~check.(vep.isLfeOn.not and: { views[\groups].last.string == "no output" }, "a channel with no output is not on");
views[\level].valueAction = 1;
~waitUntil.({ views[\levelText].string == "12.0 dB" and: { views[\levels][2].isClipped } }, "the left ear to clip");
~check.(views[\levels][3].isClipped.not, "the right ear does not");

centre = views[\head].bounds.moveTo(0, 0).center;
~check.(views[\around].directions.keys == Set["near", "far"], "only groups with a direction are placed");
pixelAt = ~photograph.(views[\head]);
~check.(~isColor.(pixelAt.(centre.x - 74, centre.y), views[\groups][0].stringColor), "the sounding group is a full dot on the left");
~check.(views[\around].pointOf("far").dist(centre - (0 @ 55)) < 0.01, "the other is ahead, and nearer for its height");

vep.stop;
lane.mouseDown(lane.bounds.width * 0.6, 5, 0, 0, 1);
~check.((vep.position / vep.duration - 0.6).abs < 0.01, "a click in a lane seeks");
~waitUntil.({
	pixelAt = ~photograph.(lane);
	(-1..1).any { |offset| ~isColor.(pixelAt.(lane.bounds.width * 0.6 + offset, 1), Color.white) }
}, "the line to mark the present");
~check.(#[0.4, 0.7, 0.95].collect { |share| pixelAt.(lane.bounds.width * share, 3) }.as(Set).size == 3, "each group has its span");
vep.free;

vep = VEP("piece.scd");
gui = vep.gui;
File.delete("groups/lost/brir_0_0.wav");
vep.load(onError: { });
~waitUntil.({ isRed.(gui.views[\status]) and: { gui.views[\status].string.contains("lost") } }, "the failure to show in red");
vep.free
