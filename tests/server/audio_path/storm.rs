//! Every UGen and every command, well and badly used, under watch.

use super::assert_real_time_safe;
use vep_harness::soak::Storm;
use vep_harness::{GROUP, Options, Server, msg};

#[test]
fn a_storm_is_real_time_safe() {
    assert_real_time_safe(Options::default(), |server| {
        let mut storm = Storm::new(Server::from_environment(), 2);
        storm.set_up(server);
        server.send_bundle(storm.every_synth());
        for _ in 0..20 {
            storm.by_ref().take(30).for_each(|message| server.send(message));
            server.run_for(1024);
        }
        server.send(msg!("/g_freeAll", GROUP));
    });
}
