//! The VEP application and the head tracker.

mod demonstration;
mod groups;
mod inputs;
mod live;
mod offline;
mod other_systems;
mod tracker;
mod tracker_presets;
mod window;

use std::fs;
use vep_harness::Sclang;

const RATE: usize = 48_000;
const BLOCK_FRAMES: usize = 64;

/// Lets a script wait for a render: `~render.(vep, "out.wav", headPath, startSeconds)` gives the cause of failure, or nil.
pub const RENDER: &str = r#"~render = { |vep, name, headPath, startSeconds = 0|
    var isDone = false, failure;
    vep.render(~folder +/+ name, headPath, { isDone = true }, { |cause| failure = cause; isDone = true }, 48000, startSeconds);
    ~waitUntil.({ isDone }, "the render");
    failure
};"#;

fn write(sclang: &Sclang, name: &str, contents: impl AsRef<[u8]>) {
    let path = sclang.folder().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, contents).unwrap();
}

/// Writes `rooms/GROUP/brir_YAW_PITCH.wav` for each orientation.
fn write_group(sclang: &Sclang, group: &str, orientations: &[(i32, i32)], ears: impl Fn(i32, i32) -> [Vec<f32>; 2]) {
    fs::create_dir_all(sclang.folder().join("rooms").join(group)).unwrap();
    for &(yaw, pitch) in orientations {
        sclang.wav(&format!("rooms/{group}/brir_{yaw}_{pitch}.wav"), &ears(yaw, pitch));
    }
}

fn ring(step_degrees: usize) -> Vec<(i32, i32)> {
    (0..360).step_by(step_degrees).map(|yaw| (yaw, 0)).collect()
}

fn write_config(sclang: &Sclang, assignments: &str) {
    write(
        sclang,
        "piece.scd",
        format!("VEP.soundFileDir = \"rooms\";\nVEP.soundFilePrefix = \"brir_\";\n{assignments}"),
    );
}

/// The gain with which the right ear tells the yaw, in the groups of [`write_telling_groups`].
fn yaw_gain(yaw: i32) -> f32 {
    (yaw.rem_euclid(360) + 40) as f32 / 400.0
}

/// Groups `a`, `b` and `c`, through which a constant tape tells what plays: the left ear has the group's number in
/// quarters, and the right ear [`yaw_gain`].
fn write_telling_groups(sclang: &Sclang) {
    for (group, quarters) in [("a", 1.0), ("b", 2.0), ("c", 3.0)] {
        write_group(sclang, group, &ring(10), |yaw, _| [vec![quarters / 4.0], vec![yaw_gain(yaw)]]);
    }
    // A group may be a link to a folder elsewhere.
    #[cfg(unix)]
    {
        let (link, elsewhere) = (sclang.folder().join("rooms/b"), sclang.folder().join("elsewhere"));
        fs::rename(&link, &elsewhere).unwrap();
        std::os::unix::fs::symlink(elsewhere, link).unwrap();
    }
}
