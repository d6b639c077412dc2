//! The Ambisonic classes in sclang.

use vep_harness::{Sclang, assert_close, read_wav, widen};

#[test]
fn the_classes_play_what_pan_b_makes_and_refuse_what_is_no_scene() {
    let sclang = Sclang::new();
    sclang.run(include_str!("classes.scd")).assert_clean();
    let output = read_wav(sclang.folder().join("out.wav")).0;
    let [ours, pan_b, turned, seventh, near] = [0, 1, 2, 3, 4].map(|pair| output[2 * pair..][..2].concat());
    let energy = |ear: usize| output[ear].iter().map(|sample| sample * sample).sum::<f32>();
    assert!([0, 6, 8].into_iter().all(|left| energy(left) > 4.0 * energy(left + 1)), "azimuth 90 is on the left");
    // PanB looks its gains up in a table.
    assert_close(&pan_b, &widen(&ours), -50.0);
    assert_close(&turned, &widen(&ours), -120.0);
    assert!(energy(8) > 4.0 * energy(6) && near != seventh, "half a metre is nearer than KEMAR's 1.4");
}
