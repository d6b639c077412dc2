//! VEPTracker by itself, fed over loopback.

use super::write;
use vep_harness::Sclang;

/// `~feed.(tracker, …)` sends a message and waits for it; `~expect.(tracker, angles, claim)` compares modulo 360.
pub(super) const HELPERS: &str = r#"
~feed = { |tracker ... message|
    var count = tracker.numReceived;
    NetAddr("127.0.0.1", NetAddr.langPort).sendMsg(*message);
    ~waitUntil.({ tracker.numReceived > count }, "the message")
};
~expect = { |tracker, angles, claim|
    ~check.((tracker.angles - angles).asFloat.wrap(-180, 180).abs.maxItem < 0.01, "%: % is %".format(claim, tracker.angles, angles))
};"#;

#[test]
fn every_form_of_message_reaches_the_buses_and_malformed_ones_are_counted() {
    let script = r#"
        var tracker = VEPTracker(s), c = 15.degrad.cos, n = 15.degrad.sin, onBus;
        var malformed = [
            ['/tracker'], ['/tracker', 1], ['/tracker', "left", 0], ['/tracker', 0 / 0, 0], ['/tracker', inf, 0],
            ['/tracker', 1, 2, 3, 4, 5], ['/tracker', Int8Array[1, 2], 3], ['/tracker/ypr', 1, 2],
            ['/tracker/quaternion', 0, 0, 0, 0], ['/tracker/quaternion', 1, 0, 0]
        ];
        [
            ['/tracker', 30, -10] -> [30, -10, 0],
            ['/tracker', 1.5, 2.5, 3.5] -> [1.5, 2.5, 3.5],
            ['/tracker/ypr', 350, 20, -5] -> [350, 20, -5],
            ['/tracker/quaternion', c, 0, 0, n] -> [30, 0, 0],
            ['/tracker/quaternion', c, 0, n, 0] -> [0, -30, 0],
            ['/tracker', 2 * c, 2 * n, 0, 0] -> [0, 0, 30],
            // A third of a turn about the diagonal takes the nose to the left and the left ear up.
            ['/tracker/quaternion', 0.5, 0.5, 0.5, 0.5] -> [90, 0, 90],
            ['/tracker/quaternion', 1, 0, -1, 0] -> [0, 90, 0]
        ].do { |pair| ~feed.(tracker, *pair.key); ~expect.(tracker, pair.value, pair.key) };

        tracker.invert = [\yaw, \roll];
        ~feed.(tracker, '/tracker', 10, 20, 30);
        malformed.do { |message| ~feed.(tracker, *message) };
        ~expect.(tracker, [-10, 20, -30], "axes invert, and malformed messages change nothing");
        ~check.(tracker.numMalformed == malformed.size, "each malformed message is counted");
        tracker.bus.getn(3, { |values| onBus = values });
        ~waitUntil.({ onBus.notNil }, "the buses");
        ~check.(onBus == [-10, 20, -30], "the buses hold the angles");

        tracker.invert = nil;
        tracker.messageHandler = { |message| [message[2].raddeg, message[3].raddeg] };
        ~feed.(tracker, '/tracker', "sensor 1", pi / 2, pi / 4);
        ~feed.(tracker, '/tracker', "sensor 1");
        ~expect.(tracker, [90, 45, 0], "the handler converts");
        ~check.(tracker.numMalformed == (malformed.size + 1), "a message that the handler fails on is malformed");
        tracker.free;
        ~check.(s.controlBusAllocator.blocks.isEmpty, "the buses are freed");
    "#;
    Sclang::new().live().before_boot(HELPERS).run(script).assert_clean();
}

#[test]
fn recentring_undoes_the_heading_and_a_crooked_sensor() {
    let script = r#"
        var tracker = VEPTracker(s);
        thisThread.randSeed = 1;
        20.do {
            var heading = VEPRotation.fromDegrees(180.0.rand2), mounting = VEPRotation.fromDegrees(0, 60.0.rand2, 180.0.rand2);
            var head = [180.0.rand2, 80.0.rand2, 180.0.rand2];
            var feed = { |q| ~feed.(tracker, '/tracker/quaternion', q.w, q.x, q.y, q.z) };
            feed.(heading * mounting);
            NetAddr("127.0.0.1", NetAddr.langPort).sendMsg('/tracker/recenter');
            feed.(heading * mounting);
            ~expect.(tracker, [0, 0, 0], "the centre is straight ahead");
            feed.(heading * VEPRotation.fromDegrees(*head) * mounting);
            ~expect.(tracker, head, "the head's own turn remains");
        };
        ~feed.(tracker, '/tracker', 12, 34);
        ~expect.(tracker.resetCenter, [12, 34, 0], "the centre can be forgotten");
    "#;
    Sclang::new().without_plugin().before_boot(HELPERS).run(script).assert_clean();
}

#[test]
fn a_recording_replays_and_its_first_format_still_opens() {
    let sclang = Sclang::new().without_plugin().before_boot(HELPERS);
    write(
        &sclang,
        "first.tsv",
        "# VEP head path version 1\nseconds\tyaw\tpitch\troll\n0.0\t1.5\t-2\t0\n1e-06\t90\t0\t3\n",
    );
    write(&sclang, "future.tsv", "# VEP head path version 2\nseconds\tyaw\n0\t0\n");
    write(&sclang, "backwards.csv", "1,0,0\n0.5,0,0\n");
    let script = r##"
        var tracker = VEPTracker(s), seen = [], isDone = false;
        var refusal = { |name| var cause; try { VEPHeadPath.read(name) } { |error| cause = error.what }; cause };
        tracker.record;
        [10.25, 20, 30].do { |yaw| 0.02.wait; ~feed.(tracker, '/tracker', yaw, 5, -5) };
        tracker.stopRecording.write("head.tsv");
        ~check.(File.readAllString("head.tsv").beginsWith("# VEP head path version 1\n"), "the file has a version");
        tracker.action = { |yaw, pitch, roll| seen = seen.add([yaw, pitch, roll]) };
        tracker.replay("head.tsv", action: { isDone = true });
        ~waitUntil.({ isDone }, "the replay");
        ~check.(seen == [[0, 0, 0], [10.25, 5, -5], [20, 5, -5], [30, 5, -5]], "the replay repeats the recording");

        tracker.replay([[0, 1], [1, 2], [1000, 3]], 5);
        ~feed.(tracker, '/tracker', 99, 0);
        ~expect.(tracker, [2, 0, 0], "a replay starts where it is told to, and overrides the tracker");
        tracker.stopReplay;
        ~feed.(tracker, '/tracker', 99, 0);
        ~expect.(tracker, [99, 0, 0], "the tracker takes over again");

        ~check.(VEPHeadPath.read("first.tsv").rows == [[0, 1.5, -2, 0], [1e-6, 90, 0, 3]], "version 1 opens");
        seen = refusal.("future.tsv");
        ~check.(seen.contains("version 2"), "a later version is refused");
        seen = refusal.("backwards.csv");
        ~check.(seen.contains("backwards.csv, line 2"), "time must not run backwards");
    "##;
    sclang.run(script).assert_clean();
}

#[test]
fn a_handler_serves_a_path_that_was_given_without_its_slash() {
    let script = r#"
        var tracker = VEPTracker(nil, nil, "head", { |message| message.drop(1).reverse });
        ~feed.(tracker, '/head', 1, 2, 30);
        ~expect.(tracker, [30, 2, 1], "the handler's order");"#;
    Sclang::new().without_plugin().before_boot(HELPERS).run(script).assert_clean();
}
