//! Sets, and the units that play them.

mod budgets;
mod classes;
mod commands;
mod damage;
mod directions;
mod interpolation;
pub mod morph;
pub mod morph_switches;
mod motion;
mod readings;

use std::path::{Path, PathBuf};

use vep_harness::{OscMessage, Score, SynthDef, decaying_noise, msg, signals, vep, write_wav};

const SET: i32 = 7;
const NODE: i32 = 1000;
const SOURCE_PATTERN: &str = "{azimuth}_{elevation}.wav";
const HEAD_PATTERN: &str = "{yaw}_{pitch}.wav";
const ANGLES: [&str; 5] = ["azimuth", "elevation", "yaw", "pitch", "roll"];

type Ears = Vec<Vec<f32>>;

pub fn binaural() -> SynthDef {
    let mut def = SynthDef::new("binaural");
    let (input, set, angles) =
        (def.input(1), def.control("set", SET as f32), ANGLES.map(|name| def.control(name, 0.0)));
    let inputs = signals![input, set, angles.to_vec(), def.control("interpolate", 1.0), def.control("fadeTime", 0.005)];
    let ears = def.ar("VEPBinaural", inputs, 2);
    def.output(&ears);
    def
}

/// Azimuths and elevations: every `step_degrees`, from `lowest_degrees` up to below the pole.
pub fn grid(step_degrees: usize, lowest_degrees: i32) -> Vec<[f32; 2]> {
    let row = |elevation: i32| (0..360).step_by(step_degrees).map(move |azimuth| [azimuth as f32, elevation as f32]);
    (lowest_degrees..90).step_by(step_degrees).flat_map(row).collect()
}

fn ring(step_degrees: usize) -> Vec<[f32; 2]> {
    grid(step_degrees, 0).into_iter().filter(|direction| direction[1] == 0.0).collect()
}

/// Unlike that of any other direction.
pub fn noise_ears([azimuth, elevation]: [f32; 2], frames: usize) -> Ears {
    let seed = (azimuth.rem_euclid(360.0) * 1000.0 + elevation + 90.0) as u64;
    [0, 1].map(|ear| decaying_noise(2 * seed + ear, frames)).into()
}

fn file_of(folder: &Path, [azimuth, elevation]: [f32; 2]) -> PathBuf {
    folder.join(format!("{azimuth}_{elevation}.wav"))
}

/// A folder with a file for each direction, named as both patterns expect.
fn write_set(folder: PathBuf, sample_rate: u32, directions: &[[f32; 2]], ears: impl Fn([f32; 2]) -> Ears) -> PathBuf {
    std::fs::create_dir_all(&folder).unwrap();
    for &direction in directions {
        write_wav(file_of(&folder, direction), sample_rate, &ears(direction));
    }
    folder
}

/// Writes a set of source directions at 48 kHz, and gives the command that opens it.
pub fn source_set(parent: &Path, id: i32, directions: &[[f32; 2]], ears: impl Fn([f32; 2]) -> Ears) -> OscMessage {
    vep!(
        "readSet",
        id,
        write_set(parent.join(format!("set-{id}")), 48_000, directions, ears),
        "pattern",
        SOURCE_PATTERN
    )
}

pub fn with_memory(mut read_set: OscMessage, mebibytes: f32) -> OscMessage {
    read_set.args.extend(msg!("", "memory", mebibytes).args);
    read_set
}

/// Sends an impulse through one synth at each list of angles, and gives what comes out.
fn responses_at(score: &mut Score, controls: &[(&str, f32)], poses: &[impl AsRef<[f32]>], frames: usize) -> Vec<Ears> {
    let spacing = frames.next_multiple_of(64);
    let impulses: Vec<f32> = (0..poses.len() * spacing).map(|frame| f32::from(frame % spacing == 0)).collect();
    score.input(&[&impulses]).play(&binaural(), NODE, &[controls, &[("fadeTime", 0.0)]].concat());
    for (number, pose) in poses.iter().enumerate() {
        for (name, degrees) in ANGLES.iter().zip(pose.as_ref()) {
            score.at(number * spacing, msg!("/n_set", NODE, name, degrees));
        }
    }
    let render = score.render(2, impulses.len());
    render.console.assert_clean();
    let cut = |number: usize| render.output.iter().map(|ear| ear[number * spacing..][..frames].to_vec()).collect();
    (0..poses.len()).map(cut).collect()
}

#[track_caller]
fn assert_ears(actual: &[Vec<f32>], expected: &[Vec<f32>], limit_db: f64) {
    for (actual, expected) in actual.iter().zip(expected) {
        vep_harness::assert_close(actual, &vep_harness::widen(expected), limit_db);
    }
}

/// The output over `frames` is the whole input through these responses.
#[track_caller]
fn assert_plays(output: &[Vec<f32>], input: &[f32], ears: &[Vec<f32>], frames: std::ops::Range<usize>) {
    for (output, ear) in output.iter().zip(ears) {
        vep_harness::assert_close(&output[frames.clone()], &vep_harness::convolve(input, ear)[frames.clone()], -120.0);
    }
}
