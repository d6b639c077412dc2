//! The messages of a wild set.

use crate::{GROUP, LiveServer, OscMessage, OscType, Server, SynthDef, decaying_noise, msg, signals, vep, write_wav};
use fastrand::Rng;
use std::path::Path;

/// The ids that well-formed commands use.
pub(super) const IDS: std::ops::Range<i32> = 0..7;
const STORM_GROUP: i32 = 901;
const FIRST_NODE: i32 = 1000;
const MAX_SYNTHS: usize = 8;
const BUFFER: i32 = 20;
/// It holds a sweep, and serves as the recording of that sweep too.
const SWEEP_BUFFER: i32 = 21;
/// Name, channels, frames and sample rate.
const SOUNDS: [(&str, u64, usize, u32); 5] = [
    ("short.wav", 1, 50, 48_000),
    ("room.wav", 2, 6000, 44_100),
    ("hall.wav", 2, 60_000, 48_000),
    ("true-stereo.wav", 4, 3000, 48_000),
    ("misfit.wav", 3, 100, 48_000),
];
/// The folder, and the frames of each response.
const SETS: [(&str, usize); 2] = [("ears", 128), ("rooms", 3000)];
/// Each control's usual values. The first is its default. Kernels mostly have ids 0 to 3, and sets 4 to 6.
const CONTROLS: [(&str, &[f32]); 11] = [
    ("kernel", &[0.0, 1.0, 2.0, 3.0, 4.0, -1.0]),
    ("set", &[4.0, 5.0, 6.0, 0.0, -1.0]),
    ("fadeTime", &[0.05, 0.0, 0.002, 2.0]),
    ("ringOut", &[0.0, 1.0]),
    ("maxLength", &[0.2, 0.01, 1.0]),
    ("mode", &[1.0, 0.0, 2.0]),
    ("yaw", &[0.0, 17.0, 95.0, 180.0, -133.0, 1000.0]),
    ("pitch", &[0.0, 20.0, -90.0]),
    ("index", &[0.0, 0.4, 1.0, 2.7, 50.0]),
    ("density", &[5.0, 0.0, 100.0]),
    ("hold", &[0.0, 0.0, 1.0, 2.0]),
];
const WILD_NUMBERS: [f32; 9] = [0.0, -1.0, 0.5, 2.0, 1e-30, 1e30, f32::INFINITY, f32::NEG_INFINITY, f32::NAN];
const WORDS: &str = "read readSet makeSet free query start frames crossfade gain normalize channels predelay trim \
    reverse decay stretch layout measurement emitter memory kind pattern clockwise distance seat keys relative file head ssr hesuvi \
    {azimuth} {index}{ %s%n 1,2 0-3 é ears short.wav missing.wav sweep deconvolve from to duration gap repeats level length \
    fade force linear generate seed stereo reverbTime damping attack lowCut highCut width loudness fuma decoder cutoff";

/// An endless, seeded series of messages that use every command and UGen, well and badly.
pub struct Storm {
    random: Rng,
    server: Server,
    defs: Vec<SynthDef>,
    nodes: Vec<i32>,
    next_node: i32,
}

