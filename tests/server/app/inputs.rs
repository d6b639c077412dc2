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
        r#"var piece = VEP(path).piece; "% %".format(piece.groupPaths["a"], piece.mebibytes)"#,
    );
    for ((_, cause), outcome) in cases.iter().zip(&outcomes) {
        assert!(outcome.starts_with("VEPInputError") && outcome.contains(cause), "{outcome}");
    }
    assert_eq!(outcomes[cases.len()], "rooms/b 16.0", "every variable of the appendix is taken");
}
