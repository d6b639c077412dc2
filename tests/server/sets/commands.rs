//! The commands for sets, and their replies.

use std::collections::HashMap;

use super::*;
use vep_harness::sofa::SofaFile;
use vep_harness::{LiveServer, Options, OscType, in_corpus, noise, peak, read_wav};

#[track_caller]
fn reply(server: &mut LiveServer, command: OscMessage) -> String {
    let replies: Vec<_> = server.ask(command).into_iter().filter(|reply| reply.addr == "/done").collect();
    let [OscMessage { args, .. }] = &replies[..] else { panic!("not one reply: {replies:?}") };
    let [OscType::String(text)] = &args[..] else { panic!("not one text: {args:?}") };
    text.clone()
}

/// The numbers in a reply.
#[track_caller]
fn numbers(server: &mut LiveServer, command: OscMessage) -> HashMap<String, f64> {
    let text = reply(server, command);
    assert_eq!(text.split(' ').nth(3), Some("ok"), "{text}");
    let pairs = text.split(' ').filter_map(|word| word.split_once('='));
    pairs.filter_map(|(key, value)| Some((key.to_owned(), value.parse().ok()?))).collect()
}

#[track_caller]
pub fn query(server: &mut LiveServer, id: i32) -> HashMap<String, f64> {
    numbers(server, vep!("query", id))
}

/// Waits until the unit on `SET` has played for longer than any fade with no miss.
pub fn wait_until_served(server: &mut LiveServer) {
    for _ in 0..1000 {
        let before = query(server, SET)["missedBlocks"];
        server.run_for(2048);
        if query(server, SET)["missedBlocks"] == before {
            return;
        }
    }
    panic!("the response never arrives");
}

#[test]
fn replies_describe_a_set_and_its_positions() {
    let mut server = LiveServer::boot(Options::default());
    let folder = write_set(server.folder().join("set"), 24_000, &[[0.0, 0.0], [90.0, -30.0], [200.0, 10.0]], |at| {
        noise_ears(at, 500)
    });
    let text = reply(&mut server, vep!("readSet", SET, folder, "pattern", HEAD_PATTERN, "start", 100, "frames", 200));
    assert!(text.starts_with("vep readSet 7 ok kind=set setKind=head size=3 channels=2 "), "{text}");
    let figure = query(&mut server, SET);
    assert_eq!(
        ["sourceRate", "sampleRate", "cached", "maxIndex"].map(|key| figure[key]),
        [24_000.0, 48_000.0, 3.0, 2.0]
    );
    assert!((400.0..600.0).contains(&figure["frames"]) && figure["memory"] > 3.0 * 2.0 * 4.0 * 400.0, "{figure:?}");
    let stats = numbers(&mut server, vep!("stats"));
    assert_eq!(["sets", "kernels", "missedBlocks", "memory"].map(|key| stats[key]), [1.0, 0.0, 0.0, figure["memory"]]);

    let path = server.folder().join("positions.wav");
    server.ask(msg!("/b_alloc", 1, 3, 2));
    server.ask(vep!("positions", SET, 1, msg!("/b_write", 1, path, "wav", "float")));
    server.sync();
    let (columns, _) = read_wav(path);
    let mut positions: Vec<_> =
        columns[0].iter().zip(&columns[1]).map(|(&yaw, &pitch)| (yaw as i32, pitch as i32)).collect();
    positions.sort_unstable();
    assert_eq!(positions, [(0, 0), (90, -30), (200, 10)]);
    server.ask(vep!("free", SET));
    assert_eq!(numbers(&mut server, vep!("stats"))["sets"], 0.0);
    server.quit().assert_clean();
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_set_as_it_was() {
    let mut server = LiveServer::boot(Options::default());
    let read_set = source_set(server.folder(), SET, &ring(90), |at| noise_ears(at, 100));
    server.ask(read_set.clone());
    server.ask(vep!("read", 1, server.wav("mono.wav", &[noise(1, 10)])));
    server.ask(vep!("read", 2, server.wav("stereo.wav", &[noise(1, 10), noise(2, 10)])));
    server.ask(msg!("/b_alloc", 1, 10, 1));
    std::fs::write(server.folder().join("text.sofa"), "not HDF5").unwrap();
    let mut absurd = SofaFile::new(server.folder().join("absurd.sofa"), "MRN", &[1 << 30, 2, 1 << 20], 48_000.0)
        .compressed(Some(&[1, 1, 1024]));
    absurd.written = 0;
    absurd.write();
    let cases = [
        (vep!("readSet", SET, "nowhere.sofa"), "nowhere.sofa: no such file"),
        (vep!("readSet", SET, "text.sofa"), "text.sofa: "),
        (vep!("readSet", SET, "absurd.sofa"), "1073741824"),
        (vep!("readSet", SET), "the path is missing"),
        (with_memory(read_set, -1.0), "memory"),
        (vep!("makeSet", SET), "a kernel's id is missing"),
        (vep!("makeSet", SET, 1), "kernel 1 needs a number as its index"),
        (vep!("makeSet", SET, 1, 0, 99, 1), "nothing is loaded under id 99"),
        (vep!("makeSet", SET, SET, 1), "id 7 holds a set, not a kernel"),
        (vep!("makeSet", SET, 1, 0, 2, 1), "index 0 has 1 channels, but index 1 has 2"),
        (vep!("makeSet", SET, 1, 0.5, 1, 0.5), "index 0.5 is given twice"),
        (vep!("makeSet", SET, 1, f32::NAN), "not a finite number"),
        (vep!("prepareSet", 1, 90), "id 1 holds a kernel, not a set"),
        (vep!("prepareSet", SET, "left"), "one argument too many"),
        (vep!("positions", SET, 1), "positions need 2"),
        (vep!("toBuffer", SET, 1), "id 7 holds a set, not a kernel"),
    ];
    for (command, cause) in &cases {
        let text = reply(&mut server, command.clone());
        assert!(text.contains(" failed ") && text.contains(cause), "{text:?} should say {cause:?}");
    }
    assert_eq!(query(&mut server, SET)["size"], 4.0);
    assert_eq!(server.quit().vep_lines().len(), cases.len());
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_real_file_of_filter_sections_is_named_for_what_it_is() {
    let path = in_corpus("sofa/3dti/NearFieldCompensation_ILD_48000.sofa");
    let mut server = LiveServer::boot(Options::default());
    let text = reply(&mut server, vep!("readSet", SET, path));
    assert!(text.contains(" failed ") && text.contains("SOS"), "{text}");
    assert_eq!(server.quit().vep_lines().len(), 1);
}

#[test]
fn a_set_that_does_not_suit_the_unit_gives_silence_and_one_line() {
    let mut score = Score::default();
    score.send(source_set(score.folder(), 1, &ring(90), |_| vec![noise(1, 10); 4]));
    score.send(vep!("read", 2, score.wav("kernel.wav", &[noise(1, 10)]))).send(vep!("makeSet", 3, 2, 0, 2, 1));
    for id in 1..=3 {
        score.play(&binaural(), NODE + id, &[("set", id as f32)]);
    }
    let render = score.input(&[noise(1, 2000)]).render(2, 2000);
    assert_eq!(peak(&render.output[0]), 0.0);
    let lines = render.console.vep_lines();
    assert_eq!(lines.len(), 3, "{lines:?}");
    for cause in ["set 1 has 4 channels", "id 2 holds a kernel, not a set", "set 3 has indices but no directions"] {
        assert!(lines.iter().any(|line| line.contains(cause)), "{cause:?} is not in {lines:?}");
    }
}
