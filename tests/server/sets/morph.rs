//! Indexed sets, and VEPMorph.

use super::*;
use vep_harness::{assert_close, convolve, mix, noise};

pub fn morph(inputs: usize, outputs: usize) -> SynthDef {
    let mut def = SynthDef::new("morph");
    let controls =
        [("set", SET as f32), ("index", 0.0), ("fadeTime", 0.02)].map(|(name, default)| def.control(name, default));
    let inputs = signals![controls.to_vec(), def.input(inputs)];
    let wet = def.ar("VEPMorph", inputs, outputs);
    def.output(&wet);
    def
}

fn weighted(input: &[f32], response: &[f32], weight: f64) -> Vec<f64> {
    convolve(input, response).into_iter().map(|sample| sample * weight).collect()
}

#[test]
fn an_index_blends_its_neighbours_across_gaps_and_holds_at_the_ends() {
    const STRETCH: usize = 16_384;
    // Out of order, of different lengths, and with onsets that must not be aligned.
    let kernels = [(10.0, 3000, 0), (-2.0, 100, 40), (2.0, 5000, 7)].map(|(index, frames, silent)| {
        let ears = noise_ears([index, 0.0], frames).into_iter().map(|ear| [vec![0.0; silent], ear].concat());
        (index, ears.collect::<Ears>())
    });
    let cases = [
        (2.0, [0.0, 0.0, 1.0]),
        (4.0, [0.25, 0.0, 0.75]),
        (-1.5, [0.0, 0.875, 0.125]),
        (99.0, [1.0, 0.0, 0.0]),
        (-7.0, [0.0, 1.0, 0.0]),
    ];
    let (mut score, input) = (Score::default(), noise(1, cases.len() * STRETCH));
    for (id, (_, ears)) in kernels.iter().enumerate() {
        score.send(vep!("read", id, score.wav(&format!("{id}.wav"), ears)));
    }
    score.send(vep!("makeSet", SET, 0, kernels[0].0, 1, kernels[1].0, 2, kernels[2].0)).send(vep!("free", 0));
    score.input(&[&input]).play(&morph(1, 2), NODE, &[]);
    for (number, (index, _)) in cases.iter().enumerate() {
        score.at(number * STRETCH, msg!("/n_set", NODE, "index", index));
    }
    let render = score.render(2, input.len());
    render.console.assert_clean();
    for (number, (_, weights)) in cases.iter().enumerate() {
        let settled = number * STRETCH + STRETCH / 2..(number + 1) * STRETCH;
        for ear in 0..2 {
            let expected =
                mix(kernels.iter().zip(weights).map(|((_, ears), &weight)| weighted(&input, &ears[ear], weight)));
            assert_close(&render.output[ear][settled.clone()], &expected[settled.clone()], -120.0);
        }
    }
}

#[test]
fn a_folder_is_a_set_in_natural_order_and_is_routed_like_a_kernel() {
    let response = |number: u64| [0, 1, 2, 3].map(|channel| decaying_noise(10 * number + channel, 700));
    let input = [noise(1, 3000), noise(2, 3000)];
    for mebibytes in [0, 100] {
        let mut score = Score::default();
        std::fs::create_dir(score.folder().join("rooms")).unwrap();
        for number in [1, 2, 10] {
            score.wav(&format!("rooms/room {number}.wav"), &response(number));
        }
        score.send(vep!("readSet", SET, "rooms", "memory", mebibytes)).input(&input).play(
            &morph(2, 2),
            NODE,
            &[("index", 1.5)],
        );
        for (output, heard) in score.render(2, 3000).output.iter().enumerate() {
            let paths = [2, 10].into_iter().flat_map(|number| {
                [0, 1].map(|from| weighted(&input[from], &response(number)[2 * from + output], 0.5))
            });
            assert_close(heard, &mix(paths), -120.0);
        }
    }
}

#[test]
fn a_sweep_of_the_index_is_smooth() {
    let mut score = Score::default();
    for id in 0..2 {
        score.send(vep!("read", id, score.wav(&format!("{id}.wav"), &[[id as f32]])));
    }
    score.send(vep!("makeSet", SET, 0, 0, 1, 1)).input(&[[1.0; 12_000]]).play(&morph(1, 1), NODE, &[]);
    for block in 0..=150 {
        score.at(64 * block, msg!("/n_set", NODE, "index", block as f32 / 150.0));
    }
    let gains = &score.render(1, 12_000).output[0];
    assert!(gains.windows(2).all(|pair| (-1e-6..1.1 / 9600.0).contains(&(pair[1] - pair[0]))));
    assert!(gains[0].abs() < 1e-6 && (gains[11_999] - 1.0).abs() < 1e-6);
}
