//! The commands of a measurement, under watch.

use super::assert_real_time_safe;
use crate::rig::convolution;
use vep_harness::{Options, msg, noise, peak, vep};

#[test]
fn a_playing_kernel_is_measured_anew_analysed_and_written() {
    let console = assert_real_time_safe(Options::default(), |server| {
        let def = convolution(1, 1);
        for message in [msg!("/b_alloc", 1, 24_000), msg!("/b_alloc", 2, 100, 2), def.receive()] {
            server.ask(message);
        }
        server.ask(vep!("sweep", 1, "duration", 0.3, "gap", 0.2));
        server.ask(vep!("deconvolve", 1, 1, 1));
        let take = server.record(&[noise(1, 24_000)], 1, 24_000, [def.synth(1000, &[])]);
        for command in [
            vep!("deconvolve", 1, 1, 1, "gain", 0.5),
            vep!("deconvolve", 1, 2, 1),
            vep!("analyze", 1),
            vep!("decayCurve", 1, 2),
            vep!("write", 1, "room.wav"),
            vep!("list", "."),
        ] {
            server.send(command);
        }
        assert!(peak(&server.finish(take)[0]) > 0.1);
    });
    assert_eq!(console.vep_lines(), ["vep: deconvolve 1: buffer 2: the recording is silent"]);
}
