//! `deconvolve ID RECORDING_BUFNUM SWEEP_BUFNUM [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use sc_bindings::Buffer;
use vep_acoustics::measure::{Deconvolution, Excitation, POOR_SNR_DB};
use vep_responses::{LoadOptions, Response, limits, load_samples_described};

/// The shaping keys that only set the level.
const LEVEL_KEYS: &[&str] = &["normalize", "gain"];

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let ((recording, recording_number), (sweep, sweep_number)) = (request.buffer()?, request.buffer()?);
    let (mut deconvolution, mut shaping) = (Deconvolution::default(), LoadOptions::default());
    while let Some((key, argument)) = request.pair()? {
        if Deconvolution::KEYS.contains(&key) || Deconvolution::PLAYBACK_KEYS.contains(&key) {
            deconvolution.set(key, as_value(key, argument)?)?;
        } else if LEVEL_KEYS.contains(&key) {
            shaping.set(key, as_value(key, argument)?)?;
        } else {
            let keys = [Deconvolution::KEYS, LEVEL_KEYS, Deconvolution::PLAYBACK_KEYS].concat().join(", ");
            return Err(format!("unknown key {key:?}; the keys are {keys}").into());
        }
    }
    let played = Excitation::new(&copy(&sweep)?).map_err(|cause| format!("buffer {sweep_number}: {cause}"))?;
    let source = format!("buffer {recording_number}");
    let measured = deconvolution.run(&copy(&recording)?, &played).map_err(|cause| format!("{source}: {cause}"))?;

    let (noisiest_channel, snr_db) = measured.noisiest();
    let findings = Fields::default()
        .with("delay", format_args!("{:.6}", measured.delay_frames as f64 / sweep.sample_rate()))
        .with("missed", format_args!("{:.3}", measured.missed_seconds.unwrap_or(0.0)))
        .with("repeats", measured.repeats)
        .with("clipped", measured.clipped_samples)
        .with("snr", format_args!("{snr_db:.1}"))
        .with("noisiestChannel", noisiest_channel)
        .with("noisy", u8::from(snr_db < POOR_SNR_DB));
    let findings = measured.harmonics.iter().fold(findings, |fields, harmonic| {
        fields.with(&format!("harmonic{}", harmonic.order), format_args!("{:.1}", harmonic.level_db))
    });
    let mut findings = findings.with("speakers", measured.speakers).with("unheard", measured.unheard_speakers.len());
    if let Some(ppm) = measured.drift_ppm {
        findings = findings.with("drift", format_args!("{ppm:.1}"));
    }
    request.print_notes(&source, &measured.notes);
    let loaded = load_samples_described(measured.response, &shaping, request.world.sample_rate());
    let description = request.store_loaded(id, &loaded.map_err(|cause| format!("{source}: {cause}"))?, None, source)?;
    Ok(Fields(description.0 + &findings.0))
}

fn copy(buffer: &Buffer) -> Result<Response> {
    limits::check_size(buffer.channels(), buffer.frames() as u64)?;
    Ok(Response::new(buffer.sample_rate(), buffer.read()?))
}
