//! VEPTransient.

use super::*;

/// The frames at which it fires: at audio rate, at control rate, and at control rate on the input's envelope.
fn triggers(input: &[f32]) -> [Vec<usize>; 3] {
    let mut def = SynthDef::new("detector");
    let (sound, settings) = (def.input(1), signals![7, 0.3, 0.5, 0.05]);
    let envelope = def.kr("Amplitude", signals![sound, 0, 0.05], 1);
    let audio = def.ar("VEPTransient", signals![sound, settings], 1);
    let [control, of_envelope] = [sound, envelope].map(|input| {
        let trigger = def.kr("VEPTransient", signals![input, settings], 1);
        def.ar("T2A", signals![trigger, 0], 1)
    });
    def.output(signals![audio, control, of_envelope]);
    let render = Score::new(Options::default()).input(&[input]).play(&def, 1000, &[]).render(3, input.len());
    render.console.assert_clean();
    [0, 1, 2].map(|channel| (0..input.len()).filter(|&frame| render.output[channel][frame] > 0.0).collect())
}

#[test]
fn it_finds_the_onsets_of_a_drum_pattern_within_ten_milliseconds() {
    let (samples, onsets) = drums(20 * RATE);
    let [audio, control, of_envelope] = triggers(&samples);
    for (name, fired) in [("audio", &audio), ("envelope", &of_envelope)] {
        let is_found = |onset: &&usize| fired.iter().any(|frame| frame.abs_diff(**onset) <= RATE / 100);
        let found = onsets.iter().filter(is_found).count();
        println!("{name}: {found} of {} onsets in {} triggers", onsets.len(), fired.len());
        assert!(found * 100 >= onsets.len() * 95, "{name}: {found} of {}", onsets.len());
        // The first trigger is the start of the noise floor. Each other one belongs to a drum of its own.
        let drum_of = |frame: &usize| onsets.iter().position(|onset| frame.abs_diff(*onset) <= RATE / 50);
        let drums: Option<Vec<usize>> = fired[1..].iter().map(drum_of).collect();
        assert!(drums.is_some_and(|drums| drums.is_sorted_by(|a, b| a < b)), "{name}: {fired:?}");
    }
    assert_eq!(control, audio.iter().map(|frame| frame / 64 * 64).collect::<Vec<_>>());
}

#[test]
fn it_finds_nothing_in_a_steady_tone_after_its_start() {
    let sines = [20.0, 55.0, 440.0, 12_345.0].map(|hertz| sine(hertz, RATE as u32, 2 * RATE));
    let sawtooth = (0..2 * RATE).map(|frame| (frame % 1_200) as f32 / 600.0 - 1.0).collect();
    for (index, tone) in sines.into_iter().chain([sawtooth, pad(2 * RATE)]).enumerate() {
        let [audio, ..] = triggers(&[vec![0.0; 1_000], tone].concat());
        assert!(matches!(audio[..], [1_000..1_048]), "tone {index}: {audio:?}");
    }
}
