var out = Bus.audio(s, 2), meter = Bus.control(s, 2), stats;
var panel = VEPReverbPanel(s, "~/rooms", { DC.ar(0.25) }, out), views = panel.views, wave = panel.waveGraph;
var levels = { ~levels = nil; meter.getn(2, { |values| ~levels = values }); ~waitUntil.({ ~levels.notNil }); ~levels };
var hears = { |expected, what| ~waitUntil.({ (levels.value - expected).abs.maxItem < 1e-3 }, what) };
var cell = { |row, column| views[\table].itemAt(row).strings[column] };
var span = { wave.timeRange[1] - wave.timeRange[0] };
var synth, range, player;

{ Out.kr(meter, A2K.kr(In.ar(out, 2))) }.play(s, addAction: \addAfter);
~waitUntil.({ panel.decayGraph.curve.notEmpty and: { wave.samples.notNil } and: { panel.synth.notNil } }, "the first response");
synth = panel.synth;
~check.(views[\list].items == ["1 <b>hall 100% é.wav", "2 inverter.wav", "10 broken.wav", "more/three.wav"], "the list" + panel.names);
~check.(views[\title].string == panel.names[0] and: { views[\status].string == "stereo, 1.00 s, 48 kHz" }, "the heading");
~check.((panel.decayGraph.headline.asFloat - 1).abs < 0.025 and: { cell.(0, 3) == panel.decayGraph.headline }, "T30 is 1 s");

range = panel.decayGraph.curve;
views[\table].currentItem = views[\table].itemAt(2);
~waitUntil.({ panel.decayGraph.curve != range and: { panel.decayGraph.headline == cell.(2, 3) } }, "the curve at 125 Hz");
range = wave.samples;
views[\channel].valueAction = 1;
~waitUntil.({ panel.analysis.channel == 1 and: { wave.samples.notNil } and: { wave.samples != range } }, "the other channel");

views[\zoom].valueAction = 1;
views[\position].valueAction = 0.5;
~waitUntil.({ wave.samples.size == 33 and: { (wave.timeRange.mean - 0.5).abs < 1e-6 } }, "single samples, in the middle");
~waitUntil.({ wave.samples.maxValue(_.abs).inclusivelyBetween(0.02, 0.035) }, "them to be 30 dB down");
wave.view.mouseDown(200, 50, 0, 0, 2);
~check.(wave.timeRange == [0, 1] and: { views[\zoom].value == 0 }, "a double click shows all");
wave.view.mouseWheel(300, 50, 0, 0, 30);
~check.(span.value < 0.7 and: { views[\zoom].value > 0 }, "the wheel zooms");
range = wave.timeRange;
wave.view.mouseDown(300, 50, 0, 0, 1);
wave.view.mouseMove(250, 50, 0, 1);
~check.(wave.timeRange[0] > range[0] and: { span.value.equalWithPrecision(range[1] - range[0]) }, "a drag moves");

views[\wet].valueAction = 0;
hears.(0.25 * -6.dbamp, "the dry source");
views[\gain].valueAction = 60 / 72;
hears.(0.25, "a gain of 0 dB");
views[\list].valueAction = 1;
views[\wet].valueAction = 1;
hears.(-0.25, "the inverter");
~check.([views[\wetText].string, views[\gainText].string] == ["100 % wet", "0.0 dB"], "the levels show");
~waitUntil.({ panel.decayGraph.headline == "not measurable" and: { cell.(0, 3) == "-" } }, "an impulse to have no decay");

views[\list].valueAction = 2;
~waitUntil.({ views[\status].string.contains("10 broken.wav") }, "the cause");
views[\folder].valueAction = "~/nowhere";
~waitUntil.({ views[\status].string.contains("nowhere: no such") }, "the other cause");
hears.(-0.25, "the inverter to play on");
[0, 1, 0, 3].do { |index| views[\list].valueAction = index };
hears.([0.25, -0.25], "the last choice");
~waitUntil.({ views[\status].string.beginsWith("the first 2 of 3 channels") }, "a word on its channels");
views[\source].valueAction = 3;
hears.(0, "the silent input");
views[\source].valueAction = 2;
~waitUntil.({ levels.value[0].abs > 0.01 }, "notes");
views[\source].valueAction = 0;
views[\browse].doAction;
// As Qt does when the user has chosen.
QObject.heap.detect(_.isKindOf(FileDialog)).slotAt(\virtualSlots).first.value(nil, [~folder +/+ "rooms/more"]);
~waitUntil.({ views[\list].items == ["three.wav"] and: { panel.selected == "three.wav" } }, "another folder");
~check.(panel.synth === synth, "one synth has played throughout");

views[\play].valueAction = 0;
hears.(0, "silence after Stop");
views[\play].valueAction = 1;
hears.([0.25, -0.25], "the same settings after Play");
~waitUntil.({ panel.analysis.notNil and: { s.bufferAllocator.blocks.size == 1 } }, "the pictures to give their buffers back");
CmdPeriod.clearClocks = false;
CmdPeriod.run;
~waitUntil.({ views[\play].value == 0 and: { panel.synth.isNil } }, "the button to follow Cmd-period");
panel.play;
~waitUntil.({ panel.synth.notNil }, "sound again");
panel.close;
// One that is stopped before its first block must end too.
player = VEPReverbPlayer(s, out: out).prepare;
s.sync;
s.makeBundle(nil, { player.play.stop });
~waitUntil.({
	VEPServer(s).stats { |info| stats = info };
	s.sync;
	[stats[\kernels], stats[\units], s.bufferAllocator.blocks.size] == [0, 0, 0]
}, "closing to free everything");
