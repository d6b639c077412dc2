//! VEPTracker fed as other programs would feed it. Each message is worked out from the head's true orientation with
//! the sending or receiving program's own conventions, in arithmetic that shares nothing with the classes.

use super::tracker::HELPERS;
use vep_harness::Sclang;

type Quaternion = [f64; 4];
const X: usize = 1;
const Y: usize = 2;
const Z: usize = 3;
/// Yaw to the left, pitch upward, and roll that lowers the right ear.
const HEADS: [[f64; 3]; 5] =
    [[30.0, 0.0, 0.0], [0.0, 20.0, 0.0], [0.0, 0.0, 10.0], [-125.0, 35.0, -50.0], [70.0, -60.0, 15.0]];

/// The product of right-handed turns, in degrees about axes.
fn turns(turns: [(usize, f64); 3]) -> Quaternion {
    turns.into_iter().fold([1.0, 0.0, 0.0, 0.0], |q, (axis, degrees)| {
        let (sin, cos) = (degrees.to_radians() / 2.0).sin_cos();
        let (next, last) = (axis % 3 + 1, (axis + 1) % 3 + 1);
        let mut product = q.map(|part| part * cos);
        product[0] -= q[axis] * sin;
        product[axis] += q[0] * sin;
        product[next] += q[last] * sin;
        product[last] -= q[next] * sin;
        product
    })
}

/// What keeps the scene still, with x ahead, y to the left and z up.
fn scene([yaw, pitch, roll]: [f64; 3]) -> Quaternion {
    turns([(X, -roll), (Y, pitch), (Z, -yaw)])
}

/// The angles with which SceneRotator makes this turn.
fn scene_rotator_angles([w, x, y, z]: Quaternion) -> [f64; 3] {
    let yaw = (2.0 * (w * z + x * y)).atan2(1.0 - 2.0 * (y * y + z * z));
    let roll = (2.0 * (w * x + y * z)).atan2(1.0 - 2.0 * (x * x + y * y));
    [yaw, (2.0 * (w * y - x * z)).asin(), roll].map(f64::to_degrees)
}

/// The tracker's arguments, and the addresses and numbers that tell it of `head`.
fn cases(head: [f64; 3]) -> Vec<(&'static str, Vec<&'static str>, Vec<f64>)> {
    let [yaw, pitch, roll] = head;
    let iem = scene_rotator_angles(scene(head));
    // The nvsonic sensor has x to the right and y ahead.
    let [w, x, y, z] = turns([(Z, yaw), (X, pitch), (Y, roll)]);
    let [own_w, own_x, own_y, own_z] = turns([(Z, yaw), (Y, -pitch), (X, roll)]);
    let share = |degrees: f64| (degrees + 180.0) / 360.0;
    let case = |arguments, addresses: &'static str, numbers: &[f64]| {
        (arguments, addresses.split(' ').collect(), numbers.to_vec())
    };
    vec![
        // Qt's fromEulerAngles, of a yaw that grows to the right.
        case("preset: \\opentrack", "/bridge/quat", &turns([(Y, -yaw), (X, pitch), (Z, roll)])),
        case("preset: \\iem", "/SceneRotator/quaternions", &scene(head)),
        case("preset: \\sceneRotator", "/SceneRotator/ypr", &iem),
        case("preset: \\iem", "/SceneRotator/yaw /SceneRotator/pitch /SceneRotator/roll", &iem),
        case("preset: \\sparta", "/ypr", &[yaw, -pitch, roll]),
        case("preset: \"SPARTA\"", "/yaw /pitch /roll", &[yaw, -pitch, roll]),
        case("preset: \\sparta", "/quaternion", &[w, -y, x, -z]),
        case("preset: \\sparta", "/qw /qx /qy /qz", &scene(head)),
        case("preset: \\nvsonic", "/quaternion", &[w, -y, x, -z]),
        case("preset: \\nvsonic", "/SceneRotator/quaternions", &[w, -y, x, -z]),
        case("preset: \\nvsonic", "/quaternions", &[w, -x, -z, -y]),
        case("preset: \\nvsonic", "/ypr", &[yaw, -pitch, roll]),
        case("preset: \\nvsonic", "/rendering/htrpy", &[roll, pitch, -yaw]),
        case("preset: \\nvsonic", "/orientation", &[-yaw, pitch, roll]),
        case("preset: \\nvsonic", "/3DTI-OSC/receiver/pry", &[pitch, roll, -yaw].map(|it| it / 180.0 * 314.0 / 100.0)),
        case("preset: \\nvsonic", "/yaw /pitch /roll", &[1.0 - share(-yaw), share(pitch), 1.0 - share(roll)]),
        case("preset: \\opentrack", "/tracker", &head),
        case("path: '/tracker'", "/tracker/roll /tracker/yaw /tracker/pitch", &[roll, yaw, pitch]),
        case("path: '/'", "/yaw /pitch /roll", &head),
        case("path: ['/a', '/b', '/c'], order: [\\pitch, '-yaw', \\roll]", "/a /b /c", &[pitch, -yaw, roll]),
        case("order: \\rpy, radians: true", "/tracker", &[roll, pitch, yaw].map(f64::to_radians)),
        case("order: \"xyzw\"", "/tracker", &[own_x, own_y, own_z, own_w]),
        case("order: \"qW, -qY, qX, qZ\"", "/tracker", &[own_w, -own_y, own_x, own_z]),
        case("order: \"-yaw pitch -roll\", sequence: \"rpy\"", "/tracker", &iem),
    ]
}

