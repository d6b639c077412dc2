//! The commands behind a measurement, as any client sees them.

use std::collections::HashMap;
use vep_harness::{LiveServer, Options, OscMessage, Score, convolve, decaying_noise, msg, read_wav, vep, write_wav};
use vep_harness::{assert_close, third_octave_error_db, widen};

#[track_caller]
fn ask(server: &mut LiveServer, command: OscMessage) -> String {
    let mut replies = server.ask(command);
    assert_eq!(replies.len(), 1, "{replies:?}");
    replies.remove(0).args.remove(0).string().unwrap()
}

#[track_caller]
fn fields(reply: &str) -> HashMap<&str, &str> {
    assert_eq!(reply.split(' ').nth(3), Some("ok"), "{reply}");
    reply.split(' ').filter_map(|word| word.split_once('=')).collect()
}

#[test]
fn replies_hold_all_figures_and_names_and_failures_change_nothing() {
    let mut server = LiveServer::boot(Options::default());
    let folder = server.folder().to_owned();
    let hall = decaying_noise(1, 96_000);
    server.wav("hall.wav", &[&hall]);
    ask(&mut server, vep!("read", 1, "hall.wav"));
    let reply = ask(&mut server, vep!("analyze", 1));
    let figures = fields(&reply);
    assert_eq!(figures.len(), 2 + 9 * 6, "{reply}");
    assert!((figures["t30"].parse::<f64>().unwrap() / 2.0 - 1.0).abs() < 0.02, "{reply}");
    // Of a decay of 60 dB in 2 s, this much comes in the first 80 ms.
    let c80_db = 10.0 * (10f64.powf(6.0 * 0.08 / 2.0) - 1.0).log10();
    assert!((figures["c80"].parse::<f64>().unwrap() - c80_db).abs() < 0.3, "{reply}");

    std::fs::create_dir(folder.join("many")).unwrap();
    let names = Vec::from_iter((0..120).map(|number| format!("a 100% long name {number}.wav")));
    for name in names.iter().map(String::as_str).chain([".hidden.wav"]) {
        server.wav(&format!("many/{name}"), &[[1.0]]);
    }
    let (mut listed, mut start) = (Vec::new(), Some(0));
    while let Some(first) = start {
        let reply = ask(&mut server, vep!("list", "many", first));
        let page = fields(&reply);
        let words = (0..).map_while(|count| page.get(&*format!("file{count}")));
        listed.extend(words.map(|word| word[2..].replace("%20", " ").replace("%25", "%")));
        start = page.get("next").map(|next| next.parse::<i32>().unwrap());
    }
    assert_eq!(listed, names);

    server.ask(msg!("/b_alloc", 1, 9600));
    server.ask(msg!("/b_alloc", 2, 9600));
    assert_eq!(
        ask(&mut server, vep!("sweep", -1, "duration", 1, "gap", 1, "repeats", 3)),
        "vep sweep - ok frames=288000"
    );
    assert_eq!(ask(&mut server, vep!("sweep", 1, "duration", 0.1, "gap", 0.1)), "vep sweep - ok frames=9600");
    for (command, cause) in [
        (vep!("sweep", 1), "buffer 1 has 9600 frames, but the sweep needs 384000"),
        (vep!("sweep", -1, "duration", 600, "repeats", 1000), "more than the limit"),
        (vep!("sweep", 1, "to", 30_000), "needs a sample rate of 60000 Hz"),
        (vep!("deconvolve", 1, 2, 1), "buffer 2: the recording is silent"),
        (vep!("deconvolve", 1, 1, 2), "buffer 2: the sweep is silent"),
        (vep!("deconvolve", 1, 1, 1, "reverse", 1), "the keys are trim, length, fade, force, normalize, gain"),
        (vep!("analyze", 1, 1), "the channel must be a whole number from 0 to 0, not 1"),
        (vep!("decayCurve", 1, 2), "a decay curve needs 2"),
        (vep!("decayCurve", 1, 2, 0, 440), "not 440"),
        (vep!("write", 1, "many"), "many: cannot write: it is a folder"),
        (vep!("write", 1, "hall.flac"), "only WAV"),
        (vep!("list", "hall.wav"), "hall.wav: is a file, not a folder"),
    ] {
        let reply = ask(&mut server, command);
        assert!(reply.contains(" failed ") && reply.contains(cause), "{cause}: {reply}");
    }
    ask(&mut server, vep!("write", 1, "copy.wav"));
    assert_close(&read_wav(folder.join("copy.wav")).0[0], &widen(&hall), -120.0);
    server.quit();
}

#[test]
fn a_score_deconvolves_files_of_another_rate() {
    let chirp = |frame: usize| (std::f64::consts::PI * 0.5 * (frame * frame) as f64 / 48_000.0).sin() as f32 * 0.2;
    let sweep = Vec::from_iter((0..48_000).map(chirp));
    let room = [vec![0.0; 500], vec![0.5], vec![0.0; 999], vec![0.25]].concat();
    // The same room at twice the rate.
    let mut doubled = vec![0.0; 2 * room.len()];
    room.iter().enumerate().for_each(|(frame, &tap)| doubled[2 * frame] = tap);
    let mut recording = Vec::from_iter(convolve(&sweep, &doubled).into_iter().map(|sample| sample as f32));
    recording.resize(72_000, 0.0);

    let mut score = Score::default();
    let folder = score.folder().to_owned();
    for (buffer, name, samples) in [(1, "recording.wav", &recording), (2, "sweep.wav", &sweep)] {
        score.send(msg!("/b_allocRead", buffer, write_wav(folder.join(name), 96_000, &[samples])));
    }
    let render = score.send(vep!("deconvolve", 7, 1, 2)).send(vep!("write", 7, folder.join("room.wav"))).render(1, 64);
    render.console.assert_clean();
    assert!(
        render.console.contains("sourceRate=96000")
            && render.console.contains("delay=0.0104")
            && render.console.contains("missed=0.000"),
        "{}",
        render.console
    );
    let error = third_octave_error_db(&read_wav(folder.join("room.wav")).0[0], &room);
    assert!(error < 0.5, "{error} dB");
}
