//! With `normalize: 0`, the output is the sum of the events.

use super::*;
use vep_harness::{Server, assert_close, impulse};

const PLAIN: (&str, f32) = ("normalize", 0.0);

#[test]
fn triggers_on_block_boundaries_give_each_pairs_convolution_at_its_start() {
    let (a, b) = (noise(1, 200_000), noise(2, 200_000));
    let cuts = [640, 768, 20_480, 23_040, 150_016];
    let expected = events(&a, &b, &[0, 640, 768, 20_480, 23_040, 23_040 + 72_000, 150_016, 200_000]);
    for cuts in [Cuts::InBlocks(&cuts), Cuts::At(&cuts, &[])] {
        assert_close(&render(&a, &b, cuts, &[PLAIN]), &expected, -120.0);
    }
}

#[test]
fn a_trigger_inside_a_block_cuts_at_its_frame_at_any_block_size() {
    let (a, b) = (noise(1, 40_000), noise(2, 40_000));
    let expected = events(&a, &b, &[0, 1, 3, 1_001, 14_444, 14_447, 40_000]);
    let odd_sizes = [48, 735].map(|block| Options::default().server(Server::Supernova).block_frames(block));
    for options in [1, 16, 1_024].map(|block| Options::default().block_frames(block)).into_iter().chain(odd_sizes) {
        let output = render_with(options, &a, &b, Cuts::At(&[1, 3, 14_444], &[1_001, 14_447]), &[PLAIN]);
        assert_close(&output, &expected, -120.0);
    }
}

#[test]
fn two_impulses_come_out_with_no_delay() {
    let click = impulse(1_001, 2_000);
    let output = render(&click, &scaled(&click, 0.5), Cuts::Attacks, &[PLAIN]);
    assert_eq!(output, scaled(&click, 0.5));
}

#[test]
fn independent_cuts_pair_the_current_segments_from_their_starts() {
    let (a, b) = (noise(1, 30_000), noise(2, 30_000));
    let output = render(&a, &b, Cuts::At(&[5_000, 12_000], &[9_000]), &[PLAIN, ("independent", 1.0)]);
    let expected = mix([
        event(0, &a[..5_000], &b[..9_000]),
        event(5_000, &a[5_000..12_000], &b[..9_000]),
        event(9_000, &a[5_000..12_000], &b[9_000..]),
        event(12_000, &a[12_000..], &b[9_000..]),
    ]);
    assert_close(&output, &expected, -120.0);
}

#[test]
fn a_held_segment_is_a_fixed_kernel() {
    let (live, kernel) = (noise(1, 100_000), noise(2, 100_000));
    for (hold, a, b) in [(1.0, &kernel, &live), (2.0, &live, &kernel)] {
        let output = render(a, b, Cuts::At(&[9_000, 20_000], &[]), &[PLAIN, ("hold", hold)]);
        assert_close(&output, &convolve(&live, &kernel[..9_000]), -120.0);
    }
}

#[test]
fn past_max_events_the_oldest_fades_out() {
    let (a, b) = (noise(1, 30_000), noise(2, 30_000));
    let output = render(&a, &b, Cuts::At(&[15_000, 17_000], &[]), &[PLAIN, ("maxEvents", 1.0)]);
    assert_close(&output[..17_000], &events(&a, &b, &[0, 15_000, 17_000]), -120.0);
    assert_close(&output[17_480..], &events(&a, &b, &[15_000, 17_000, 30_000])[17_480..], -120.0);
}

#[test]
fn segments_of_thirty_seconds_run_on_default_server_options() {
    let (a, b) = (noise(1, 61 * RATE), noise(2, 61 * RATE));
    let output = render(&a, &b, Cuts::At(&[], &[]), &[PLAIN, ("maxLength", 30.0)]);
    assert_close(&output, &events(&a, &b, &[0, 30 * RATE, 60 * RATE, 61 * RATE]), -120.0);
}
