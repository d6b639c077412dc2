//! A live server under a storm of commands and synths. Whatever goes wrong panics.

mod reference;
mod storm;

pub use storm::Storm;

use crate::{GROUP, LiveServer, Options, OscMessage, OscType, msg, vep};
use reference::Reference;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

const GUST_MESSAGES: usize = 12;
const FRAMES_BETWEEN_GUSTS: usize = 2048;
/// So that a short run on a slow machine still does something.
const MIN_GUSTS: usize = 40;
/// The keys of `stats` that must end as they began.
const HOLDINGS: [&str; 5] = ["units", "kernels", "sets", "memory", "pool"];

/// What a run that went well did.
#[derive(Debug, Default)]
pub struct Report {
    /// How many were sent.
    pub messages: usize,
    /// Commands of the plugin that succeeded, and that failed.
    pub accepted: usize,
    /// How many commands replied with a failure.
    pub refused: usize,
    /// The reference synth's largest error, relative to its peak.
    pub error_db: f32,
    /// What the plugin's pool had taken from the system at the end.
    pub pool_resident_bytes: u64,
}

/// Checks that the server lives, answers each command once, keeps a reference synth right and gives all memory back.
pub fn run(options: Options, seed: u64, duration: Duration) -> Report {
    let (mut server, mut storm) = (LiveServer::boot(options.clone()), Storm::new(options.server, seed));
    let before = stats(&mut server, HOLDINGS);
    storm.set_up(&mut server);
    let reference = Reference::start(&mut server);
    let (start, mut report, mut loaded) = (Instant::now(), Report::default(), BTreeSet::from_iter(storm::IDS));
    while start.elapsed() < duration || report.messages < MIN_GUSTS * GUST_MESSAGES {
        let gust: Vec<_> = storm.by_ref().take(GUST_MESSAGES).collect();
        gust.iter().for_each(|message| server.send(message.clone()));
        server.run_for(FRAMES_BETWEEN_GUSTS);
        let replies = replies(server.sync());
        let commands = gust.iter().filter(|message| message.addr == "/cmd").count();
        assert_eq!(replies.len(), commands, "{gust:?} was answered with {replies:#?}");
        for reply in &replies {
            match reply.split(' ').collect::<Vec<_>>()[..] {
                [_, _, id, "ok", ..] => {
                    loaded.extend(id.parse::<i32>());
                    report.accepted += 1;
                }
                [_, _, _, "failed", _, ..] if !reply.contains("internal") => report.refused += 1,
                _ => panic!("{gust:?} was answered with {reply:?}"),
            }
        }
        report.messages += gust.len();
        report.error_db = reference.check(&mut server);
    }

    reference.stop(&mut server);
    server.send(msg!("/g_freeAll", GROUP));
    loaded.into_iter().for_each(|id| drop(server.ask(vep!("free", id))));
    let is_back = (0..200).any(|_| {
        server.run_for(FRAMES_BETWEEN_GUSTS);
        stats(&mut server, HOLDINGS) == before
    });
    assert!(is_back, "{HOLDINGS:?} began as {before:?} and ended as {:?}", stats(&mut server, HOLDINGS));
    [report.pool_resident_bytes] = stats(&mut server, ["poolResident"]);
    quit(server);
    report
}

/// Checks that a server ends well if it is told to quit while synths play and commands are under way.
pub fn quit_under_load(options: Options, seed: u64) {
    let (mut server, mut storm) = (LiveServer::boot(options.clone()), Storm::new(options.server, seed));
    storm.set_up(&mut server);
    storm.by_ref().take(60).for_each(|message| server.send(message));
    server.run_for(FRAMES_BETWEEN_GUSTS);
    server.sync();
    storm.take(30).for_each(|message| server.send(message));
    quit(server);
}

fn quit(server: LiveServer) {
    let console = server.quit();
    assert!(!console.contains("internal error"), "{console}");
}

fn replies(messages: Vec<OscMessage>) -> Vec<String> {
    let texts = messages.into_iter().filter_map(|message| message.args.into_iter().next().and_then(OscType::string));
    texts.filter(|text| text.starts_with("vep ")).collect()
}

fn stats<const N: usize>(server: &mut LiveServer, keys: [&str; N]) -> [u64; N] {
    let reply = replies(server.ask(vep!("stats"))).concat();
    keys.map(|key| {
        let value = reply.split(' ').find_map(|word| word.strip_prefix(key)?.strip_prefix('=')?.parse().ok());
        value.unwrap_or_else(|| panic!("no {key} in {reply:?}"))
    })
}
