//! Pieces played under jackd, and recorded inside the server.

use super::{BLOCK_FRAMES, RATE, write, write_config, write_telling_groups, yaw_gain};
use vep_harness::{Sclang, read_wav};

/// `~take.(vep, { … })` records both ears and the tracker's yaw while the function runs, into `take.wav`.
const TAKE: &str = r#"~take = { |vep, function|
    var buffer = Buffer.alloc(s, 48000 * 120, 3), frames = Bus.control(s), count, recorder;
    SynthDef(\take, {
        var phase = Phasor.ar(0, 1, 0, 1e9);
        BufWr.ar(In.ar(0, 2) ++ K2A.ar(vep.tracker.kr[0]), buffer, phase, 0);
        Out.kr(frames, A2K.kr(phase))
    }).add;
    s.sync;
    recorder = Synth.after(s.defaultGroup, \take);
    s.sync;
    function.value;
    recorder.free;
    frames.get { |value| count = value.asInteger };
    ~waitUntil.({ count.notNil }, "the take's length");
    buffer.write(~folder +/+ "take.wav", "wav", "float", count);
    s.sync
};
~send = { |... message| NetAddr("127.0.0.1", NetAddr.langPort).sendMsg(*message) };"#;

fn stage(tape_seconds: usize, assignments: &str) -> Sclang {
    let sclang = Sclang::new().live().before_boot(TAKE);
    write_telling_groups(&sclang);
    sclang.wav("tape.wav", &[vec![1.0; tape_seconds * RATE]]);
    let common = "VEP.sampleFiles = \"tape.wav\"; VEP.headResponseFrames = 64; VEP.interpolate = false;";
    write_config(&sclang, &format!("{common}\n{assignments}"));
    sclang
}

/// The levels that a signal rests on for longer than a fade, in order.
fn plateaus(signal: &[f32]) -> Vec<f32> {
    let runs = signal.chunk_by(|a, b| (a - b).abs() < 1e-6).filter(|run| run.len() > 4 * BLOCK_FRAMES);
    runs.map(|run| (run[0] * 1000.0).round() / 1000.0).collect()
}

