//! Stand-ins for the reader's own files, made from the names that the examples use.

use std::fs;
use std::path::Path;
use vep_harness::{convolve, decaying_noise, read_wav, write_wav};

/// From the package libmysofa1.
const SOFA: &str = "/usr/share/libmysofa/default.sofa";

/// Words that make a path a room's.
const ROOM_WORDS: [&str; 6] = ["hall", "cave", "church", "plate", "room", "rooms"];
/// 29 dB, as the loudest of the public rooms that were tried.
const ROOM_GAIN: f32 = 28.0;

/// Whether a path in the home folder is one that the reader brings.
pub fn is_readers(name: &str) -> bool {
    name.starts_with("responses") || name.starts_with("sounds")
}

pub fn is_room(name: &str) -> bool {
    let is_sound = Path::new(name).extension().is_none_or(|extension| extension != "conf" && extension != "sofa");
    name.starts_with("responses") && is_sound && words(name).any(|word| ROOM_WORDS.contains(&word))
}

/// Makes the reader's file `name`. A room is made of `real_room`, if there is one.
pub fn provide(name: &str, home: &Path, real_room: Option<&Path>) {
    let (path, stem) = (home.join(name), Path::new(name).file_stem().unwrap().to_string_lossy());
    match real_room {
        _ if !is_room(name) => make(&path, &|count| noise_channels(count, 1.0)),
        None => make(&path, &|count| noise_channels(count, ROOM_GAIN)),
        // A name that says nothing of its channels takes the file as it is.
        Some(room) if ROOM_WORDS.contains(&&*stem) && path.extension().is_some() => {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, fs::read(room).unwrap()).unwrap();
        }
        Some(room) => make(&path, &|count| {
            let (channels, sample_rate) = read_wav(room);
            (channels.into_iter().cycle().take(count as usize).collect(), sample_rate)
        }),
    }
}

/// Channels, and their rate.
type Sound = (Vec<Vec<f32>>, u32);

fn noise_channels(count: u64, gain: f32) -> Sound {
    let channel = |seed| decaying_noise(seed, 24_000).iter().map(|sample| gain * sample).collect();
    ((0..count).map(channel).collect(), 48_000)
}

/// `sound` gets the number of channels.
fn make(path: &Path, sound: &dyn Fn(u64) -> Sound) {
    if path.is_file() {
        return;
    }
    let folder = path.parent().unwrap();
    fs::create_dir_all(folder).unwrap();
    match path.extension().and_then(|extension| extension.to_str()) {
        None => (0..3).for_each(|index| make(&path.join(format!("{index}.wav")), sound)),
        Some("sofa") => _ = fs::copy(SOFA, path).expect("libmysofa1 is installed"),
        Some("conf") => {
            make(&folder.join("jconvolver.wav"), sound);
            let routes = [1, 2].map(|n| format!("/impulse/read {n} {n} 1 0 0 0 {n} jconvolver.wav\n")).concat();
            fs::write(path, format!("/convolver/new 2 2 256 48000\n{routes}")).unwrap();
        }
        // libsndfile goes by a file's contents, so a WAV can stand in for any format.
        Some(_) => {
            let name = path.file_stem().unwrap().to_string_lossy().to_lowercase();
            let (channels, sample_rate) = match &*name {
                "sweep" => (vec![sweep()], 48_000),
                "recorded-sweep" => (vec![recorded_sweep(0), recorded_sweep(1)], 48_000),
                _ => sound(channels(&name)),
            };
            write_wav(path, sample_rate, &channels);
        }
    }
}

/// Linear, over half a second and the whole band.
fn sweep() -> Vec<f32> {
    (0..24_000).map(|frame| 0.1 * (std::f64::consts::PI * f64::from(frame * frame) / 48_000.0).sin() as f32).collect()
}

fn recorded_sweep(seed: u64) -> Vec<f32> {
    convolve(&sweep(), &decaying_noise(seed, 24_000)).into_iter().map(|sample| sample as f32).collect()
}

fn channels(name: &str) -> u64 {
    let count = |word: &str| match word {
        "mono" | "left" | "right" => Some(1),
        "hesuvi" => Some(14),
        _ => word.strip_suffix("ch")?.parse().ok(),
    };
    words(name).find_map(count).unwrap_or(2)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|character: char| !character.is_alphanumeric())
}
