//! What a real Windows server does, and the one that the tests build does not.

use crate::output;
use crate::running::{assert_exact, convolution};
use std::process::Command;
use vep_harness::{Console, Options, OscMessage, Score, convolve, msg, noise, vep};

/// Renders with workers and with the plugin of official.cpp, sends messages meanwhile, and quits under the synth.
fn render_with(messages: &[OscMessage]) -> Console {
    let folder = tempfile::tempdir().unwrap();
    let mut compiler = Command::new("x86_64-w64-mingw32-g++-posix");
    compiler.args(["plugin_interface", "common"].map(|part| format!("-I/usr/include/SuperCollider/{part}")));
    compiler.args(["-shared", "-static", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/archive/official.cpp"), "-o"]);
    output(compiler.arg(folder.path().join("official.scx")));

    let (input, response) = (noise(1, 20_000), noise(2, 50_000));
    let mut score = Score::new(Options::default().plugins(folder.path()));
    let path = score.wav("hall.wav", &[&response]);
    score.input(&[&input]).send(vep!("threads", 2)).send(vep!("read", 1, path)).play(&convolution(), 1000, &[]);
    messages.iter().for_each(|message| _ = score.at(10_000, message.clone()));
    let render = score.render(1, 20_000);
    assert_exact("to the end", &render.output[0], &convolve(&input, &response));
    render.console
}

#[test]
fn a_unit_is_destroyed_after_the_server_has_freed_the_library() {
    let console = render_with(&[]);
    console.assert_clean();
    assert!(console.contains("freed the library with 1 synth running"), "{console}");
}

#[test]
fn an_exception_from_microsofts_compiler_is_caught_before_it_reaches_rust() {
    let console = render_with(&[msg!("/cmd", "throwNext"), vep!("stats"), vep!("query", 1)]);
    assert!(console.contains("throwing") && console.contains("frames=50000"), "{console}");
}
