//! `normalize loudness`, `normalize` for sets, and the `loudness` of descriptions.

use super::meters::{loudness_db, pink_noise, speech_noise};
use super::*;
use crate::rig::{convolution, printed_field};
use crate::sets::morph::morph;
use crate::sets::{binaural, grid, source_set};
use vep_harness::{Rate, SynthDef, msg, peak, signals};

const NOISE_FRAMES: usize = 144_000;
const SAFE: &str = "stereo 1 normalize loudness";

/// By how many dB each kernel makes a signal at both its inputs louder, and what its description says.
fn gains_db(mut score: Score, commands: &[OscMessage], input: &[f32], tail_frames: usize) -> Vec<[f64; 2]> {
    for (number, command) in commands.iter().enumerate() {
        let mut command = command.clone();
        command.args[2] = (number as i32).into();
        score.send(command).send(vep!("query", number));
        score.play(&convolution(2, 2), -1, &[("kernel", number as f32), ("out", 2.0 * number as f32)]);
    }
    let render = score.input(&[input, input]).render(2 * commands.len(), input.len() + tail_frames);
    render.console.assert_clean();
    let described = descriptions(&render.console).into_iter().map(|line| printed_field(line, "loudness"));
    let dry_db = loudness_db(&[input, input]);
    render.output.chunks(2).zip(described).map(|(wet, described)| [loudness_db(wet) - dry_db, described]).collect()
}

fn dark(samples: Vec<f32>) -> Vec<f32> {
    let mut state = 0.0;
    let smooth = |sample| {
        state = 0.98 * state + sample;
        state
    };
    samples.into_iter().map(smooth).collect()
}

#[test]
fn pink_noise_keeps_its_loudness_and_the_description_tells_any_gain() {
    let score = Score::default();
    let hall = |seed| room(seed, 1.0, 3.0, 12_000);
    let files = [
        score.wav("mono.wav", &[dark(hall(1))]),
        score.wav("lopsided.wav", &[hall(1), room(2, 0.0, 0.01, 12_000)]),
        score.wav("true.wav", &[1, 2, 3, 4].map(hall)),
        score.wav("alike.wav", &[1, 2, 1, 2].map(hall)),
        score.wav("click.wav", &[[0.001]]),
    ];
    let mut sources: Vec<_> = files.iter().map(|path| vep!("read", 0, path)).collect();
    sources.push(vep!("generate", 0, 0.4, "highCut", 500, "width", 2));
    let keys = ["", SAFE, "normalize loudness gain -6dB"];
    let commands: Vec<_> = sources.iter().flat_map(|source| keys.map(|keys| with(source.clone(), keys))).collect();
    let gains = gains_db(score, &commands, &pink_noise(1, NOISE_FRAMES), 24_000);
    assert_eq!(gains.len(), commands.len());
    for (gains, source) in gains.chunks(3).zip(sources) {
        assert!(gains.iter().all(|[heard, described]| (heard - described).abs() < 0.5), "{source:?}: {gains:?}");
        assert_eq!([gains[1][1], gains[2][1]], [0.0, -6.0]);
    }
}

#[test]
fn a_set_by_direction_gets_one_factor_whatever_its_cache() {
    let input = pink_noise(1, 48_000);
    // The left half is 6 dB louder than the right.
    let ears = |[azimuth, _]: [f32; 2]| vec![vec![if azimuth < 180.0 { 20.0 } else { 10.0 }; 1]; 2];
    let heard = |keys: &str| {
        let mut score = Score::default();
        score.send(with(source_set(score.folder(), 7, &grid(30, -60), ears), keys)).send(vep!("query", 7));
        score.input(&[&input]).play(&binaural(), 1000, &[("azimuth", 90.0)]);
        let render = score.at(24_000, msg!("/n_set", 1000, "azimuth", 270)).render(2, 48_000);
        render.console.assert_clean();
        (
            [12_000, 36_000].map(|frame| render.output[0][frame] / input[frame]),
            printed_field(&render.console, "loudness"),
        )
    };
    let mean = 250f32.sqrt();
    assert!((heard("").1 - 20.0 * f64::from(mean).log10()).abs() < 0.5);
    for (keys, left) in
        [("normalize loudness", 20.0 / mean), ("normalize 1 gain -0.5", -10.0 / mean), ("normalize peak", 1.0)]
    {
        let ([loud, quiet], _) = heard(keys);
        assert!((loud / left - 1.0).abs() < 0.06 && (loud / quiet - 2.0).abs() < 1e-3, "{keys}: {loud}, {quiet}");
    }
    assert_eq!(heard("normalize loudness memory 0").0, heard("normalize loudness").0);
}