impl Storm {
    /// The same seed gives the same messages.
    pub fn new(server: Server, seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), server, defs: defs(), nodes: Vec::new(), next_node: FIRST_NODE }
    }

    /// Writes the storm's files into the server's working folder, and gives the messages that must come first.
    pub fn prepare(&self, folder: &Path) -> Vec<OscMessage> {
        for (name, channels, frames, sample_rate) in SOUNDS {
            let sound: Vec<_> = (0..channels).map(|seed| decaying_noise(seed, frames)).collect();
            write_wav(folder.join(name), sample_rate, &sound);
        }
        for (name, frames) in SETS {
            std::fs::create_dir_all(folder.join(name)).expect("the folder is writable");
            for (azimuth, elevation) in (0..360).step_by(45).flat_map(|azimuth| [(azimuth, 0), (azimuth, 40)]) {
                let ears = [0, 1].map(|ear| decaying_noise(azimuth + elevation + ear, frames));
                write_wav(folder.join(format!("{name}/{azimuth}_{elevation}.wav")), 48_000, &ears);
            }
        }
        let new_group = if self.server == Server::Supernova { "/p_new" } else { "/g_new" };
        let mut messages = vec![msg!(new_group, STORM_GROUP, 1, GROUP), msg!("/b_allocRead", BUFFER, "room.wav")];
        messages.extend([msg!("/b_alloc", SWEEP_BUFFER, 6000), sweep("exponential")]);
        messages.extend(self.defs.iter().map(SynthDef::receive));
        messages.extend((0..4).map(|id| vep!("read", id, SOUNDS[id].0)));
        messages.extend([4, 5].map(|id| vep!("readSet", id, SETS[id - 4].0, "pattern", "{azimuth}_{elevation}")));
        messages.push(vep!("makeSet", 6, 1, 0, 2, 3));
        messages
    }

    /// Performs [`prepare`](Self::prepare) on a live server.
    pub fn set_up(&self, server: &mut LiveServer) {
        for message in self.prepare(server.folder()) {
            server.ask(message);
        }
    }

    /// One synth of each kind. Between them they hold every UGen.
    pub fn every_synth(&self) -> Vec<OscMessage> {
        self.defs.iter().map(|def| def.synth_in(STORM_GROUP, -1, &[])).collect()
    }

    /// A well-formed command of the plugin.
    pub fn command(&mut self) -> OscMessage {
        let (kernel, set, any) = (self.random.i32(0..4), self.random.i32(4..7), self.random.i32(IDS));
        let (sound, folder) = (self.pick(&SOUNDS).0, self.pick(&SETS).0);
        match self.random.u8(..26) {
            0 => vep!("read", kernel, sound),
            1 => vep!("read", kernel, sound, "stereo", 1, "normalize", "loudness"),
            2 => vep!("generate", kernel, 0.1, self.pick(&["seed", "damping", "width"]), 2),
            3 => vep!("read", any, sound, 5, 2000, 20, self.pick(&["normalize", "reverse", "decay", "stretch"]), 1),
            4 => vep!("fromBuffer", kernel, BUFFER),
            5 => vep!("toBuffer", kernel, BUFFER),
            6..9 => {
                let mebibytes = self.pick(&[0.3, 50.0]);
                vep!("readSet", set, folder, "pattern", "{azimuth}_{elevation}", "memory", mebibytes)
            }
            9 => vep!("makeSet", set, kernel, 0, self.random.i32(0..4), 3),
            10 => vep!("prepareSet", set, self.random.i32(0..360)),
            11 => vep!("positions", set, BUFFER),
            12 => vep!("free", any),
            13 => vep!("query", any),
            14 => vep!("threads", self.random.i32(-1..4)),
            15 => sweep(self.pick(&["exponential", "linear"])),
            16 => {
                let (recording, key) = (self.pick(&[SWEEP_BUFFER, BUFFER]), self.pick(&["trim", "force", "normalize"]));
                vep!("deconvolve", kernel, recording, SWEEP_BUFFER, key, 1)
            }
            17 => vep!("write", kernel, "written.wav"),
            18 => vep!("analyze", kernel, self.random.i32(0..2)),
            19 => vep!("decayCurve", kernel, BUFFER, 0, self.pick(&[0, 63, 8000])),
            20 => vep!("list", self.pick(&[".", folder]), self.random.i32(0..20)),
            21 => vep!("decoder", kernel, set, self.random.i32(1..4), "cutoff", self.pick(&[600, 30_000])),
            22 => vep!("spectrum", kernel, BUFFER),
            23 => vep!("names", set, self.random.i32(0..3)),
            24 => vep!("invert", kernel, self.random.i32(0..4), "gain", 1),
            _ => vep!(self.pick(&["stats", "version"])),
        }
    }

    /// A command with a few arguments replaced, added or left out.
    pub fn malformed_command(&mut self) -> OscMessage {
        let mut message = self.command();
        for _ in 0..self.random.u8(1..3) {
            let (wild, word) = (self.wild_argument(), self.word());
            let arguments = &mut message.args;
            let at = self.random.usize(1..=arguments.len());
            match self.random.u8(..6) {
                0 => arguments.truncate(at),
                1 => arguments.insert(at, wild),
                2 | 3 if at < arguments.len() => arguments[at] = wild,
                _ => arguments.extend([word, wild]),
            }
        }
        message
    }

    fn wild_argument(&mut self) -> OscType {
        match self.random.u8(..12) {
            0..4 => OscType::Float(self.pick(&WILD_NUMBERS)),
            4 | 5 => OscType::Int(self.pick(&[i32::MIN, -2, 0, 1, 3, i32::MAX])),
            6 => OscType::Double(self.pick(&[f64::MAX, f64::MIN_POSITIVE, 1.0])),
            7 => OscType::Long(self.pick(&[i64::MIN, 1, i64::MAX])),
            8 => self.pick(&[OscType::Nil, OscType::Bool(true), OscType::Bool(false)]),
            9 => OscType::String("é\n".repeat(self.random.usize(..600))),
            _ => self.word(),
        }
    }

    fn word(&mut self) -> OscType {
        self.pick(&WORDS.split(' ').collect::<Vec<_>>()).into()
    }

    fn control(&mut self) -> (&'static str, f32) {
        let (name, usual) = self.pick(&CONTROLS);
        // `density` goes to one of SuperCollider's own UGens.
        let is_wild = name != "density" && self.random.u8(..12) == 0;
        (name, self.pick(if is_wild { &WILD_NUMBERS } else { usual }))
    }

    fn start_or_free_synth(&mut self) -> OscMessage {
        let slot = self.random.usize(..MAX_SYNTHS);
        if slot + MAX_SYNTHS / 2 < self.nodes.len() + 1 {
            return msg!("/n_free", self.nodes.swap_remove(slot));
        }
        self.next_node += 1;
        self.nodes.push(self.next_node);
        let controls = [self.control(), self.control(), self.control()];
        self.defs[self.random.usize(..self.defs.len())].synth_in(STORM_GROUP, self.next_node, &controls)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }
}

