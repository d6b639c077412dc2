//! `vep simulate`.

use crate::support::{Shell, energy};
use serde_json::json;
use vep_harness::{Sclang, assert_close, impulse, read_wav, widen};

/// Ears that pass every sound unchanged.
fn write_open_ears(shell: &Shell) {
    for azimuth in [0, 120, 240] {
        shell.write(&format!("open/az{azimuth}_el0.wav"), &[[1.0], [1.0]]);
    }
}

#[test]
fn the_direct_sound_and_the_floor_arrive_as_the_geometry_says() {
    let shell = Shell::new();
    write_open_ears(&shell);
    shell.run("simulate room --room 20,20,10 --listener 10,10,2 --speaker a=13,10,2 --reverb 2 --yaws 1 --pitches 0 --ears open");
    let ear = shell.read("room/a/yaw0_pitch0.wav").remove(0);
    let arrivals: Vec<_> = ear.iter().enumerate().filter(|(_, sample)| sample.abs() > 1e-3).take(2).collect();
    // Eyring's formula, for 4000 m³ within 1600 m².
    let reflection = (-0.161 * 4000.0 / (1600.0 * 2.0) / 2f32).exp();
    assert_eq!(
        [arrivals[0].0, arrivals[1].0],
        [3.0, 5.0].map(|metres: f64| (metres / 343.0 * 48_000.0).round() as usize)
    );
    assert!(
        (arrivals[0].1 - 1.0 / 3.0).abs() < 1e-3 && (arrivals[1].1.abs() - reflection / 5.0).abs() < 1e-3,
        "{arrivals:?}"
    );
}

#[test]
fn a_whole_response_has_the_reverberation_time_and_no_step_at_the_tail() {
    let shell = Shell::new();
    for (room, seconds) in [("9,7,4", 0.7), ("30,20,12", 2.0)] {
        shell.run(&format!("simulate {seconds} --room {room} --reverb {seconds} --yaws 2 --pitches 0 --whole"));
        let t30 = shell.json(&format!("analyze {seconds}/front"))["channels"][0]["broadband"]["t30"].as_f64().unwrap();
        assert!((t30 / seconds - 1.0).abs() < 0.03, "{t30}");
        let (whole, tail) =
            (shell.read(&format!("{seconds}/front/yaw0_pitch0.wav")), shell.read(&format!("{seconds}/tail.wav")));
        let step_db = 10.0 * (energy(&whole[0][1920..3840]) / energy(&tail[0][1920..3840])).log10();
        assert!(step_db.abs() < 3.0, "{step_db} dB");
    }
}

#[test]
fn the_set_opens_by_head_orientation_and_the_room_stays_in_place() {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("room")).unwrap();
    shell.run("simulate room --yaws 16 --pitches -22.5,0 --rate 44100");
    assert_eq!(shell.path("room").read_dir().unwrap().count(), 2);
    let found = shell.json("info room/front");
    let fields = ["setKind", "size", "yaw", "pitch", "sampleRate"].map(|key| found[key].clone());
    assert_eq!(json!(fields), json!(["head", 32, [0.0, 337.5], [-22.5, 0.0], 44_100.0]));
    // With the head turned to the left, a loudspeaker in front is at the right ear.
    let ears = shell.read("room/front/yaw90_pitch0.wav");
    assert!(energy(&ears[1][..350]) > 10.0 * energy(&ears[0][..350]));
}

#[test]
fn the_installation_plays_heads_and_tail_as_the_whole_response() {
    let (shell, sclang) = (Shell::new(), Sclang::new());
    let flags = "--speaker left=4,6,1.6 --yaws 4 --pitches 0 --reverb 0.3";
    shell.run(&format!("simulate whole/ --whole {flags}"));
    let printed = crate::support::succeed(shell.command(&format!("simulate {flags}")).arg("a \"room\"")).results;
    sclang.wav("click.wav", &[impulse(24_000, 30_000)]);
    let piece = format!(
        "{}VEP.sampleFiles = \"click.wav\"; VEP.score = [[[0, 0, 'single', 'left']]];",
        &printed[printed.find("//").unwrap()..]
    );
    std::fs::write(sclang.folder().join("piece.scd"), piece).unwrap();
    sclang.run(
        r#"var piece = VEP("~/piece.scd"), done = Condition.new;
        piece.render("~/heard.wav", action: { done.unhang });
        done.hang;"#,
    );
    let (heard, whole) = (read_wav(sclang.folder().join("heard.wav")).0, shell.read("whole/left/yaw0_pitch0.wav"));
    for ear in [0, 1] {
        assert_close(&heard[ear][24_000..], &widen(&whole[ear]), -100.0);
    }
}

#[test]
fn an_impossible_room_is_refused() {
    let shell = Shell::new();
    shell.write("row/0.wav", &[[1.0]]);
    for (flags, causes) in [
        ("--speaker far=10,1,1", &["far", "outside the room"][..]),
        ("--listener 1,-1,1", &["listener", "outside the room"]),
        ("--listener 1,1,1 --speaker in=1,1,1", &["in", "0.00 m away"]),
        ("--speaker a=1,1,1 --speaker A=2,2,2", &["two loudspeakers"]),
        ("--room 0,1,1", &["1 to 1000 m"]),
        ("--reverb 0", &["reverberation time"]),
        ("--early 5", &["mirror images"]),
        ("--ears row", &["two channels"]),
    ] {
        shell.refuses(&format!("simulate room {flags}"), causes);
    }
}
