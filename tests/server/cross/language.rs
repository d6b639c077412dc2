//! The classes and the panel.

use vep_harness::Sclang;

#[test]
fn the_classes_fill_in_detectors_and_keep_the_input_order() {
    let script = r#"
        var unitsOf = { |graph| SynthDef(\test, { Out.ar(0, graph.value) }).children };
        var crossOf = { |graph| unitsOf.(graph).detect(_.isKindOf(VEPCross)).inputs };
        var inputs = crossOf.({ VEPCross.ar(Saw.ar, Pulse.ar) });
        ~check.(inputs[2].inputs == [inputs[0], 7, 0.3, 0.5, 0.05], "a detector listens to a");
        ~check.(inputs[7].class == VEPTransient and: { inputs[7].inputs[0] === inputs[1] }, "another to b");
        ~check.(inputs[[3, 4, 5, 6, 8]] == [1.5, 10, 1, 0, 0], "the defaults hold");
        inputs = crossOf.({ VEPCross.ar(Saw.ar, LFSaw.kr, Impulse.kr(2), 3, 4, 2, true, hold: 2) });
        ~check.(inputs[1].rate == \audio and: { inputs[2].class == Impulse }, "b is raised to audio rate");
        ~check.(inputs.drop(3) == [3, 4, 2, 1, 0, 2], "a trigger replaces both detectors");
        inputs = unitsOf.({ VEPCross.ar(Saw.ar([50, 60]), Pulse.ar, mul: 0.5) }).collect(_.class);
        ~check.([VEPCross, VEPTransient].collect(inputs.occurrencesOf(_)) == [2, 3], "arrays expand");
    "#;
    Sclang::new().without_plugin().run(script).assert_clean();
}

#[test]
fn the_panel_drives_its_synth_and_lights_its_lamps() {
    let script = r#"
        var bus = Bus.audio(s, 2), meter = Bus.control(s), level, serverValue, panel, dark, isLit;
        panel = VEPCrossPanel(s, { Decay.ar(Impulse.ar(4), 0.1) * WhiteNoise.ar(0.3) }, { DC.ar(0.25) }, bus);
        dark = panel.lamps[0].background;
        isLit = { |index| panel.lamps[index].background != dark };
        { Out.kr(meter, A2K.kr(In.ar(bus))) }.play(s, addAction: \addAfter);
        level = { meter.get { |value| ~level = value }; s.sync; ~level ? 0 };
        serverValue = { |name| ~value = nil; panel.synth.get(name, { |value| ~value = value }); s.sync; ~value };

        ~waitUntil.({ panel.synth.notNil and: { level.value.abs > 0.001 } }, "the convolution to sound");
        ~waitUntil.({ isLit.(0) }, "a's lamp to light");
        ~waitUntil.({ isLit.(0).not }, "a's lamp to go out");
        ~waitUntil.({ isLit.(0) and: { isLit.(1).not } }, "a's lamp to light alone");
        ~check.(panel.controls.size == 21, "every control has a view");
        panel.controls.keysValuesDo { |name, view|
            var before = panel.get(name);
            view.valueAction = if(view.isKindOf(Slider)) { 0.37 } { 1 };
            ~check.(panel.get(name) != before, name + "follows its view");
            ~check.(serverValue.(name).equalWithPrecision(panel.get(name), 1e-4), name + "reaches the server");
        };

        panel.set(\wet, -inf, \dryA, -inf, \clickA, -inf, \clickB, -inf, \dryB, -6, \gainB, 99, \volume, -24);
        ~check.(panel.controls[\gainB].value == 1, "a value is kept in range, and moves its slider");
        ~waitUntil.({ level.value.equalWithPrecision(0.25 * -6.dbamp, 1e-4) }, "dry b alone, at its level");
        ~check.(try { panel.set(\loudness, 1) } { |error| error.what.contains("loudness") }, "a wrong name is refused");

        panel.playButton.valueAction = 0;
        ~waitUntil.({ level.value == 0 }, "silence after Stop");
        panel.playButton.valueAction = 1;
        ~waitUntil.({ level.value.equalWithPrecision(0.25 * -6.dbamp, 1e-4) }, "the same settings after Play");
        panel.synth.free;
        ~waitUntil.({ panel.playButton.value == 0 }, "the button to notice that the synth has gone");
        s.bind { panel.prStartSynth; panel.synth.onFree { ~hasEnded = true }; panel.stop };
        ~waitUntil.({ ~hasEnded == true }, "a synth that was stopped before its first block to end");
        panel.play;
        ~waitUntil.({ level.value > 0.1 }, "sound again");
        panel.close;
        ~waitUntil.({ level.value == 0 }, "silence after closing");
    "#;
    Sclang::new().live().display().run(script).assert_clean();
}
