//! Configurations and scores, good and bad.

use super::{write, write_config, write_telling_groups};
use vep_harness::{Sclang, quote};

/// Runs `code` with `path` set to each name, and gives the line that it returns or the error that it throws.
fn outcomes(sclang: &Sclang, names: impl Iterator<Item = String>, code: &str) -> Vec<String> {
    let names = names.map(quote).collect::<Vec<_>>().join(", ");
    let console = sclang.run(&format!(
        r#"[{names}].do {{ |path|
            var outcome;
            try {{ outcome = {{ {code} }}.value }} {{ |error| outcome = "% %".format(error.class, error.what) }};
            ("\noutcome: " ++ outcome.replace("\n", " / ").replace(~folder ++ "/", "")).postln
        }}"#
    ));
    console.lines().filter_map(|line| Some(line.strip_prefix("outcome: ")?.to_owned())).collect()
}

fn scores(tables: &[(&str, Vec<u8>)]) -> Vec<String> {
    let sclang = Sclang::new().without_plugin();
    tables.iter().for_each(|(name, bytes)| write(&sclang, name, bytes));
    let code = r#"var score = VEPScore(path, 2);
        (score.tracks.collect { |rows| rows.collect { |row| "% %".format(row[\onset].asFloat, row[\group]) }.join(", ") }
            ++ [score.lfeSpans.flat.asFloat.join(" ")]).join(" | ")"#;
    let outcomes = outcomes(&sclang, tables.iter().map(|(name, _)| name.to_string()), code);
    assert_eq!(outcomes.len(), tables.len());
    assert!(!sclang.folder().join("ran").exists(), "a table was run as code");
    outcomes
}

#[test]
fn a_score_reads_the_same_however_it_was_saved() {
    let rows = "0,1,wall,front left,1\n61.5,,route,Süd,1\n0.25,2,wall,top,2\n2.5,1.5,,,LFE\n";
    let clean = format!("onset,duration,category,group,track\n{rows}");
    let german = clean.replace(',', ";").replace('.', ",");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let tables = [
        ("clean.csv", clean.clone().into_bytes()),
        ("bare.csv", rows.into()),
        ("version 1.csv", format!("# VEP score version 1\n{clean}").into()),
        ("partly known header.csv", format!("cue time,duration,category,box,track\n{rows}").into()),
        ("bare with title.csv", format!("My piece, 2nd draft\n\n{rows}").into()),
        ("foreign header.csv", format!("Einsatz,Dauer,Art,Gruppe,Spur\n{rows}").into()),
        ("excel.CSV", format!("\u{feff}sep=;\nPoème;;;;\n;;;;\n{german};;;;\n\n").replace('\n', "\r\n").into()),
        ("mac.txt", german.replace('\n', "\r").into()),
        ("latin.csv", german.chars().map(|character| character as u8).collect()),
        ("unicode.txt", utf16(&format!("\u{feff}{}", german.replace(';', "\t")), u16::to_le_bytes)),
        ("big endian.txt", utf16(&clean, u16::to_be_bytes)),
        ("quoted.csv", german.lines().map(|line| format!("\"{}\"\n", line.replace(';', "\",\""))).collect::<String>().into()),
        ("margin.csv", rows.lines().map(|line| format!(",{line},\n")).collect::<String>().into()),
        ("spaced.txt", "# by hand\n0  1 wall \"front left\" 1\n1:01,5 - route Süd 1\n0,25 2 wall top 2\n2,5 1,5 - - lfe".into()),
        (
            "columns.csv",
            "Notes, Track ,Speaker group,Onset (s),Duration [s]\n,,,s,s\n\"two\nlines, \"\"quoted\"\"\",Track 1,Süd,0:01:01.5,\n\
             ,1.0,front\u{a0}left,0,1\n,2,top,2.5E-1,2\n,LFE,,2.5,1\n,LFE,,3,1\n"
                .into(),
        ),
        (
            "code.scd",
            r#"[[[0, 1, \wall, "front left"], [123 / 2, nil, \route, "Süd"]], [[0.25, 2, \wall, \top]], [[2.5, 1.5]]]"#.into(),
        ),
    ];
    for ((name, _), outcome) in tables.iter().zip(scores(&tables)) {
        assert_eq!(outcome, "0.0 front left, 61.5 Süd | 0.25 top | 2.5 4.0", "{name}");
    }
}