#[test]
fn each_response_of_an_indexed_set_gets_its_own_factor() {
    let input = pink_noise(1, NOISE_FRAMES);
    for index in [0.0, 1.0] {
        let mut score = Score::default();
        std::fs::create_dir(score.folder().join("row")).unwrap();
        score.wav("row/0.wav", &[1, 2].map(|seed| dark(room(seed, 1.0, 3.0, 6000))));
        score.wav("row/1.wav", &[3, 4].map(|seed| room(seed, 0.001, 0.001, 6000)));
        score.send(vep!("readSet", 7, "row", "normalize", "loudness")).send(vep!("query", 7));
        let render = score.input(&[&input]).play(&morph(1, 2), 1000, &[("index", index)]).render(2, 151_000);
        assert!((loudness_db(&render.output) - loudness_db(&[&input, &input])).abs() < 0.5);
        assert_eq!(printed_field(&render.console, "loudness"), 0.0);
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_rooms_keep_the_loudness_of_pink_noise_and_of_speech() {
    let commands: Vec<_> = real_rooms().iter().map(|path| with(vep!("read", 0, path), SAFE)).collect();
    let mut def = SynthDef::new("pink");
    def.unit("RandSeed", Rate::Scalar, signals![1, 7], 1);
    let pink = def.ar("PinkNoise", signals![], 1);
    def.output(pink);
    let servers_pink = Score::default().play(&def, 1000, &[]).render(1, NOISE_FRAMES).output.remove(0);
    for (input, limit_db) in [(servers_pink, 1.0), (speech_noise(2, NOISE_FRAMES), 6.0)] {
        let gains: Vec<_> = gains_db(Score::default(), &commands, &input, 192_000).iter().map(|it| it[0]).collect();
        println!("{gains:.2?}");
        assert!(gains.len() == commands.len() && gains.iter().all(|db| db.abs() < limit_db), "{gains:.1?}");
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn one_synth_goes_through_all_real_rooms_with_no_gap_and_no_click() {
    const STAY: usize = 48_000;
    let (mut score, rooms) = (Score::default(), real_rooms());
    for (number, path) in rooms.iter().enumerate() {
        score.at(number * STAY, with(vep!("read", 1, path), SAFE));
    }
    // Its energy lies far below that of a click.
    let mut input = dark(dark(dark(speech_noise(1, rooms.len() * STAY))));
    let scale = 0.25 / peak(&input);
    input.iter_mut().for_each(|sample| *sample *= scale);
    score.input(&[&input]).play(&convolution(1, 2), 1000, &[("fadeTime", 0.1), ("ringOut", 1.0)]);
    let render = score.render(2, input.len());
    render.console.assert_clean();
    for output in &render.output {
        let peaks: Vec<_> = output[STAY / 2..].chunks(2400).map(peak).collect();
        assert!(peaks.iter().all(|peak| (0.005..1.0).contains(peak)), "{peaks:.3?}");
        let bends: Vec<_> = output[STAY / 2..].windows(3).map(|it| it[0] - 2.0 * it[1] + it[2]).collect();
        assert!(peak(&bends) < 1e-3, "{}", peak(&bends));
    }
}
