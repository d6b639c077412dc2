use crate::support::*;
use vep_engine::{Exchange, Fade, Grid, MAX_RINGING};

fn ring_out(frames: usize) -> Exchange {
    Exchange { fade: Fade::linear(frames), ring_out: true }
}

#[test]
fn each_source_keeps_its_own_stretch_of_the_input() {
    let (grid, gap) = (Grid::new(64), 1280);
    let (input, responses) = (noises(1, 1, 60_000), noises(2, MAX_RINGING + 1, 30_000));
    let sources: Vec<_> = responses.iter().map(|response| kernel(grid, &[response])).collect();
    let changes: Vec<_> = sources.iter().enumerate().map(|(index, source)| (index * gap, source)).collect();
    for fade in [0, 500] {
        let arrived = |index: usize, frame: usize| match index {
            0 => 1.0,
            _ if index == responses.len() => 0.0,
            _ => ((frame + 1).saturating_sub(index * gap) as f32 / fade.max(1) as f32).min(1.0),
        };
        let expected = sum(responses.iter().enumerate().map(|(index, response)| {
            let share = input[0]
                .iter()
                .enumerate()
                .map(|(frame, sample)| sample * (arrived(index, frame) - arrived(index + 1, frame)));
            convolve(&share.collect::<Vec<_>>(), response)
        }));
        assert_exact(&play_changes(setup(grid, 1, 1), &input, &changes, ring_out(fade))[0], &expected, fade);
    }
}

#[test]
fn past_the_limit_the_oldest_fades_out() {
    let grid = Grid::new(64);
    // Only the first source hears the impulse, and holds it as a constant.
    let sources: Vec<_> = (0..MAX_RINGING + 2).map(|index| kernel(grid, &[vec![1.0 + index as f32; 20_000]])).collect();
    let changes: Vec<_> = sources.iter().enumerate().map(|(index, source)| (index * 640, source)).collect();
    let input = (0..10_000).map(|frame| if frame == 0 { 1.0 } else { 1e-15 }).collect();
    let output = play_changes(setup(grid, 1, 1), &[input], &changes, ring_out(0)).remove(0);
    let cut = (MAX_RINGING + 1) * 640;
    let expected: Vec<f64> =
        (1..=10_000_usize).map(|frame| (1.0 - frame.saturating_sub(cut) as f64 / 512.0).max(0.0)).collect();
    assert_exact(&output, &expected, "cut");
}

#[test]
fn a_new_source_in_every_block_gives_no_click_and_ends_on_the_last() {
    let grid = Grid::new(64);
    let sources: Vec<_> = (0..5).map(|n| kernel(grid, &[vec![n as f32 / 4.0 / 4096.0; 4096]])).collect();
    let output = play(setup(grid, 1, 1), &[vec![1.0; 40_000]], |frame, player| {
        player.set_source(Some(&sources[if frame < 20_000 { frame / 64 % 5 } else { 3 }]), ring_out(2400)).unwrap();
    });
    assert!(largest_jump(&output[0]) < 0.002);
    assert_exact(&output[0][39_000..], &[0.75; 1000], "the last");
}

#[test]
fn a_crossfade_after_ringing_out_takes_the_whole_input() {
    let (grid, input, responses) = (Grid::new(64), noises(1, 1, 60_000), noises(2, 3, 40_000));
    let sources: Vec<_> = responses.iter().map(|response| kernel(grid, &[response])).collect();
    let output = play(setup(grid, 1, 1), &input, |frame, player| {
        let index = (frame / 6400).min(2);
        player.set_source(Some(&sources[index]), if index == 1 { ring_out(100) } else { crossfade(100) }).unwrap();
    });
    assert_exact(&output[0][35_000..], &convolve(&input[0], &responses[2])[35_000..], "whole");
}