#[test]
fn a_bad_score_is_refused_with_its_place_and_a_table_is_never_run() {
    let code = "File.use(\"ran\", \"w\", {})";
    let after_a_good_row = |row: &str| format!("onset;duration;category;group;track\n0.5;0;;a;1\n\n{row}\n");
    let cases = [
        ("word.csv", after_a_good_row("soon;0;;a;2"), "word.csv, line 4: the onset \"soon\" is not a number"),
        ("formula.csv", after_a_good_row("#REF!;0;;a;2"), "line 4: the onset \"#REF!\""),
        ("negative.csv", after_a_good_row("-1;0;;a;2"), "line 4: the onset -1"),
        ("thousand.csv", after_a_good_row("1,500;0;;a;2"), "line 4: the onset \"1,500\" is ambiguous"),
        ("comma.csv", "onset,group,track\n0,a,1\n\"1,500\",a,2".into(), "line 3: the onset \"1,500\" is ambiguous"),
        ("point.csv", "onset;group;track\n0;a;1\n1.500;a;2".into(), "line 3: the onset \"1.500\" is ambiguous"),
        ("order.csv", "track,onset,duration,box\n1,0,0,a".into(), "line 1: the header needs a column \"group\""),
        ("bare wide.csv", "0,0,,a,1\n0,0,,a,2,-6".into(), "line 2: more cells than onset, duration"),
        ("future.csv", "# VEP score version 2\n0,0,,a,1".into(), "has version 2, and needs a newer VEP"),
        ("track.csv", after_a_good_row("1;0;;a;3"), "line 4: the track \"3\""),
        ("group.csv", after_a_good_row("1;0;;;2"), "line 4: the group is missing"),
        ("lfe.csv", after_a_good_row("1;;;;LFE"), "line 4: the duration is missing"),
        ("wide.csv", after_a_good_row("1;5;0;;a;2"), "line 4: more cells than the header"),
        ("quote.csv", after_a_good_row("1;0;;\"a;2"), "line 4: a quote is never closed"),
        ("silent.csv", after_a_good_row(""), "no row gives track 2 a group"),
        ("cell.csv", after_a_good_row(&format!("{code};0;;a;2")), "line 4: the onset \"File.use"),
        ("code.txt", format!("{code}; [[[0, 0, 0, 0]], [[0, 0, 0, 0]]]"), "code.txt"),
        ("first.csv", "x,1,wall,a,1\n0,0,,a,1\n0,0,,a,2".into(), "first.csv, line 1: the onset \"x\""),
        (
            "unit.csv",
            "onset (ms),group,track\n0,a,1\n0,a,2".into(),
            "line 1: the column \"onset (ms)\" must be in seconds",
        ),
        ("columns.csv", "0,0,wall,a".into(), "needs a column \"track\""),
        ("book.xlsx", "PK\x03\x04".into(), "save the sheet as CSV"),
        ("row.scd", "[[[0, 0, 0, \\a]], [[0, 0, 0, \\a], [\\b]]]".into(), "row.scd, track 2, row 2: expected [onset"),
        ("parts.scd", "[[[0, 0, 0, \\a]]]".into(), "parts.scd: expected an array with a part for each of the 2 tracks"),
    ];
    let outcomes = scores(&cases.clone().map(|(name, text, _)| (name, text.into_bytes())));
    for ((name, _, cause), outcome) in cases.iter().zip(outcomes) {
        assert!(outcome.starts_with("VEPInputError") && outcome.contains(cause), "{name}: {outcome}");
    }
}

