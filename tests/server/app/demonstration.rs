//! The generated demonstration.

use super::{RATE, RENDER};
use vep_harness::{Sclang, peak, read_wav};

#[test]
fn the_demonstration_renders_and_its_loudspeakers_stand_where_they_are_named() {
    let sclang = Sclang::new().before_boot(RENDER);
    let script = r#"
        var paths = [], refusal;
        VEPDemo.write("demo", { |path| paths = paths.add(path) });
        VEPDemo.write("kemar", { |path| paths = paths.add(path) }, head: "/usr/share/libmysofa/default.sofa");
        ~waitUntil.({ paths.size == 2 }, "both demonstrations");
        ~check.(~render.(VEP("demo/piece.scd"), "out.wav", "demo/head.tsv").isNil, "it renders");
        try { VEPDemo.write("demo") } { |error| refusal = error.what };
        ~check.(refusal.contains("holds a piece already"), "a piece is not overwritten");
    "#;
    sclang.run(script).assert_clean();
    let (output, _) = read_wav(sclang.folder().join("out.wav"));
    assert_eq!(output.len(), 3);
    for channel in &output {
        assert!(channel.len() > 16 * RATE && (0.03..1.0).contains(&peak(channel)), "the peak is {}", peak(channel));
    }
    for folder in ["demo", "kemar"] {
        // Of the direct sound, which has arrived before the floor's reflection.
        let left_over_right = |group: &str, yaw: i32| {
            let (ears, _) = read_wav(sclang.folder().join(format!("{folder}/speakers/{group}/brir_{yaw}_0.wav")));
            peak(&ears[0][..500]) / peak(&ears[1][..500])
        };
        assert!(left_over_right("left", 0) > 2.0 && left_over_right("right", 0) < 0.5, "{folder}");
        assert!(left_over_right("front", 90) < 0.5 && left_over_right("rear", 90) > 2.0, "{folder}");
        assert!((0.8..1.25).contains(&left_over_right("front", 0)), "{folder}");
    }
}