impl Iterator for Storm {
    type Item = OscMessage;

    fn next(&mut self) -> Option<OscMessage> {
        Some(match self.random.u8(..10) {
            0..2 => self.command(),
            2..4 => self.malformed_command(),
            4..6 => self.start_or_free_synth(),
            _ => {
                let [(first, first_value), (second, second_value)] = [self.control(), self.control()];
                msg!("/n_set", STORM_GROUP, first, first_value, second, second_value)
            }
        })
    }
}

fn sweep(kind: &str) -> OscMessage {
    vep!("sweep", SWEEP_BUFFER, "kind", kind, "from", 200, "duration", 0.08, "gap", 0.04)
}

fn defs() -> Vec<SynthDef> {
    let def = |class: &str| {
        let mut def = SynthDef::new(class);
        let [kernel, set, fade_time, ring_out, max_length, mode, yaw, pitch, index, density, hold] =
            CONTROLS.map(|(name, usual)| def.control(name, usual[0]));
        let [a, b] = [(); 2].map(|()| def.ar("WhiteNoise", signals![], 1));
        let (inputs, outputs) = match class {
            "VEPConvolution" => (signals![kernel, fade_time, ring_out, max_length, mode, a, b], 2),
            "VEPMorph" => (signals![set, index, fade_time, a, mode, ring_out], 2),
            "VEPBinaural" => {
                def.kr("VEPPreload", signals![set, 90, 0, yaw, pitch, 0], 1);
                (signals![a, set, 30, 10, yaw, pitch, 0, mode, fade_time, index, ring_out], 2)
            }
            "VEPAmbiBinaural" => {
                let scene = def.ar("VEPAmbiPan", signals![a, yaw, pitch, 0], 9);
                let turned = def.ar("VEPAmbiRotate", signals![pitch, index, yaw, mode, scene], 9);
                (signals![kernel, yaw, pitch, index, mode, fade_time, turned], 2)
            }
            _ => {
                let dust = def.ar("Dust", density, 1);
                let attacks = def.ar("VEPTransient", signals![dust, 7, fade_time, 0.5, 0.05], 1);
                (signals![a, b, dust, max_length, 3, mode, ring_out, attacks, hold], 1)
            }
        };
        let wet = def.ar(class, inputs, outputs);
        def.special_index(if class == "VEPMorph" { 2 } else { 0 });
        def.output(wet);
        def
    };
    ["VEPConvolution", "VEPMorph", "VEPBinaural", "VEPAmbiBinaural", "VEPCross"].map(def).to_vec()
}
