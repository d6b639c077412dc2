//! Stereo rooms in a live scsynth, where each block begins with cold caches and the machine interrupts.

use super::server::prepare_part_conv;
use crate::report::{Report, count, figure};
use crate::stopwatch::{Stopwatch, UNHEARD_BUS};
use crate::subjects::noise;
use crate::timing::{BLOCK_FRAMES, BLOCK_MICROS, median, percentile, rounds};
use anyhow::Result;
use vep_harness::{GROUP, LiveServer, SynthDef, msg, signals, vep};

const TAPS: usize = 144_000;
const UNITS: usize = 32;
/// Of the period, which is one block.
const ALLOWED_SHARE: f64 = 0.7;
const TABLE_BLOCKS: usize = 10_000;
/// The host's interruptions come in spells, which must fall on the rooms and on the idle graph alike.
const TURN_BLOCKS: usize = 250;
/// The fewest blocks of which two may be beyond the 99.9th percentile.
const SEARCH_BLOCKS: usize = 2_001;
const MOST_TRIES: usize = 4;
const ROOMS: i32 = 900;
const IDLE: i32 = 901;
const FIRST_NODE: i32 = 2000;

/// A server that times its rooms, a synth each.
struct Stage {
    server: LiveServer,
    room: SynthDef,
    units: usize,
    /// How long a new room takes to reach its full load.
    warm_up_frames: usize,
}

struct Blocks {
    mean: f64,
    median: f64,
    /// The 99.9th percentile.
    slow: f64,
    late: usize,
}

impl Blocks {
    fn of(micros: &[f64]) -> Self {
        let all = || micros.iter().copied();
        let late = all().filter(|&time| time > BLOCK_MICROS).count();
        let mean = all().sum::<f64>() / micros.len() as f64;
        Self { mean, median: median(all()), slow: percentile(all(), 99.9), late }
    }
}

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    let table_blocks = TABLE_BLOCKS * rounds(4) / 4;
    let row = |name: &str, blocks: &Blocks, [by_mean, by_slow]: [String; 2]| {
        [name.into(), figure(blocks.median), figure(blocks.slow), blocks.late.to_string(), by_mean, by_slow]
    };
    let mut rows = Vec::new();
    for fft_size in [None, Some(2048), Some(8192)] {
        let name = fft_size.map_or("VEPConvolution".into(), |size| {
            format!("PartConv {size}, {} frames late", count(size / 2 - BLOCK_FRAMES))
        });
        if !report.wants(&name) {
            continue;
        }
        let mut stage = Stage::boot(&stopwatch, fft_size);
        let (blocks, idle) = if fft_size.is_none() {
            let [blocks, idle] = stage.time_beside_idle(UNITS, table_blocks);
            (blocks, Some(idle))
        } else {
            (stage.time(UNITS, table_blocks), None)
        };
        rows.push(row(&name, &blocks, stage.most_units(&blocks).map(count)));
        if let Some(idle) = idle {
            let own = blocks.slow - (idle.slow - idle.median);
            report.at_most(format!("Live 99.9th percentile over the median, {UNITS} units"), own / blocks.median, 3.0);
            rows.push(row("An idle graph that waits as long", &idle, Default::default()));
        }
    }
    report.text(format!(
        "{UNITS} synths with a stereo room of 3 s, cold, over {} blocks with no workers. JACK's period is one block, and \
         a block is late if it takes longer than that. Ours and the idle graph take turns. The last two columns are the largest counts that \
         were run with that figure inside 70% of the period.",
        count(table_blocks)
    ));
    report.table(
        &["Convolver", "Median", "99.9th percentile", "Late blocks", "Most rooms, by the mean", "By the percentile"],
        rows,
    );
    Ok(())
}

