//! Files that go bad while their set plays.

use super::*;
use vep_harness::sofa::SofaFile;
use vep_harness::{LiveServer, Options, noise};

const FRAMES: usize = 1000;

type Harm = fn(&Path);

#[test]
fn a_file_that_goes_bad_during_play_is_reported_once_and_its_neighbour_plays() {
    let (mut server, input) = (LiveServer::boot(Options::default()), noise(1, 2000));
    // In pairs, so that each direction has one nearest neighbour.
    let directions: Vec<_> =
        ring(40).into_iter().flat_map(|[azimuth, _]| [[azimuth, 0.0], [azimuth + 10.0, 0.0]]).collect();
    server.ask(with_memory(source_set(server.folder(), SET, &directions, |at| noise_ears(at, FRAMES)), 0.0));
    server.ask(binaural().receive());
    server.send(binaural().synth(NODE, &[]));
    let harms: [(f32, Harm); 5] = [
        (80.0, |path| std::fs::remove_file(path).unwrap()),
        (120.0, |path| std::fs::write(path, "not a sound").unwrap()),
        (160.0, |path| std::fs::File::options().write(true).open(path).unwrap().set_len(2000).unwrap()),
        (200.0, |path| drop(write_wav(path, 48_000, &[noise(1, 5 * FRAMES)]))),
        (240.0, |path| drop(write_wav(path, 48_000, &[[f32::NAN; FRAMES]; 2]))),
    ];
    let folder = server.folder().join(format!("set-{SET}"));
    harms.iter().for_each(|(azimuth, harm)| harm(&file_of(&folder, [*azimuth, 0.0])));
    for (azimuth, _) in harms.iter().chain(&harms) {
        server.send(msg!("/n_set", NODE, "azimuth", azimuth));
        commands::wait_until_served(&mut server);
        let take = server.record(std::slice::from_ref(&input), 2, 3000, []);
        assert_plays(&server.finish(take), &input, &noise_ears([azimuth + 10.0, 0.0], FRAMES), 0..2999);
    }
    assert_eq!(commands::query(&mut server, SET)["damaged"], 5.0);
    let console = server.quit();
    assert_eq!(console.vep_lines().len(), 5, "{console}");
    for (line, (azimuth, _)) in console.vep_lines().iter().zip(harms) {
        assert!(line.contains(&format!("/{azimuth}_0.wav")), "{line}");
    }
}

#[test]
fn a_folder_that_vanishes_plays_on_from_memory_and_does_not_flood_the_console() {
    let (mut server, input) = (LiveServer::boot(Options::default()), noise(1, 2000));
    server.ask(with_memory(source_set(server.folder(), SET, &ring(5), |_| noise_ears([0.0; 2], FRAMES)), 0.1));
    server.ask(binaural().receive());
    std::fs::remove_dir_all(server.folder().join(format!("set-{SET}"))).unwrap();
    server.send(binaural().synth(NODE, &[("azimuth", 180.0)]));
    commands::wait_until_served(&mut server);
    let take = server.record(std::slice::from_ref(&input), 2, 3000, []);
    assert_plays(&server.finish(take), &input, &noise_ears([0.0; 2], FRAMES), 0..2999);
    let damaged = commands::query(&mut server, SET)["damaged"];
    assert!((1.0..12.0).contains(&damaged), "only what was wanted or read ahead is marked, not {damaged} of 72");
    let console = server.quit();
    let names_folder = |line: &str| line.contains(&format!("set-{SET}: no such file or folder"));
    assert!(matches!(&console.vep_lines()[..], [line] if names_folder(line)), "{console}");
}

#[test]
fn after_an_outage_every_direction_plays_again() {
    let (mut server, input) = (LiveServer::boot(Options::default()), noise(1, 500));
    server.ask(with_memory(source_set(server.folder(), SET, &ring(1), |at| noise_ears(at, 200)), 0.2));
    server.ask(binaural().receive());
    server.send(binaural().synth(NODE, &[]));
    let (folder, away) = (server.folder().join(format!("set-{SET}")), server.folder().join("away"));
    std::fs::rename(&folder, &away).unwrap();
    let azimuths = [101.0, 253.0, 311.0, 181.0];
    for azimuth in azimuths {
        server.send(msg!("/n_set", NODE, "azimuth", azimuth));
        commands::wait_until_served(&mut server);
    }
    assert!(commands::query(&mut server, SET)["damaged"] >= 4.0);
    std::fs::rename(&away, &folder).unwrap();
    for _ in 0..40 {
        if commands::query(&mut server, SET)["damaged"] > 0.0 {
            server.run_for(2400);
        }
    }
    assert_eq!(commands::query(&mut server, SET)["damaged"], 0.0, "after 2 s of sound");
    // The head has not moved since the last of them was stood in for.
    for azimuth in azimuths.into_iter().rev() {
        server.send(msg!("/n_set", NODE, "azimuth", azimuth));
        commands::wait_until_served(&mut server);
        let take = server.record(std::slice::from_ref(&input), 2, 800, []);
        assert_plays(&server.finish(take), &input, &noise_ears([azimuth, 0.0], 200), 0..699);
    }
    let console = server.quit();
    assert!(matches!(&console.vep_lines()[..], [_, line] if line.ends_with("can be read again")), "{console}");
}

#[test]
fn a_sofa_file_that_is_overwritten_during_play_is_reported_once() {
    let mut server = LiveServer::boot(Options::default());
    let file = SofaFile::new(server.folder().join("ears.sofa"), "MRN", &[4, 2, 40], 48_000.0)
        .spherical("SourcePosition", &[0.0, 90.0, 180.0, 270.0].map(|azimuth| [azimuth, 0.0, 1.0]));
    file.write();
    server.ask(vep!("readSet", SET, &file.path, "memory", 0));
    server.ask(binaural().receive());
    std::fs::write(&file.path, "no longer a set").unwrap();
    server.send(binaural().synth(NODE, &[]));
    for azimuth in [90.0, 180.0, 270.0] {
        server.send(msg!("/n_set", NODE, "azimuth", azimuth));
        commands::wait_until_served(&mut server);
    }
    assert!(commands::query(&mut server, SET)["damaged"] > 1.0);
    let console = server.quit();
    assert!(matches!(&console.vep_lines()[..], [line] if line.contains("has changed")), "{console}");
}
