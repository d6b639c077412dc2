//! What h5py finds in a SOFA file.

use std::f64::consts::TAU;
use std::path::Path;

use serde_json::{Value, json};

/// For [`Measurement::error_db`]: a delay that is 0.05 frame off errs by about -23 dB.
pub const FRACTIONAL_LIMIT_DB: f64 = -30.0;

/// A SOFA file as an independent reader sees it.
pub struct Reference {
    /// In hertz.
    pub sample_rate: f64,
    /// Its dimension M.
    pub measurement_count: usize,
    taps: usize,
    /// The least and the most `Data.Delay` in the file.
    delay_frames: [f64; 2],
    /// All, or 64 spread from the first to the last.
    pub measurements: Vec<Measurement>,
}

impl Reference {
    /// What a set adds to every delay, so that none is negative.
    pub fn common_delay_frames(&self) -> f64 {
        (-self.delay_frames[0]).max(0.0).ceil()
    }

    /// The length of the most delayed response.
    pub fn delayed_frames(&self) -> usize {
        self.taps + (self.delay_frames[1] + self.common_delay_frames()).ceil() as usize
    }
}

/// One measurement of a [`Reference`].
pub struct Measurement {
    /// Its index along M.
    pub number: usize,
    /// The azimuth and elevation of `SourcePosition`.
    pub source_degrees: [f64; 2],
    /// By receiver, then by emitter: the delay in frames, and the taps.
    responses: Vec<Vec<(f64, Vec<f64>)>>,
}

impl Measurement {
    /// The taps of each receiver, without `Data.Delay`.
    pub fn ears(&self, emitter: usize) -> Vec<Vec<f32>> {
        self.responses.iter().map(|receiver| receiver[emitter].1.iter().map(|&tap| tap as f32).collect()).collect()
    }

    /// The smallest `Data.Delay` of its receivers.
    pub fn least_delay_frames(&self, emitter: usize) -> f64 {
        self.responses.iter().map(|receiver| receiver[emitter].0).fold(f64::INFINITY, f64::min)
    }

    /// The error of `channels` in dB, against the taps delayed by `Data.Delay` plus `extra_frames`.
    ///
    /// Whole delays are compared sample by sample. Fractional ones have no one right set of samples,
    /// and are compared as spectra up to 0.375 of the rate.
    pub fn error_db(&self, emitter: usize, extra_frames: f64, channels: &[Vec<f32>]) -> f64 {
        assert_eq!(channels.len(), self.responses.len(), "one channel for each receiver");
        let (mut error, mut energy) = (0.0, f64::MIN_POSITIVE);
        for (channel, receiver) in channels.iter().zip(&self.responses) {
            let (delay, taps) = (receiver[emitter].0 + extra_frames, &receiver[emitter].1);
            let found: Vec<f64> = channel.iter().map(|&sample| sample.into()).collect();
            let pairs: Vec<(f64, f64)> = if delay.fract() == 0.0 {
                let wanted = [&vec![0.0; delay as usize][..], taps].concat();
                let at = |samples: &[f64], n: usize| samples.get(n).copied().unwrap_or(0.0);
                (0..wanted.len().max(found.len())).map(|n| (at(&wanted, n), at(&found, n))).collect()
            } else {
                spectrum(taps, delay).into_iter().zip(spectrum(&found, 0.0)).collect()
            };
            error += pairs.iter().map(|(wanted, found)| (wanted - found).powi(2)).sum::<f64>();
            energy += pairs.iter().map(|(wanted, _)| wanted.powi(2)).sum::<f64>();
        }
        10.0 * (error / energy).log10()
    }

    /// Whether any `Data.Delay` lies between two frames.
    pub fn has_fractional_delay(&self) -> bool {
        self.responses.iter().flatten().any(|(delay, _)| delay.fract() != 0.0)
    }
}

/// Real and imaginary parts in turn.
fn spectrum(taps: &[f64], delay_frames: f64) -> Vec<f64> {
    let bin = |cycles_per_frame: f64| {
        let phase = move |n: usize| TAU * cycles_per_frame * (n as f64 + delay_frames);
        [f64::cos, f64::sin].map(|part| taps.iter().enumerate().map(|(n, tap)| tap * part(phase(n))).sum::<f64>())
    };
    (0..=48).flat_map(|n| bin(f64::from(n) / 128.0)).collect()
}

/// Starts Python once for all of them.
pub fn read_all(paths: &[impl AsRef<Path>]) -> Vec<Reference> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let into = |number: usize| folder.path().join(number.to_string());
    let requests = paths.iter().enumerate().map(|(n, path)| json!({"path": path.as_ref(), "into": into(n)}));
    let answers = super::python(&json!({"read": requests.collect::<Vec<_>>()}));
    (0..paths.len()).map(|n| parse(&answers[n], &std::fs::read(into(n)).expect("the script wrote taps"))).collect()
}

fn parse(answer: &Value, bytes: &[u8]) -> Reference {
    let number = |value: &Value| value.as_f64().expect("a number");
    let list = |key: &str| answer[key].as_array().expect("a list").iter().map(number).collect::<Vec<_>>();
    let [measurement_count, receivers, emitters, frames] = std::array::from_fn(|axis| list("shape")[axis] as usize);
    let samples: Vec<f64> = bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let mut responses = list("delays").into_iter().zip(samples.chunks(frames).map(<[f64]>::to_vec));
    let sources = list("sources");
    let measurement = |(number, source): (f64, &[f64; 2])| Measurement {
        number: number as usize,
        source_degrees: *source,
        responses: (0..receivers).map(|_| responses.by_ref().take(emitters).collect()).collect(),
    };
    Reference {
        sample_rate: number(&answer["sample_rate"]),
        measurement_count,
        taps: frames,
        delay_frames: ["least_delay", "most_delay"].map(|key| number(&answer[key])),
        measurements: list("chosen").into_iter().zip(sources.as_chunks().0).map(measurement).collect(),
    }
}
