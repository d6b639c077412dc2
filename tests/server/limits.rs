//! The table in docs/limits.md holds in the real server.

use crate::rig::{convolution, load};
use std::fs::{self, File};
use std::path::Path;
use vep_harness::sofa::{self, SofaFile};
use vep_harness::{LiveServer, Options, Score, SynthDef, msg, peak, signals, vep, write_wav};

/// Each row's subject, the number that its limit begins with, and what happens past it.
fn rows() -> Vec<(&'static str, String, &'static str)> {
    let cells = include_str!("../../docs/limits.md").lines().map(|line| line.split('|').map(str::trim).collect());
    let row = |cells: Vec<&'static str>| {
        let ["", what, limit, outcome, ""] = cells[..] else { return None };
        Some((what, limit.split([' ', '.']).next()?.replace(',', ""), outcome))
    };
    cells.filter_map(row).collect()
}

#[track_caller]
fn limit(subject: &str) -> usize {
    rows().iter().find(|row| row.0 == subject).expect("the table has the row").1.parse().unwrap()
}

/// The zeros after `start` take no room on the disk.
fn write_padded(path: &Path, start: &[u8], bytes: u64) {
    fs::write(path, start).unwrap();
    File::options().write(true).open(path).unwrap().set_len(bytes).unwrap();
}

/// With samples of 8 bits.
fn write_hollow_wav(path: &Path, channels: u16, frames: usize) {
    let bytes = u32::from(channels) * frames as u32;
    let [size, rate, bytes_per_second] = [bytes + 36, 48_000, 48_000 * u32::from(channels)].map(u32::to_le_bytes);
    let channels = channels.to_le_bytes();
    let format = [&[16, 0, 0, 0, 1, 0][..], &channels, &rate, &bytes_per_second, &channels, &[8, 0]].concat();
    let header = [&b"RIFF"[..], &size, b"WAVEfmt ", &format, b"data", &bytes.to_le_bytes()].concat();
    write_padded(path, &header, header.len() as u64 + u64::from(bytes));
}

