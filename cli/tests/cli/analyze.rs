//! `vep analyze`.

use crate::support::{Shell, succeed};
use vep_harness::{decaying_noise, impulse};

#[test]
fn the_table_and_the_json_give_each_channel_its_time() {
    let shell = Shell::new();
    vep_harness::write_wav(
        shell.path("room.wav"),
        44_100,
        &[decaying_noise(1, 44_100), decaying_noise(2, 88_200), impulse(9, 10)],
    );
    let (found, table) = (shell.json("analyze room.wav"), shell.run("analyze room.wav").results);
    let rows: Vec<Vec<_>> =
        table.lines().filter(|line| line.contains("broadband")).map(|line| line.split_whitespace().collect()).collect();
    for (channel, seconds) in [1.0, 2.0].into_iter().enumerate() {
        let t30 = found["channels"][channel]["broadband"]["t30"].as_f64().unwrap();
        assert!((t30 / seconds - 1.0).abs() < 0.02, "{t30}");
        assert_eq!(rows[channel][3], format!("{t30:.3}"));
    }
    assert_eq!(found["channels"][0]["octaves"][4]["hertz"], 1000);
    assert!(
        found["channels"][2]["broadband"]["t30"].is_null() && rows[2][3] == "-" && table.contains("not measurable")
    );
}

#[test]
fn plots_are_drawn_and_a_name_stays_text() {
    let (shell, name) = (Shell::new(), "<b>&{}.wav");
    shell.write(name, &[decaying_noise(1, 24_000), vec![0.0], impulse(0, 1)]);
    for plot in ["a.svg", "a.PNG"] {
        succeed(shell.command("analyze --plot").args([plot, name]));
    }
    let svg = std::fs::read_to_string(shell.path("a.svg")).unwrap();
    for (text, count) in [("&lt;b&gt;&amp;{}.wav", 1), ("T30 is 0.50 s", 1), ("Channel", 3), ("not measurable", 4)] {
        assert_eq!(svg.matches(text).count(), count, "{text}");
    }
    let bytes = std::fs::read(shell.path("a.PNG")).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let title = &pixels[..40 * frame.line_size];
    assert!(
        (500..title.len() / 10).contains(&title.iter().filter(|&&value| value < 128).count()),
        "the title is lettered"
    );
}

#[test]
fn silence_and_too_many_channels_for_a_plot_are_refused() {
    let shell = Shell::new();
    shell.write("silence.wav", &[[0.0; 100]]);
    shell.write("wide.wav", &[[1.0]; 17]);
    shell.refuses("analyze silence.wav", &["silence.wav", "silent"]);
    shell.refuses("analyze wide.wav --plot a.png", &["17", "--channels"]);
    shell.run("analyze wide.wav --plot a.png --channels 16");
}

#[test]
fn a_folder_gives_its_first_response_and_says_so() {
    let shell = Shell::new();
    shell.write("rooms/a.wav", &[[0.01, 0.0, 1.0]]);
    shell.write("rooms/b.wav", &[[1.0]]);
    assert!(shell.run("analyze rooms").warnings.contains("rooms holds 2 responses, and the first is taken"));
    assert_eq!(shell.run("analyze rooms --index 0").warnings, "");
}

#[test]
fn a_level_may_carry_its_unit() {
    let shell = Shell::new();
    shell.write("room.wav", &[[vec![0.01; 500], decaying_noise(1, 9000).iter().map(|x| 30.0 * x).collect()].concat()]);
    let frames = |flag: &str| shell.json(&format!("analyze room.wav {flag}"))["frames"].as_u64().unwrap();
    assert_eq!(frames("--trim=-30dB"), frames("--trim=-30"));
    assert!(frames("--trim=-30dB") < frames("--trim"));
}