#[test]
fn cues_land_within_a_block_and_the_sound_follows_a_60_hz_tracker() {
    let onsets = [0.4003, 0.75, 1.0101, 1.05, 1.6667];
    let sclang = stage(2, r#"VEP.scoreFile = "score.txt"; VEP.recordTrackerEvents = true;"#);
    let rows = onsets.iter().zip(["b", "c", "a", "c", "b"]).map(|(onset, group)| format!("{onset} 0 wall {group}\n"));
    write(&sclang, "score.txt", format!("0 0 wall a\n{}", rows.collect::<String>()));
    let script = r#"
        var vep = VEP("piece.scd"), hasEnded = false, sent = 0, yaws;
        vep.onEnd = { hasEnded = true };
        ~take.(vep, {
            vep.play;
            ~waitUntil.({ vep.state == \playing }, "the start");
            while { hasEnded.not } { sent = sent + 1; ~send.('/tracker', sent * 10 % 360, 0); (1 / 60).wait };
        });
        ~check.(vep.numLateCues == 0, "no cue is late");
        ~check.(vep.tracker.numReceived == sent and: { vep.tracker.numMalformed == 0 }, "every message counts");
        yaws = VEPHeadPath.read(vep.recordingPath).rows.collect(_[1]);
        ~check.(yaws.size > 20 and: { yaws == yaws.size.collect { |i| (i * 10 % 360).asFloat } }, "the head path holds every message");
    "#;
    sclang.run(script).assert_clean();
    let (take, _) = read_wav(sclang.folder().join("take.wav"));
    let start = take[0].iter().position(|&sample| sample != 0.0).expect("the piece sounds");
    let [left, right, yaw] = [0, 1, 2].map(|channel| &take[channel][start..start + 2 * RATE]);

    assert_eq!(plateaus(left), [0.25, 0.5, 0.75, 0.25, 0.75, 0.5]);
    let is_changing = |frame: usize| (left[frame] - left[frame - 1]).abs() > 1e-5;
    let landings = (2..left.len()).filter(|&frame| is_changing(frame) && !is_changing(frame - 1)).collect::<Vec<_>>();
    assert_eq!(landings.len(), onsets.len());
    for (frame, onset) in landings.into_iter().zip(onsets) {
        assert!(
            (frame as f64 - onset * RATE as f64).abs() <= BLOCK_FRAMES as f64,
            "the cue at {onset} s is at {frame}"
        );
    }

    // One fade may have to end before the next begins. The recorded yaw changes a frame after the bus does.
    let settle_frames = 2 * 256 + BLOCK_FRAMES;
    let mut followed = 0;
    let mut end = 0;
    for run in yaw.chunk_by(|a, b| a == b) {
        end += run.len();
        if run.len() > settle_frames {
            assert!((right[end - 2] - yaw_gain(run[0] as i32)).abs() < 1e-5, "yaw {} is not heard at {end}", run[0]);
            followed += 1;
        }
    }
    assert!(followed > 10, "only {followed} orientations were heard");
}

#[test]
fn transport_and_loudspeakers_obey_osc_and_nothing_is_left_behind() {
    let sclang =
        stage(100, r#"VEP.score = [[[0, 0, "", \a], [70, 0, "", \b]]]; VEP.speakerMap = Dictionary[7 -> \c];"#);
    let script = r#"
        var vep = VEP("piece.scd"), progress = [];
        var hear = { |group|
            var from;
            ~waitUntil.({ vep.state == \playing and: { vep.groups == [group] } }, "group" + group);
            from = vep.position;
            ~waitUntil.({ vep.position > (from + 0.1) }, "the tape to run")
        };
        var awaitSets = { |count|
            var figures;
            ~waitUntil.({ vep.queryCache { |each| figures = each }; s.sync; figures.notNil and: { figures[\numSets] == count } }, "% sets".format(count))
        };
        var paused;
        vep.load(onProgress: { |fraction| progress = progress.add(fraction) });
        ~waitUntil.({ vep.state == \stopped }, "loading");
        ~check.(progress.size >= 3 and: { progress == progress.copy.sort }, "loading shows its progress");
        ~take.(vep, {
            ~send.('/vep/play');
            hear.("a");
            ~send.('/vep/speaker', 1, "nowhere");
            ~send.('/vep/speaker', 1, "../rooms/b");
            ~send.('/vep/speaker', 2, "b");
            ~send.('/vep/seek', "soon");
            ~send.('/vep/speaker', 1.0, 7.0);
            hear.("7");
            awaitSets.(1);
            vep.seek(10).seek(69.7);
            hear.("b");
            ~send.('/vep/stop');
            ~waitUntil.({ vep.isPlaying.not }, "the stop");
            paused = vep.position;
            vep.play;
            hear.("b");
            ~check.(paused > 70 and: { vep.position > paused }, "play goes on where it stopped");
        });
        CmdPeriod.clearClocks = false;
        CmdPeriod.run;
        ~check.(vep.state == \stopped, "Cmd-period stops the piece");
        s.sync;
        vep.play(0);
        hear.("a");
        s.freeAll;
        ~waitUntil.({ vep.isPlaying.not }, "the piece to notice that its synths have gone");
        s.sync;
        vep.play(0);
        hear.("a");
        vep.free;
        s.sync;
        ~waitUntil.({ s.numSynths == 0 and: { s.bufferAllocator.blocks.size == 1 } }, "all but the take to be freed");
    "#;
    let console = sclang.run(script);
    let complaints = console.complaints();
    let causes = ["unknown group \"nowhere\"", "unknown group \"../rooms/b\"", "no track 2", "a time in seconds"];
    assert_eq!(complaints.len(), causes.len(), "{console}");
    assert!(complaints.iter().zip(causes).all(|(line, cause)| line.contains(cause)), "{console}");
    let (take, _) = read_wav(sclang.folder().join("take.wav"));
    assert_eq!(plateaus(&take[0]), [0.0, 0.25, 0.75, 0.0, 0.25, 0.5, 0.0, 0.5]);
}

#[test]
fn a_move_that_the_next_cue_overtakes_does_not_silence_the_track() {
    let sclang =
        stage(1, r#"VEP.score = [[[0, 0, "", \a], [1.5, 0, "", \b]], [[0, 0, "", \c]]]; VEP.sampleFiles = "two.wav";"#);
    sclang.wav("two.wav", &[1.0, 0.0].map(|level| vec![level; 60 * RATE]));
    let script = r#"
        var vep = VEP("piece.scd"), clock = Bus.control(s), end;
        { Out.kr(clock, Sweep.kr(0, 1)) }.play;
        ~take.(vep, {
            vep.play;
            ~waitUntil.({ vep.position > 0.1 }, "the start");
            // sclang is busy while the cue passes. The other track keeps the set open, so the move is sent at once.
            end = clock.getSynchronous + 2;
            while { clock.getSynchronous < end } { "sleep 0.1".systemCmd };
            vep.move(1, \c);
            ~waitUntil.({ vep.position > 3 }, "the piece to go on");
        });
        ~check.(vep.numLateCues == 0, "a move is never late");
        "\ngroup %".format(vep.groups[0]).postln;
    "#;
    let console = sclang.run(script);
    console.assert_clean();
    assert!(console.contains("group b"), "{console}");
    let (take, _) = read_wav(sclang.folder().join("take.wav"));
    assert_eq!(plateaus(&take[0]), [0.0, 0.25, 0.5]);
}

#[test]
fn a_set_that_does_not_open_is_named_before_anything_plays() {
    let sclang = stage(1, r#"VEP.score = [[[0, 0, "", \a], [0.9, 0, "", \empty]]]; VEP.loop = true;"#);
    std::fs::create_dir(sclang.folder().join("rooms/empty")).unwrap();
    sclang.run(
        r#"
        var vep = VEP("piece.scd"), failure, rounds = 0;
        vep.load(onError: { |cause| failure = cause }).play;
        ~waitUntil.({ failure.notNil }, "the failure");
        ~check.(failure.contains("rooms/empty") and: { vep.state == \unloaded } and: { vep.isPlaying.not }, failure);
        ~check.(s.bufferAllocator.blocks.isEmpty, "what had loaded is freed");

        File.copy("rooms/b/brir_0_0.wav", "rooms/empty/brir_0_0.wav");
        vep.onEnd = { rounds = rounds + 1 };
        vep.play(0.8);
        ~waitUntil.({ rounds == 1 and: { vep.groups == ["a"] } }, "the mended piece to play and start again");
        s.quit;
        ~waitUntil.({ vep.state == \unloaded }, "the piece to notice that its server has gone");
    "#,
    );
}