#[test]
fn each_programs_messages_give_the_heads_true_angles() {
    let mut script = String::new();
    for head in HEADS {
        for (arguments, addresses, numbers) in cases(head) {
            script += &format!("~try.({{ VEPTracker(s, NetAddr.langPort, {arguments}) }}, {head:?}, [");
            for (address, numbers) in addresses.iter().zip(numbers.chunks(numbers.len() / addresses.len())) {
                script += &format!("['{address}'] ++ {numbers:.9?}, ");
            }
            script += "]);\n";
        }
    }
    let try_one = r#"~try = { |make, head, messages|
        var tracker = make.value;
        messages.do { |message| ~feed.(tracker, *message) };
        ~expect.(tracker, head, [tracker.preset, messages]);
        ~check.(tracker.numReceived == messages.size and: { tracker.numMalformed == 0 }, "each message counts once");
        tracker.free
    };"#;
    Sclang::new().without_plugin().before_boot(HELPERS).before_boot(try_one).run(&script).assert_clean();
}

#[test]
fn a_tracker_tells_what_else_it_hears_and_refuses_what_it_cannot_read() {
    let script = r#"
        var tracker = VEPTracker(s), me = NetAddr("127.0.0.1", NetAddr.langPort);
        var refusal = { |make| var cause = ""; try(make) { |error| cause = error.what }; cause };
        15.do { |i|
            me.sendMsg('/bridge/quat', 1, 0, 0, i);
            me.sendMsg('/100%', "a");
            ~waitUntil.({ tracker.heard.notEmpty }, "the first message");
            0.1.wait
        };
        ~waitUntil.({ tracker.heard == [['/100%', \a], ['/bridge/quat', 1, 0, 0, 14]] }, "the other addresses");
        100.do { |i| me.sendMsg("/many/" ++ i) };
        ~feed.(tracker, '/tracker', 1, 2, 3);
        ~check.(tracker.heard.size == 32, "it keeps only so many");
        ~feed.(tracker, '/tracker/yaw', 1, 2);
        ~feed.(tracker, '/tracker/pitch', "up");
        ~check.(tracker.numMalformed == 2 and: { tracker.angles == [1, 2, 3] }, "a malformed part changes nothing");
        tracker.free;
        [
            { VEPTracker(s, preset: \hedrot) } -> "opentrack, iem, sparta, nvsonic",
            { VEPTracker(s, order: "yaw yaw roll") } -> "each once",
            { VEPTracker(s, order: "heading") } -> "each once",
            { VEPTracker(s, order: "wxy") } -> "all of w, x, y and z",
            { VEPTracker(s, sequence: "yaw pitch") } -> "the sequence",
            { VEPTracker(s, path: ['/a', '/b', '/c'], order: "yp") } -> "one for each of yaw, pitch"
        ].do { |pair| ~check.(refusal.(pair.key).contains(pair.value), pair.value) };
        ~check.(s.controlBusAllocator.blocks.isEmpty, "a refused tracker takes no buses");
    "#;
    let console = Sclang::new().without_plugin().before_boot(HELPERS).run(script);
    console.assert_clean();
    assert_eq!(console.matches("which fits the preset opentrack").count(), 1, "{console}");
}

#[test]
fn a_piece_takes_a_preset() {
    let sclang = Sclang::new().without_plugin().before_boot(HELPERS);
    super::write_telling_groups(&sclang);
    sclang.wav("tape.wav", &[[0.5; 100]]);
    super::write_config(
        &sclang,
        r#"VEP.sampleFiles = "tape.wav"; VEP.score = [[[0, 0, "", \a]]]; VEP.trackerPreset = \iem;"#,
    );
    let script = r#"
        var vep = VEP("piece.scd"), cause;
        ~feed.(vep.tracker, '/SceneRotator/ypr', -30, 0, 0);
        ~expect.(vep.tracker, [30, 0, 0], "the scene's turn is the opposite of the head's");
        vep.free;
        VEP.trackerPreset = \hedrot;
        try { VEP.new } { |error| cause = error.what };
        ~check.(cause.contains("trackerPreset") and: { cause.contains("opentrack, iem") }, cause);
    "#;
    sclang.run(script).assert_clean();
}
