//! The harness's own promises, on stock UGens: other tests can only be as right as it is.

use std::path::Path;
use vep_harness::*;

fn stock(server: Server) -> Options {
    Options::default().server(server).without_vep()
}

fn through() -> SynthDef {
    let mut def = SynthDef::new("through");
    let input = def.input(2);
    def.output(input);
    def
}

#[test]
fn the_reference_is_the_sum_that_defines_convolution() {
    let (input, response) = (noise(1, 300), noise(2, 77));
    let mut expected = vec![0.0; 376];
    for (i, &x) in input.iter().enumerate() {
        for (j, &h) in response.iter().enumerate() {
            expected[i + j] += f64::from(x) * f64::from(h);
        }
    }
    let actual = convolve(&input, &response);
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn the_error_sees_gain_extra_sound_and_nan() {
    assert!((error_db(&[1.001], &[1.0]) + 60.0).abs() < 0.01);
    assert_eq!(error_db(&[1.0, 1.0], &[1.0]), 0.0);
    assert_eq!(error_db(&[1.0, f32::NAN], &[1.0]), f64::INFINITY);
}

#[test]
fn a_score_passes_input_unchanged_and_keeps_time() {
    let cases = [(Server::Scsynth, 1), (Server::Scsynth, 1024), (Server::Supernova, 1), (Server::Supernova, 735)];
    for (server, block_frames) in cases {
        let input = [noise(1, 100_000), noise(2, 100_000)];
        let (start, end) = (3 * block_frames, 99_000 / block_frames * block_frames);
        let mut score = Score::new(stock(server).block_frames(block_frames).sample_rate(44_100));
        score.input(&input).play_at(start, &through(), 1000, &[]).at(end, msg!("/n_free", 1000));
        let render = score.render(2, 100_000);
        render.console.assert_clean();
        for (output, mut expected) in render.output.into_iter().zip(input) {
            expected[..start].fill(0.0);
            expected[end..].fill(0.0);
            let wrong = (0..expected.len()).find(|&frame| output[frame] != expected[frame]);
            assert_eq!(wrong, None, "{server:?} at block {block_frames}");
        }
    }
}

#[test]
fn a_live_server_records_its_input_unchanged_and_ends_with_its_owner() {
    for kind in Server::ALL {
        let mut server = LiveServer::boot(stock(kind));
        let input = [noise(1, 5000), noise(2, 5000)];
        assert_eq!(server.ask(through().receive()), [msg!("/done", "/d_recv")]);
        let take = server.record(&input, 2, 6000, [through().synth(1000, &[])]);
        let output = server.finish(take);
        for (output, input) in output.iter().zip(&input) {
            assert!(output[..5000] == input[..] && output[5000..] == [0.0; 1000], "{kind:?}");
        }
        server.run_for(1000);
        let process = format!("/proc/{}", server.process_id());
        if kind == Server::Scsynth {
            drop(server);
        } else {
            server.quit().assert_clean();
        }
        assert!(!Path::new(&process).exists());
    }
}

#[test]
fn a_server_that_is_far_behind_quits_well() {
    let mut server = LiveServer::boot(stock(Server::Scsynth).arguments(["-m", "65536"]));
    let mut def = SynthDef::new("heavy");
    let mut phase = def.ar("WhiteNoise", signals![], 1);
    for _ in 0..200 {
        phase = def.ar("SinOsc", signals![440, phase], 1);
    }
    server.ask(def.receive());
    server.send_bundle((0..200).map(|_| def.synth(-1, &[])));
    server.run_for(1024);
    server.quit().assert_clean();
}

#[test]
fn sclang_boots_a_server_opens_windows_and_takes_text_as_text() {
    let text = r#"a "b" \n % é"#;
    let sclang = Sclang::new().without_vep().live().display().set("text", text);
    let console = sclang.run("var w = Window().front; s.sync; ~check.(s.serverRunning); w.close; ~text.postln");
    assert!(console.contains(text), "{console}");
    console.assert_clean();
}

#[test]
fn sclang_fails_at_once_on_any_kind_of_error() {
    let sclang = Sclang::new().without_vep().timeout(std::time::Duration::from_secs(60));
    let fails_with = |script: &str, cause: &str| {
        let console = sclang.try_run(script).expect_err(script);
        assert!(console.contains(cause) && !console.contains("stopped after"), "{console}");
    };
    fails_with("fork { nil.boom }; 1000.wait", "boom");
    fails_with("1 +", "does not parse");
    fails_with("~check.(1 == 2, \"one is two\")", "one is two");
    std::fs::create_dir_all(sclang.extensions()).unwrap();
    std::fs::write(sclang.extensions().join("Broken.sc"), "Broken { method { 1 + } }").unwrap();
    fails_with("1", "Broken.sc");
}