fn write_files(folder: &Path) {
    let most_channels = limit("Channels of one sound file") as u16;
    write_hollow_wav(&folder.join("wide.wav"), most_channels, 1);
    write_hollow_wav(&folder.join("too-wide.wav"), most_channels + 1, 1);
    fs::create_dir(folder.join("long")).unwrap();
    write_hollow_wav(&folder.join("long/0.wav"), 1, limit("Frames of a response") + 1);
    write_wav(folder.join("loud.wav"), 48_000, &[[1.1e12]]);
    for rate in [99, 187, 188, 48_000, 6_144_000, 6_144_001] {
        write_wav(folder.join(format!("{rate}.wav")), rate, &[[1.0]]);
    }
    fs::create_dir(folder.join("crowded")).unwrap();
    for number in 0..=limit("Files in a folder for `list`") {
        File::create(folder.join(format!("crowded/{number}"))).unwrap();
    }
    let text_bytes = (limit("A jconvolver file or pyBinSim list") as u64) << 20;
    write_padded(&folder.join("long.conf"), "/convolver/new 1 1 64 64\n".repeat(1000).as_bytes(), text_bytes + 1);
    let text_bytes = (limit("Taps as text, or a VAS file") as u64) << 20;
    write_padded(&folder.join("long.txt"), "0.5\n".repeat(20_000).as_bytes(), text_bytes + 1);
    write_padded(&folder.join("vas.txt"), ("metadata {".to_owned() + &"\n".repeat(5000)).as_bytes(), text_bytes + 1);
    write_padded(&folder.join("long.raw"), &1f32.to_le_bytes(), 4 * (limit("Frames of a response") as u64 + 1));

    let unwritten = |name: &str, shape: &[usize]| SofaFile {
        written: 0,
        ..SofaFile::new(folder.join(name), "MRN", shape, 48_000.0).compressed(None)
    };
    sofa::write_all(&[
        unwritten("many.sofa", &[limit("Responses in a set") + 1, 1, 1]),
        unwritten("hollow.sofa", &[1_000_000, 2, 1000]),
        SofaFile::new(folder.join("delays.sofa"), "MRN", &[1, 2, 4000], 48_000.0),
    ]);
    let script = "import h5py; h5py.File('delays.sofa', 'r+').create_dataset('Data.Delay', (2**24 + 1, 2), 'f8')";
    assert!(
        std::process::Command::new("/usr/bin/python3")
            .args(["-c", script])
            .current_dir(folder)
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn input_past_each_limit_is_refused_with_that_limit() {
    let mut server = LiveServer::boot(Options::default());
    write_files(server.folder());
    server.ask(msg!("/b_alloc", 0, 100));
    let (one, wide) = ("48000.wav", "wide.wav");
    let pattern = |bytes: usize| "{index}".to_owned() + &"*".repeat(bytes - 7);
    let past = [
        ("An id", vep!("read", 16_777_217, one)),
        ("Channels of a response", vep!("read", 1, wide, "file", wide, "file", wide, "file", wide, "file", one)),
        ("Channels of a response", vep!("read", 1, one, "channels", "0,".repeat(4097))),
        ("Channels of one sound file", vep!("read", 1, "too-wide.wav")),
        ("Frames of a response", vep!("read", 1, "long/0.wav")),
        ("Frames of a response", vep!("readSet", 1, "long")),
        ("Frames of a response", vep!("read", 1, one, "predelay", 1399)),
        ("Channels × frames of a response", vep!("read", 1, wide, "predelay", 22)),
        ("Responses in a set", vep!("readSet", 1, "many.sofa")),
        ("Lowest sample rate", vep!("read", 1, "99.wav")),
        ("Highest sample rate", vep!("read", 1, "6144001.wav")),
        ("Factor between a file's rate and the server's", vep!("read", 1, "187.wav")),
        ("Magnitude of a response's sample", vep!("read", 1, "loud.wav")),
        ("`predelay`", vep!("read", 1, one, "predelay", 3601)),
        ("`stretch`", vep!("read", 1, one, "stretch", 65)),
        ("Reverberation time of `generate` and `reverbTime`", vep!("generate", 1, 301)),
        ("Reverberation time of `generate` and `reverbTime`", vep!("read", 1, one, "reverbTime", 301)),
        ("`damping`", vep!("read", 1, one, "damping", 9)),
        ("`width`", vep!("read", 1, one, "width", 11)),
        ("`attack`", vep!("read", 1, one, "attack", 3601)),
        ("`pattern`", vep!("readSet", 1, ".", "pattern", pattern(1025))),
        ("A jconvolver file or pyBinSim list", vep!("read", 1, "long.conf")),
        ("Taps as text, or a VAS file", vep!("read", 1, "long.txt")),
        ("Taps as text, or a VAS file", vep!("readSet", 1, "vas.txt")),
        ("Frames of a response", vep!("read", 1, "long.raw")),
        (
            "Frames for `minimumPhase`, `invert` and `equalize`",
            vep!("read", 1, "long/0.wav", 0, (1 << 22) + 1, "minimumPhase", 1),
        ),
        ("A SOFA variable other than `Data.IR`", vep!("readSet", 1, "delays.sofa")),
        ("Files in a folder for `list`", vep!("list", "crowded")),
        ("`duration` or `gap` of a sweep", vep!("sweep", -1, "duration", 601)),
        ("`duration` or `gap` of a sweep", vep!("sweep", -1, "gap", 601)),
        ("`repeats` of a sweep", vep!("sweep", -1, "repeats", 1001)),
        ("`speakers` of a sweep or a recording", vep!("sweep", -1, "speakers", 257)),
        ("`speakers` of a sweep or a recording", vep!("deconvolve", 1, 0, 0, "speakers", 257)),
        ("`length` or `fade` of a deconvolved response", vep!("deconvolve", 1, 0, 0, "length", 3601)),
        ("`length` or `fade` of a deconvolved response", vep!("deconvolve", 1, 0, 0, "fade", 3601)),
        ("Worker threads", vep!("threads", 65)),
    ];
    let at = [
        vep!("read", 16_777_216, one),
        vep!("read", 1, wide, "file", wide, "file", wide, "file", wide),
        vep!("read", 1, "long/0.wav", (1 << 26) - 100),
        vep!("read", 1, "188.wav"),
        vep!("read", 1, "6144000.wav"),
        vep!("read", 1, one, "gain", 1e12),
        vep!("read", 1, one, "stretch", 64),
        vep!("sweep", -1, "duration", 600, "gap", 600),
        vep!("threads", 64),
    ];
    let mut ask = |command| server.ask(command).remove(0).args.remove(0).string().unwrap();
    let mut faults = Vec::new();
    for (subject, limit, _) in rows().into_iter().filter(|row| row.2 == "Refused") {
        let replies = Vec::from_iter(past.iter().filter(|case| case.0 == subject).map(|case| ask(case.1.clone())));
        let names_it =
            |reply: &String| reply.contains(" failed ") && reply.split([' ', ',', ')']).any(|word| word == limit);
        if replies.is_empty() || !replies.iter().all(names_it) {
            faults.push(format!("{subject}, {limit}: {replies:?}"));
        }
    }
    assert!(past.iter().all(|case| rows().iter().any(|row| (row.0, row.2) == (case.0, "Refused"))));
    faults.extend(at.map(&mut ask).into_iter().filter(|reply| !reply.contains(" ok ")));
    for (command, cause) in [
        (vep!("readSet", 1, "hollow.sofa"), "claims the shape [1000000, 2, 1000]"),
        (vep!("readSet", 1, ".", "memory", 2e9), "memory must be"),
        (vep!("read", 1, one, "gain", 2e12), "gain must be"),
    ] {
        faults.extend(Some(ask(command)).filter(|reply| !reply.contains(cause)));
    }
    assert!(faults.is_empty(), "{faults:#?}");
    server.quit();
}

#[test]
fn past_the_limit_of_ringing_kernels_the_oldest_fades_out() {
    const STEP_FRAMES: usize = 1024;
    let (most, mut score) = (limit("Old kernels that ring out"), Score::default());
    let mut clicks = vec![0.0; (most + 4) * STEP_FRAMES];
    // Each kernel turns its one click into a long level of 1, so the output counts them.
    for id in 1..=most + 3 {
        load(&mut score, 0, id, &[vec![1.0; 20_000 + id]]);
        score.at(id * STEP_FRAMES, msg!("/n_set", 1000, "kernel", id));
        clicks[id * STEP_FRAMES + 200] = 1.0;
    }
    score.input(&[&clicks]).play(&convolution(1, 1), 1000, &[("ringOut", 1.0), ("fadeTime", 0.0)]);
    let output = score.render(1, clicks.len()).output.remove(0);
    let counts: Vec<_> = output.chunks(STEP_FRAMES).map(|step| step[STEP_FRAMES - 1].round() as usize).collect();
    assert_eq!(counts, Vec::from_iter((0..most + 4).map(|played| played.min(most + 1))));
}

#[test]
fn vep_cross_takes_a_larger_length_or_count_as_its_limit() {
    const RATE: usize = 1000;
    let (seconds, events) = (limit("`maxLength` of `VEPCross`"), limit("`maxEvents`"));
    let mut def = SynthDef::new("cross");
    let [click, steady, clicks] = def.input(3)[..] else { unreachable!() };
    let long = def.ar("VEPCross", signals![click, steady, 0, 1e6, 10, 0], 1);
    // Each click starts an event that plays the steady input for as long as that lasts.
    let crowded = def.ar("VEPCross", signals![clicks, steady, clicks, 1e6, 1e6, 0, 1], 1);
    def.output(signals![long, crowded]);
    let frames = (seconds + 1) * RATE;
    let pulses = |count: usize| Vec::from_iter((0..50 * count).map(|frame| f32::from(frame % 50 == 0)));
    let mut score = Score::new(Options::default().sample_rate(RATE as u32));
    score.input(&[pulses(1), vec![1.0; frames], pulses(events + 20)]).play(&def, 1000, &[]);
    let output = score.render(2, frames).output;
    let (before, after) = output[0].split_at(seconds * RATE);
    assert!(before.iter().all(|sample| (sample - 1.0).abs() < 1e-4) && peak(after) < 1e-4);
    assert_eq!(output[1][10 * RATE].round() as usize, events + 1);
}
