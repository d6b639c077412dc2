//! VEPCross and VEPTransient in a real server.

mod detector;
mod exactness;
mod language;
mod level;
mod safety;

use std::f64::consts::TAU;
use vep_harness::{Options, Score, SynthDef, convolve, mix, noise, signals, sine};

const RATE: usize = 48_000;
const WILD: [f32; 7] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0, 0.0, 1e-40];

/// What cuts the segments.
#[derive(Clone, Copy)]
enum Cuts<'a> {
    /// Audio-rate `trig` and `trigB`.
    At(&'a [usize], &'a [usize]),
    /// `trig` at control rate.
    InBlocks(&'a [usize]),
    Attacks,
}

fn pulses(at_frames: &[usize], frames: usize) -> Vec<f32> {
    let mut samples = vec![0.0; frames];
    at_frames.iter().for_each(|&frame| samples[frame] = 1.0);
    samples
}

/// A score in which node 1000 is a VEPCross with its defaults, but for `controls`.
fn score(options: Options, a: &[f32], b: &[f32], cuts: Cuts, controls: &[(&str, f32)]) -> Score {
    let mut def = SynthDef::new("cross");
    let input = def.input(4);
    let (triggers, frames) = match cuts {
        Cuts::At(of_a, of_b) => ([input[2], input[3]], [of_a, of_b]),
        Cuts::InBlocks(frames) => ([def.kr("A2K", input[2], 1)[0], input[3]], [frames, &[]]),
        Cuts::Attacks => {
            let detect = |side: usize| def.ar("VEPTransient", signals![input[side], 7, 0.3, 0.5, 0.05], 1)[0];
            ([0, 1].map(detect), [&[][..]; 2])
        }
    };
    let [max_length, max_events, normalize, independent, hold] =
        [("maxLength", 1.5), ("maxEvents", 10.0), ("normalize", 1.0), ("independent", 0.0), ("hold", 0.0)]
            .map(|(name, default)| def.control(name, default));
    let inputs = signals![input[..2], triggers[0], max_length, max_events, normalize, independent, triggers[1], hold];
    let wet = def.ar("VEPCross", inputs, 1);
    def.output(&wet);
    let mut score = Score::new(options);
    score.input(&[a, b, &pulses(frames[0], a.len()), &pulses(frames[1], a.len())]).play(&def, 1000, controls);
    score
}

fn render_with(options: Options, a: &[f32], b: &[f32], cuts: Cuts, controls: &[(&str, f32)]) -> Vec<f32> {
    let mut render = score(options, a, b, cuts, controls).render(1, a.len());
    render.console.assert_clean();
    render.output.remove(0)
}

fn render(a: &[f32], b: &[f32], cuts: Cuts, controls: &[(&str, f32)]) -> Vec<f32> {
    render_with(Options::default(), a, b, cuts, controls)
}

fn event(start: usize, a: &[f32], b: &[f32]) -> Vec<f64> {
    [vec![0.0; start], convolve(a, b)].concat()
}

/// The events between each edge and the next.
fn events(a: &[f32], b: &[f32], edges: &[usize]) -> Vec<f64> {
    mix(edges.windows(2).map(|edge| event(edge[0], &a[edge[0]..edge[1]], &b[edge[0]..edge[1]])))
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * gain).collect()
}

fn level(samples: &[f32]) -> f64 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// The amplitude at one frequency, under a Hann window.
fn amplitude_at(samples: &[f32], hertz: f64) -> f64 {
    let [re, im] = [f64::cos, f64::sin].map(|wave| {
        let term = |(frame, &sample): (usize, &f32)| {
            let window = 1.0 - (TAU * frame as f64 / samples.len() as f64).cos();
            f64::from(sample) * window * wave(TAU * hertz * frame as f64 / RATE as f64)
        };
        samples.iter().enumerate().map(term).sum::<f64>()
    });
    2.0 * re.hypot(im) / samples.len() as f64
}

/// Kick, snare and hi-hat at 120 beats a minute, loosely played over a noise floor, and their onsets.
fn drums(frames: usize) -> (Vec<f32>, Vec<usize>) {
    let mut random = fastrand::Rng::with_seed(3);
    let mut samples = scaled(&noise(4, frames), 1e-3);
    let mut onsets = Vec::new();
    for (step, drum) in "k.h.s.hkk.h.s.hs".chars().cycle().take(frames / 6_000 - 1).enumerate() {
        let (gain, decay_seconds, hertz, noisiness) = match drum {
            'k' => (0.7, 0.05, 55.0, 0.0),
            's' => (0.7, 0.04, 190.0, 0.6),
            'h' => (0.6, 0.015, 0.0, 1.0),
            _ => continue,
        };
        let (onset, gain) = (step * 6_000 + random.usize(500..1_000), gain * (0.8 + 0.2 * random.f64()));
        for (frame, sample) in samples[onset..].iter_mut().take(RATE / 2).enumerate() {
            let time = frame as f64 / RATE as f64;
            let body = (TAU * hertz * (time + 0.02 * (1.0 - (-time / 0.02).exp()))).sin();
            let sound = (1.0 - noisiness) * body + noisiness * (2.0 * random.f64() - 1.0);
            *sample += (gain * sound * (-time / decay_seconds).exp()) as f32;
        }
        onsets.push(onset);
    }
    (samples, onsets)
}

/// A chord of soft sawtooth waves.
fn pad(frames: usize) -> Vec<f32> {
    let partials = [220.0, 277.2, 329.6].into_iter().flat_map(|hertz| (1..6).map(move |number| (hertz, number)));
    let waves = partials.map(|(hertz, number)| {
        let wave = sine(hertz * f64::from(number), RATE as u32, frames);
        wave.into_iter().map(|sample| 0.1 * f64::from(sample) / f64::from(number)).collect()
    });
    mix(waves).into_iter().map(|sample| sample as f32).collect()
}
