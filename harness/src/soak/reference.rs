//! A synth that checks itself inside the server, so that a missed deadline changes nothing.

use crate::{LiveServer, OscType, SynthDef, msg, signals, vep};

/// Out of the storm's reach.
const KERNEL: i32 = 777_777;
const NODE: i32 = 900;
/// One in each size of partition.
const TAP_FRAMES: [usize; 6] = [3, 100, 700, 3000, 12_000, 40_000];
const MAX_ERROR_DB: f32 = -100.0;

/// Noise through a kernel of a few taps of −1, added to the same noise through delay lines.
pub struct Reference(());

impl Reference {
    pub fn start(server: &mut LiveServer) -> Self {
        let mut response = vec![0.0; TAP_FRAMES[TAP_FRAMES.len() - 1] + 1];
        TAP_FRAMES.iter().for_each(|&frame| response[frame] = -1.0);
        server.ask(vep!("read", KERNEL, server.wav("reference.wav", &[response])));

        let mut def = SynthDef::new("reference");
        let noise = def.ar("WhiteNoise", signals![], 1);
        let wet = def.ar("VEPConvolution", signals![KERNEL, 0, 0, 0, 0, noise], 1);
        let mut error = wet.clone();
        for frame in TAP_FRAMES {
            // DelayN rounds down.
            let seconds = (frame as f64 + 0.5) / f64::from(server.sample_rate());
            let delayed = def.ar("DelayN", signals![noise, seconds + 0.01, seconds], 1);
            error = def.ar("BinaryOpUGen", signals![error, delayed], 1);
        }
        // Peak overlooks a NaN.
        let not_finite = def.ar("CheckBadValues", signals![wet, 0, 0], 1);
        for (bus, signal) in [wet, error, not_finite].into_iter().enumerate() {
            let peak = def.ar("Peak", signals![signal, 0], 1);
            let peak = def.kr("A2K", peak, 1);
            def.kr("Out", signals![bus, peak], 0);
        }
        server.ask(def.receive());
        server.send(def.synth_in(0, NODE, &[]));
        Self(())
    }

    /// The largest error since the start, in dB below the peak.
    pub fn check(&self, server: &mut LiveServer) -> f32 {
        server.send(msg!("/c_getn", 0, 3));
        let reply = server.wait_for("/c_setn");
        let [_, _, OscType::Float(peak), OscType::Float(error), OscType::Float(not_finite)] = reply.args[..] else {
            panic!("{reply:?} does not hold three levels");
        };
        let error_db = 20.0 * (error / peak).log10();
        assert!(error_db < MAX_ERROR_DB && not_finite == 0.0, "the reference synth is off by {error_db} dB: {reply:?}");
        error_db
    }

    pub fn stop(self, server: &mut LiveServer) {
        server.send(msg!("/n_free", NODE));
        server.ask(vep!("free", KERNEL));
    }
}
