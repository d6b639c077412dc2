//! Stand-ins for the reader's own files, made from the names that the examples use.

use std::fs;
use std::path::Path;
use vep_harness::{convolve, decaying_noise, write_wav};

/// From the package libmysofa1.
const SOFA: &str = "/usr/share/libmysofa/default.sofa";

/// Makes every file that `code` names under `~/responses/` or `~/sounds/`.
pub fn provide(code: &str, home: &Path) {
    let names = code.split("\"~/").skip(1).filter_map(|rest| rest.split('"').next());
    for name in names.filter(|name| name.starts_with("responses") || name.starts_with("sounds")) {
        make(&home.join(name));
    }
}

fn make(path: &Path) {
    if path.is_file() {
        return;
    }
    let folder = path.parent().unwrap();
    fs::create_dir_all(folder).unwrap();
    match path.extension().and_then(|extension| extension.to_str()) {
        None => (0..3).for_each(|index| make(&path.join(format!("{index}.wav")))),
        Some("sofa") => _ = fs::copy(SOFA, path).expect("libmysofa1 is installed"),
        Some("conf") => {
            make(&folder.join("jconvolver.wav"));
            let routes = [1, 2].map(|n| format!("/impulse/read {n} {n} 1 0 0 0 {n} jconvolver.wav\n")).concat();
            fs::write(path, format!("/convolver/new 2 2 256 48000\n{routes}")).unwrap();
        }
        // libsndfile goes by a file's contents, so a WAV can stand in for any format.
        Some(_) => {
            let name = path.file_stem().unwrap().to_string_lossy().to_lowercase();
            let sound = match &*name {
                "sweep" => vec![sweep()],
                "recorded-sweep" => vec![recorded_sweep(0), recorded_sweep(1)],
                _ => (0..channels(&name)).map(|seed| decaying_noise(seed, 24_000)).collect(),
            };
            write_wav(path, 48_000, &sound);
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
    name.split(|character: char| !character.is_alphanumeric()).find_map(count).unwrap_or(2)
}
