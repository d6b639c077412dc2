//! The window, on a real display.

use super::{RATE, write_config, write_telling_groups};
use vep_harness::Sclang;

#[test]
fn the_window_drives_the_piece_and_shows_it() {
    let sclang = Sclang::new().live().display();
    write_telling_groups(&sclang);
    sclang.wav("tapes.wav", &[0.1, 0.5].map(|level| vec![level; 80 * RATE]));
    write_config(
        &sclang,
        r#"VEP.sampleFiles = "tapes.wav"; VEP.speakerMap = Dictionary["<b>side</b>" -> \b];
        VEP.score = [[[0, 0, "", \a], [40, 0, "", \c]], [[0, 0, "", "<b>side</b>"]], [[40, 40]]];"#,
    );
    let script = r#"
        var vep = VEP("piece.scd"), gui = vep.gui, views = gui.views;
        var shows = { |texts| ~waitUntil.({ views[\groups].collect(_.string) == texts }, texts.asString) };
        // A LevelIndicator does not tell its value, so this looks at it.
        var isLit = { |meter, fraction|
            var image = Image.fromWindow(meter, meter.bounds.moveTo(0, 0));
            var colour = image.getColor((image.width * fraction).asInteger, 7);
            image.free;
            colour.green > (colour.blue + 0.3)
        };
        views[\play].valueAction = 1;
        shows.(["a", "<b>side</b>", "off"]);
        ~waitUntil.({ [0.6, 0.75].collect(isLit.(views[\meters][0], _)) == [true, false] }, "the first track's meter to show -20 dB");
        ~waitUntil.({ views[\cache].string.contains("2 sets open, 72 responses") }, "the cache figures");

        views[\position].valueAction = 0.5;
        shows.(["c", "<b>side</b>", "on"]);
        ~waitUntil.({ views[\time].string.beginsWith("0:4") and: { views[\meters].every(isLit.(_, 0.4)) } }, "the time and all meters");

        views[\head].mouseDown(0, 95, 0, 0, 1);
        ~waitUntil.({ views[\angles].string.beginsWith("yaw 90°") }, "a click on the left to turn the head left");
        views[\recenter].doAction;
        ~check.(vep.tracker.yaw.abs < 1e-6, "the button recentres");
        views[\level].valueAction = 0;
        ~waitUntil.({ isLit.(views[\meters].last, 0.05).not }, "the level to fall");

        views[\play].valueAction = 0;
        views[\rewind].doAction;
        ~waitUntil.({ views[\time].string.beginsWith("0:00.0") and: { views[\status].string == "Stopped" } }, "the stop");
        vep.free;
        ~waitUntil.({ gui.window.isClosed }, "the window to close with its piece");
    "#;
    sclang.before_boot("s.options.numOutputBusChannels = 3;").run(script).assert_clean();
}
