//! Files that can be read in more than one way: what plays, and what the server and `vep` say about it.

mod folders;
mod lists;
mod sofa;

use std::path::{Path, PathBuf};
use std::process::Command;

use vep_harness::{
    Options, Score, SynthDef, assert_close, decaying_noise, impulse, msg, plugin, read_wav, signals, vep, widen,
    write_wav,
};

use super::{Ears, binaural};

const TAPS: usize = 40;
const TURN_FRAMES: usize = 128;

/// Where a response must be heard.
#[derive(Clone, Copy, Debug)]
enum At {
    Source(f32, f32),
    Head(f32, f32),
    Index(usize),
}

/// One way to open one file.
struct Case {
    path: PathBuf,
    /// Keys and values in turn.
    keys: Vec<&'static str>,
    /// Some words of the description.
    facts: &'static str,
    /// A part of each line that is printed, in order. No other line may be.
    lines: Vec<&'static str>,
    spots: Vec<(At, Ears)>,
}

impl Case {
    fn new(path: &Path, keys: &'static str, facts: &'static str) -> Self {
        Self { path: path.into(), keys: keys.split_whitespace().collect(), facts, lines: Vec::new(), spots: Vec::new() }
    }

    fn says(mut self, line: &'static str) -> Self {
        self.lines.push(line);
        self
    }

    fn plays(mut self, spots: impl IntoIterator<Item = (At, Ears)>) -> Self {
        self.spots.extend(spots);
        self
    }

    #[track_caller]
    fn assert_told(&self, description: &str, lines: &[&str]) {
        let Self { path, keys, .. } = self;
        for fact in self.facts.split_whitespace() {
            assert!(description.split(' ').any(|own| own == fact), "{path:?} {keys:?}: no {fact} in {description}");
        }
        let agree =
            lines.len() == self.lines.len() && lines.iter().zip(&self.lines).all(|(line, part)| line.contains(part));
        assert!(agree, "{path:?} {keys:?}: {lines:#?} should say {:#?}", self.lines);
    }

    #[track_caller]
    fn assert_heard(&self, (at, wanted): &(At, Ears), found: &[Vec<f32>]) {
        println!("{:?} {:?} at {at:?}", self.path, self.keys);
        assert_eq!(found.len(), wanted.len());
        found.iter().zip(wanted).for_each(|(found, wanted)| assert_close(found, &widen(wanted), -100.0));
    }

    fn vep(&self, words: &[&str], paths: &[&Path]) -> (String, String) {
        let flags = self.keys.chunks(2).map(|pair| format!("--{}={}", pair[0], pair[1]));
        let output = Command::new(plugin::command().unwrap()).args(words).args(flags).args(paths).output().unwrap();
        let [results, lines] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{:?} {:?}: {lines}", self.path, self.keys);
        (results, lines)
    }
}

/// Unlike that of any other number, and as loud in both ears.
fn tagged(number: usize) -> Ears {
    let left = decaying_noise(number as u64, TAPS);
    vec![left.clone(), left.iter().map(|tap| -tap).collect()]
}

fn write(path: PathBuf, ears: &[Vec<f32>]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    write_wav(path, 48_000, ears);
}

fn check(cases: &[Case]) {
    check_server(cases);
    cases.iter().for_each(check_command);
}

fn check_server(cases: &[Case]) {
    let mut morph = SynthDef::new("morph");
    let inputs = signals![morph.control("set", 0.0), morph.control("index", 0.0), 0.0, morph.input(1)];
    let ears = morph.ar("VEPMorph", inputs, 2);
    morph.output(&ears);
    let binaural = binaural();

    let mut score = Score::new(Options::default());
    let mut turns = 0;
    for (id, case) in (0..).zip(cases) {
        score.send(vep!("readSet", id, &case.path, case.keys.clone())).send(vep!("query", id));
    }
    for (id, case) in cases.iter().enumerate() {
        for (at, _) in &case.spots {
            let (def, aim) = match *at {
                At::Source(azimuth, elevation) => (&binaural, vec![("azimuth", azimuth), ("elevation", elevation)]),
                At::Head(yaw, pitch) => (&binaural, vec![("yaw", yaw), ("pitch", pitch)]),
                At::Index(index) => (&morph, vec![("index", index as f32)]),
            };
            let controls = [aim, vec![("set", id as f32), ("interpolate", 0.0), ("fadeTime", 0.0)]].concat();
            let node = 1000 + turns as i32;
            score
                .play_at(turns * TURN_FRAMES, def, node, &controls)
                .at((turns + 1) * TURN_FRAMES, msg!("/n_free", node));
            turns += 1;
        }
    }
    let render = score.input(&[impulse(0, TURN_FRAMES).repeat(turns)]).render(2, turns * TURN_FRAMES);
    let is_warning = |line: &&str| line.starts_with("vep: warning: ");
    assert!(render.console.complaints().iter().all(is_warning), "{}", render.console);

    let lines: Vec<_> = render.console.lines().filter(|line| line.starts_with("vep")).collect();
    let mut lines = lines.split_inclusive(|line| line.contains("kind=set"));
    let mut heard = render.output[0].chunks(TURN_FRAMES).zip(render.output[1].chunks(TURN_FRAMES));
    for case in cases {
        let (description, own) = lines.next().unwrap().split_last().unwrap();
        case.assert_told(description, own);
        for (spot, (left, right)) in case.spots.iter().zip(&mut heard) {
            case.assert_heard(spot, &[left.to_vec(), right.to_vec()]);
        }
    }
}

fn check_command(case: &Case) {
    let (json, lines) = case.vep(&["info", "--json"], &[&case.path]);
    let fields: serde_json::Map<String, serde_json::Value> = serde_json::from_str(&json).unwrap();
    let words: Vec<_> = fields.iter().map(|(key, value)| format!("{key}={value}").replace('"', "")).collect();
    case.assert_told(&words.join(" "), &lines.lines().collect::<Vec<_>>());

    let folder = tempfile::tempdir().unwrap();
    let [click, output] = ["click.wav", "out.wav"].map(|name| folder.path().join(name));
    write_wav(&click, 48_000, &[[1.0]]);
    // The server has played them all.
    if let Some(spot) = case.spots.last() {
        let aim = match spot.0 {
            At::Source(azimuth, elevation) => format!("--nearest --azimuth={azimuth} --elevation={elevation}"),
            At::Head(yaw, pitch) => format!("--nearest --yaw={yaw} --pitch={pitch}"),
            At::Index(index) => format!("--index={index}"),
        };
        let words: Vec<_> = ["render", "-y"].into_iter().chain(aim.split(' ')).collect();
        let (_, printed) = case.vep(&words, &[&click, &case.path, &output]);
        assert!(case.lines.iter().all(|line| printed.contains(line)), "{printed}");
        case.assert_heard(spot, &read_wav(&output).0);
    }
}
