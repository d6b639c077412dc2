//! VEPConvolution in a synth, for the tests that listen to it.

use vep_harness::{Options, Score, Signal, SynthDef, signals, vep};

pub const EXACT_DB: f64 = -120.0;

/// Adds a unit. Its arguments are controls under their sclang names; `kernel` starts as 1.
pub fn add_convolution(def: &mut SynthDef, input: &[Signal], outputs: usize) -> Vec<Signal> {
    let defaults = [("kernel", 1.0), ("fadeTime", 0.05), ("ringOut", 0.0), ("maxLength", 0.0), ("equalPower", 0.0)];
    let controls = defaults.map(|(name, default)| def.control(name, default)).to_vec();
    def.ar("VEPConvolution", signals![controls, input], outputs)
}

/// One unit, played to the bus `out`.
pub fn convolution(inputs: usize, outputs: usize) -> SynthDef {
    let mut def = SynthDef::new(&format!("convolution-{inputs}-{outputs}"));
    let bus = def.control("out", 0.0);
    let input = def.input(inputs);
    let wet = add_convolution(&mut def, &input, outputs);
    def.output_at(bus, wet);
    def
}

/// Reads a response into an id at some frame.
pub fn load(score: &mut Score, frame: usize, id: usize, response: &[impl AsRef<[f32]>]) {
    let path = score.wav(&format!("kernel-{id}-{frame}.wav"), response);
    score.at(frame, vep!("read", id, path));
}

/// The output of one unit.
#[track_caller]
pub fn render(
    options: Options,
    input: &[Vec<f32>],
    response: &[Vec<f32>],
    outputs: usize,
    frames: usize,
) -> Vec<Vec<f32>> {
    let mut score = Score::new(options);
    load(&mut score, 0, 1, response);
    let render = score.input(input).play(&convolution(input.len(), outputs), 1000, &[]).render(outputs, frames);
    render.console.assert_clean();
    render.output
}

/// The output of a mono unit for each response.
#[track_caller]
pub fn render_each(options: Options, input: &[f32], responses: &[Vec<f32>], frames: usize) -> Vec<Vec<f32>> {
    let mut score = Score::new(options);
    for (index, response) in responses.iter().enumerate() {
        load(&mut score, 0, index, &[response]);
        score.play(&convolution(1, 1), -1, &[("kernel", index as f32), ("out", index as f32)]);
    }
    let render = score.input(&[input]).render(responses.len(), frames);
    render.console.assert_clean();
    render.output
}

/// A number in the reply that a score's `query` or `stats` printed last.
#[track_caller]
pub fn printed_field(console: &str, key: &str) -> f64 {
    let start = format!("{key}=");
    let value = console.split_whitespace().filter_map(|word| word.strip_prefix(&start)).next_back();
    value.and_then(|value| value.parse().ok()).unwrap_or_else(|| panic!("no {key} in:\n{console}"))
}