impl Stage {
    /// With `PartConv` if there is an FFT size.
    fn boot(stopwatch: &Stopwatch, fft_size: Option<usize>) -> Self {
        // Each of PartConv's rooms takes over 2 MiB of the server's real-time memory.
        let kibibytes = if fft_size.is_some() { "1572864" } else { "8192" };
        let mut server = LiveServer::boot(stopwatch.options().period_frames(BLOCK_FRAMES).arguments(["-m", kibibytes]));
        let (mut room, channels) = (SynthDef::new("room"), [1, 2].map(|seed| noise(seed, TAPS)));
        let dry = room.input(2);
        let wet = if let Some(fft_size) = fft_size {
            let mut side = |side: usize| {
                let path = server.wav(&format!("{side}.wav"), &channels[side..=side]);
                prepare_part_conv(2 * side, &path, TAPS, fft_size).into_iter().for_each(|it| drop(server.ask(it)));
                room.ar("PartConv", signals![dry[side], fft_size, 2 * side], 1)[0]
            };
            vec![side(0), side(1)]
        } else {
            server.ask(vep!("threads", 0));
            server.ask(vep!("read", 1, server.wav("room.wav", &channels)));
            room.ar("VEPConvolution", signals![1, 0.05, 0, 0, 0, dry], 2)
        };
        room.output_at(UNHEARD_BUS, wet);
        let [start, stop] = Stopwatch::brackets();
        [&start, &stop, &room].into_iter().for_each(|def| drop(server.ask(def.receive())));
        let groups = msg!("/g_new", ROOMS, 1, GROUP, IDLE, 1, GROUP);
        server.send_bundle([start.synth(1000, &[]), groups, stop.synth(1001, &[])]);
        Self { server, room, units: 0, warm_up_frames: if fft_size.is_some() { 4096 } else { TAPS } }
    }

    fn time(&mut self, units: usize, blocks: usize) -> Blocks {
        for unit in units.min(self.units)..units.max(self.units) {
            let node = FIRST_NODE + unit as i32;
            self.server.send(if unit < units { self.room.synth_in(ROOMS, node, &[]) } else { msg!("/n_free", node) });
            if unit % 16 == 15 {
                self.server.sync();
            }
        }
        self.server.run_for(if units > self.units { self.warm_up_frames } else { 16_384 });
        self.units = units;
        Blocks::of(&self.record(blocks))
    }

    fn record(&mut self, blocks: usize) -> Vec<f64> {
        let take = self.server.record(&[], 1, blocks * BLOCK_FRAMES, []);
        self.server.finish(take)[0].iter().step_by(BLOCK_FRAMES).map(|&time| f64::from(time)).collect()
    }

    /// The rooms, in turns with a graph that only waits for their median time. A shorter one would meet fewer interruptions.
    fn time_beside_idle(&mut self, units: usize, blocks: usize) -> [Blocks; 2] {
        let mut wait = SynthDef::new("wait");
        wait.ar("BenchWait", signals![self.time(units, SEARCH_BLOCKS).median], 0);
        self.server.ask(wait.receive());
        self.server.send(wait.synth_in(IDLE, FIRST_NODE - 1, &[]));
        let mut micros = [Vec::new(), Vec::new()];
        for turn in 0..2 * blocks / TURN_BLOCKS {
            let is_idle = turn % 2;
            self.server.send(msg!("/n_run", ROOMS, 1 - is_idle, IDLE, is_idle));
            micros[is_idle].extend(self.record(TURN_BLOCKS));
        }
        self.server.send_bundle([msg!("/n_free", IDLE), msg!("/n_run", ROOMS, 1)]);
        micros.map(|micros| Blocks::of(&micros))
    }

    /// By the mean and by the percentile. It starts from the count whose mean would fill the allowance, and takes
    /// rooms away until they fit.
    /// The median would not do, since `PartConv` leaves most blocks idle.
    fn most_units(&mut self, known: &Blocks) -> [usize; 2] {
        let allowed = ALLOWED_SHARE * BLOCK_MICROS;
        let mut most = [known.mean, known.slow].map(|micros| if micros <= allowed { self.units } else { 0 });
        let mut units = (self.units as f64 * allowed / known.mean) as usize;
        for _ in 0..rounds(MOST_TRIES) {
            if units <= most[1] {
                break;
            }
            let Blocks { mean, slow, .. } = self.time(units, SEARCH_BLOCKS);
            for (most, micros) in most.iter_mut().zip([mean, slow]) {
                *most = if micros <= allowed { units.max(*most) } else { *most };
            }
            let excess = if mean > allowed { mean } else { slow } / allowed;
            units = (units as f64 / excess.clamp(1.05, 1.5)) as usize;
        }
        most
    }
}
