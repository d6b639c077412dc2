//! VEPConvolution and the kernel commands, under watch.

use super::assert_real_time_safe;
use crate::rig::convolution;
use vep_harness::{GROUP, Options, decaying_noise, msg, noise, peak, vep};

#[test]
fn units_start_exchange_ring_out_and_end() {
    let console = assert_real_time_safe(Options::default(), |server| {
        for (id, channels, frames) in [(1, 2, 96_000), (2, 4, 300), (3, 1, 200_000), (4, 3, 100)] {
            let response: Vec<_> = (0..channels).map(|seed| decaying_noise(seed + id, frames)).collect();
            server.send(vep!("read", id as i32, server.wav(&format!("{id}.wav"), &response)));
        }
        let def = convolution(2, 2);
        server.ask(def.receive());
        let mut input = vec![noise(1, 96_000); 2];
        input[0][5000] = f32::NAN;
        let synths = (0..8).map(|n| def.synth(1000 + n, &[("kernel", 1.0), ("ringOut", (n % 2) as f32)]));
        let take = server.record(&input, 2, 24_000, synths);
        // Kernel 4 does not fit the units, and 9 does not exist.
        for (turn, id) in [2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 4, 9, 1].into_iter().enumerate() {
            if turn % 5 == 0 {
                server.send(vep!("threads", turn / 5));
            }
            server.send(msg!("/n_set", GROUP, "kernel", id, "equalPower", turn % 2, "maxLength", turn));
            server.run_for(1024);
        }
        assert!(peak(&server.finish(take)[0]) > 0.1);

        let take = server.record(&input, 2, 8000, []);
        server.ask(vep!("read", 1, server.folder().join("3.wav")));
        server.send(msg!("/n_free", 1000, 1001));
        server.ask(vep!("free", 1));
        server.finish(take);
        // The last owners of kernel 2 are the units, which end on the audio thread.
        server.send(msg!("/n_set", GROUP, "kernel", 2, "fadeTime", 10));
        server.run_for(1024);
        server.ask(vep!("free", 2));
        server.send(msg!("/g_freeAll", GROUP));
    });
    assert!(console.vep_lines().len() >= 2, "the NaN and the misfit were to be reported:\n{console}");
}

#[test]
fn commands_succeed_and_fail() {
    let console = assert_real_time_safe(Options::default(), |server| {
        let path = server.wav("hall.wav", &[decaying_noise(1, 48_000)]);
        server.ask(msg!("/b_allocRead", 5, path));
        for command in [
            vep!("read", 1, path),
            vep!("read", 1, path, 10, 1000, 100, "normalize", 1, "reverse", 1, vep!("query", 1)),
            vep!("fromBuffer", 2, 5, msg!("/b_free", 5)),
            vep!("query", 2),
            vep!("threads", 2),
            vep!("stats"),
            vep!("threads", 0),
            vep!("free", 1),
            vep!("read", 3, "missing.wav"),
            vep!("read", "one", path),
            vep!("read", 3, path, "loudness", 1),
            vep!("fromBuffer", 3, 77),
            vep!("query", 77),
            vep!("unheard-of"),
            vep!(),
        ] {
            assert!(!server.ask(command.clone()).is_empty(), "no reply to {command:?}");
        }
        // Enough ids that the registry must grow.
        for id in 100..400 {
            server.send(vep!("read", id, path, 0, 64));
            if id % 50 == 0 {
                server.sync();
            }
        }
    });
    assert_eq!(console.vep_lines().len(), 7, "{console}");
}