#[test]
fn tables_mean_what_they_say_or_are_refused() {
    let sclang = Sclang::new().without_plugin();
    write(&sclang, "windows.csv", b"onset;group\n1,125;l\x92\xE9t\xE9 \x96 \x9Cil\n");
    write(&sclang, "mixed.csv", b"onset,group\n1.125,S\xC3\xBCd \xE9\n");
    write(&sclang, "whole.csv", "onset,duration,group,track\n0,1,a,1\n2,1,,LFE\n");
    write(&sclang, "sensor.csv", "timestamp,roll,pitch,yaw\n0,1,2,3\n");
    write(&sclang, "quaternions.csv", "t,w,x,y,z\n0,1,0,0,0\n");
    write(&sclang, "radians.csv", "stamp,yaw (rad),pitch (rad)\n0,1,0\n");
    let first_row = |name: &str| format!(r#"VEPScore("{name}", 1).tracks[0][0].atAll([\onset, \group]).join(" ")"#);
    let cases = [
        (first_row("windows.csv"), "1.125 l’été – œil"),
        (first_row("mixed.csv"), "1.125 Süd é"),
        (
            r#"VEPScore("whole.csv", 1, nil, "whole.csv")"#.into(),
            "line 2: the track is \"1\", but this file is for LFE",
        ),
        (r#"VEPHeadPath.read("sensor.csv")"#.into(), "line 1: the header needs a column \"seconds\""),
        (r#"VEPHeadPath.read("quaternions.csv")"#.into(), "line 2: more cells than seconds, yaw, pitch, roll"),
        (r#"VEPHeadPath.read("radians.csv")"#.into(), "line 1: the column \"yaw (rad)\" must be in"),
    ];
    let outcomes = outcomes(&sclang, cases.iter().map(|(code, _)| code.clone()), "path.interpret.asString");
    assert_eq!(outcomes.len(), cases.len());
    for ((code, wanted), outcome) in cases.iter().zip(outcomes) {
        assert!(outcome.contains(wanted), "{code}: {outcome}");
    }
}

#[test]
fn variables_from_a_file_lead_to_its_folder_and_rows_past_the_end_are_pointed_out() {
    let sclang = Sclang::new().without_plugin();
    write(&sclang, "piece/rooms/a.sofa", "");
    sclang.wav("piece/tape.wav", &[[0.5; 4800]]);
    write(&sclang, "piece/score.csv", "onset,group\n0,a\n01:30:00,a\n");
    write(
        &sclang,
        "piece/it.scd",
        r#"VEP.soundFileDir = "rooms"; VEP.sampleFiles = ["tape.wav"]; VEP.scoreFile = "score.csv""#,
    );
    let console = sclang
        .run(r#"VEP("piece/it.scd").free; VEP.level = 0.5; ~check.(VEP.new.level == 0.5, "the change is taken")"#);
    assert!(console.contains("before 1 of the score's rows; the first is at 5400.0 s"), "{console}");
}

#[test]
fn a_mistyped_call_is_refused_and_changes_nothing() {
    let sclang = Sclang::new().without_plugin();
    write(&sclang, "rooms/a.sofa", "");
    sclang.wav("tape.wav", &[[0.5; 4800]]);
    write_config(&sclang, r#"VEP.sampleFiles = "tape.wav"; VEP.score = [[[0, 0, "", \a]]];"#);
    let cases = [
        ("v = VEP(\"piece.scd\").seek(1); v.level = -6", "level: -6 is not a number from 0"),
        ("v.tailLevel = nil", "tailLevel: nil is not a number"),
        ("v.lfeCutoff = \\low", "expected a frequency in Hz"),
        ("v.seek(0 / 0)", "expected a time in seconds"),
        ("v.play(\"3\")", "expected a time in seconds"),
        ("v.tracker.set([10, 20])", "expected an angle in degrees"),
        ("v.render", "name the file"),
        ("v.render(\"out.flac\")", "cannot write .flac"),
        ("v.render(\"out.wav\", {})", "expected a VEPHeadPath"),
        ("VEP(s, \"piece.scd\")", "path comes first"),
        ("VEPTracker(9000)", "the server first"),
    ];
    let state = "[v.level, v.tailLevel, v.lfeCutoff, v.position, v.isPlaying, v.tracker.angles].flat.join($ )";
    let outcomes =
        outcomes(&sclang, cases.iter().map(|case| case.0).chain([state]).map(String::from), "path.interpret");
    for ((code, cause), outcome) in cases.iter().zip(&outcomes) {
        assert!(outcome.starts_with("VEPInputError") && outcome.contains(cause), "{code}: {outcome}");
    }
    assert_eq!(outcomes[cases.len()], "1 1 120 1.0 false 0 0 0");
}

#[test]
fn a_bad_configuration_is_refused_with_its_file_and_line() {
    let sclang = Sclang::new().without_plugin();
    write_telling_groups(&sclang);
    sclang.wav("tape.wav", &[[0.5; 4800]]);
    write(&sclang, "score.csv", "onset,group\n0,a\n");
    write(&sclang, "far.csv", "onset,group\n0,a\n1,100% far\n");
    let cases = [
        (
            "VEP.tailSondFile = \"tape.wav\";",
            "line 4: there is no variable VEP.tailSondFile; did you mean VEP.tailSoundFile?",
        ),
        ("VEP.binsize = 64;\nVEP.zzz = 1;", "did you mean VEP.binSize? / 1.scd, line 5: there is no variable VEP.zzz"),
        ("~tailLevel = 1;", "line 4: write VEP.tailLevel, not ~tailLevel"),
        ("VEP.sampleFiles = [\"tape.wav\", \"lost.wav\"];", "line 4: VEP.sampleFiles: lost.wav does not exist"),
        ("VEP.sampleFiles = [\"score.csv\"];", "line 4: VEP.sampleFiles: score.csv is empty, or not a sound file"),
        ("VEP.headphoneFile = \"lost.wav\";", "line 4: VEP.headphoneFile: lost.wav does not exist"),
        ("VEP.scoreFile = \"far.csv\";", "far.csv, line 3: unknown group \"100% far\""),
        ("VEP.speakerMap = (a: \\z);", "score.csv, line 2: unknown group \"a\" (mapped to \"z\")"),
        ("VEP.headReponseFrames = \"many\";", "line 4: VEP.headResponseFrames: \"many\" is not a whole number"),
        ("VEP.tailSoundFile = \"tape.wav\";", "line 4: VEP.tailSoundFile: needs VEP.headResponseFrames"),
        ("VEP.debug = (scores: true);", "line 4: VEP.debug: "),
        ("VEP.soundFileDir = nil;", "VEP.soundFileDir: not set"),
        ("VEP.level = (;", "12.scd: not valid sclang"),
        ("VEP.level = 1.lowder;", "13.scd: Message 'lowder' not understood"),
    ];
    let good =
        "VEP.soundFileDir = \"rooms\";\r\nVEP.sampleFiles = [\"tape.wav\"];\r\nVEP.scoreFile = \"score.csv\";\r\n";
    for (number, (line, _)) in cases.iter().enumerate() {
        write(&sclang, &format!("{number}.scd"), format!("\u{feff}{good}{line}"));
    }
    write_config(
        &sclang,
        r#"VEP.binSize = 64; VEP.maxPartSize = 8192; VEP.headResponseFrames = 2048; VEP.tailResponseFrames = 2000;
        VEP.tailSoundFile = "tape.wav"; VEP.sampleFiles = ["tape.wav"]; VEP.scoreFile = "score.csv";
        VEP.xSpec = ControlSpec(0, 359, step: 1); VEP.ySpec = ControlSpec(-40, 90, step: 5); VEP.numBuffers = 1024;
        VEP.explore = true; VEP.explorationRange = 2; VEP.trackerMessageHandler = { |message| message[1..2] };
        VEP.recordTrackerEvents = false; VEP.speakerMap = Dictionary["a" -> "b"]; VEP.debug = (osc: true, tracker: false, score: true);"#,
    );
    let names = (0..cases.len()).map(|number| format!("{number}.scd")).chain(["piece.scd".into()]);
    let outcomes = outcomes(
        &sclang,
        names,
        r#"var piece = VEP(path).piece; "% %".format(piece.groups["a"].path, piece.mebibytes)"#,
    );
    for ((_, cause), outcome) in cases.iter().zip(&outcomes) {
        assert!(outcome.starts_with("VEPInputError") && outcome.contains(cause), "{outcome}");
    }
    assert_eq!(outcomes[cases.len()], "rooms/b 16.0", "every variable of the appendix is taken");
}
