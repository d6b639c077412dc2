//! Page faults, where units take much memory at once.

use super::{forbidden_calls, watch};
use crate::rig::{add_convolution, printed_field};
use vep_harness::{GROUP, LiveServer, Options, SynthDef, decaying_noise, msg, signals, vep};

const UNITS: i32 = 64;
const SECOND: usize = 48_000;

fn stat(server: &mut LiveServer, key: &str) -> f64 {
    printed_field(&format!("{:?}", server.ask(vep!("stats"))).replace('"', " "), key)
}

/// The server's own code and memory fault at their first use too, so stock units use them first.
fn warm_up_the_server(server: &mut LiveServer) {
    let mut def = SynthDef::new("stock");
    let (hiss, level) = (def.ar("WhiteNoise", signals![], 1), def.control("kernel", 1.0));
    let delayed = def.ar("DelayN", signals![hiss, 0.04, level], 1);
    def.output_at(0, delayed);
    server.ask(def.receive());
    server.send_bundle((0..2 * UNITS).map(|node| def.synth(1000 + node, &[])));
    server.send(msg!("/n_set", GROUP, "kernel", 2));
    server.run_for(SECOND / 8);
    server.ask(msg!("/g_freeAll", GROUP));
}

#[test]
fn none_when_64_units_start_or_change_to_a_kernel_ten_times_as_long() {
    let console = watch(Options::default(), |server, faults| {
        for (id, seconds) in [(1, 1), (2, 10)] {
            server.ask(vep!("read", id, server.wav("room.wav", &[decaying_noise(1, seconds * SECOND)])));
        }
        let mut def = SynthDef::new("voice");
        let hiss = def.ar("WhiteNoise", signals![], 1);
        let wet = add_convolution(&mut def, &hiss, 1);
        def.output_at(0, wet);
        server.ask(def.receive());
        warm_up_the_server(server);

        let at_start = faults.during(server, |server| {
            server.send_bundle((0..UNITS).map(|node| def.synth(1000 + node, &[("maxLength", 10.0)])));
            server.run_for(10 * SECOND);
        });
        let before = stat(server, "pool");
        let in_exchange = faults.during(server, |server| {
            server.send(msg!("/n_set", GROUP, "kernel", 2));
            server.run_for(2 * SECOND);
        });
        assert!(stat(server, "pool") > before + 150e6, "the exchange was to take much memory");
        assert_eq!((at_start, in_exchange, stat(server, "coldMemory")), (0, 0, 0.0));
    });
    assert!(forbidden_calls(&console).is_empty(), "{console}");
}
