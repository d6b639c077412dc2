//! Every layout, from the file to the ears.

use std::path::Path;

use vep_harness::sofa::{self, Measurement};
use vep_harness::{Options, Score, SynthDef, assert_close, files_under, in_corpus, msg, read_wav, signals, vep, widen};

type Ears = Vec<Vec<f32>>;

/// Resampling and fractional delays ring on for less than this.
const RINGING_FRAMES: usize = 40;

/// What an impulse sounds like in each pose of azimuth, elevation, yaw and pitch, without interpolation.
fn heard(path: &Path, keys: &[&str], sample_rate: u32, poses: &[[f32; 4]], frames: usize) -> Vec<Ears> {
    const ANGLES: [&str; 4] = ["azimuth", "elevation", "yaw", "pitch"];
    let mut def = SynthDef::new("layout");
    let inputs = signals![def.input(1), 1.0, ANGLES.map(|name| def.control(name, 0.0)).to_vec(), 0.0, 0.0, 0.0];
    let ears = def.ar("VEPBinaural", inputs, 2);
    def.output(&ears);

    let turn_frames = (frames + RINGING_FRAMES).next_multiple_of(64);
    let mut score = Score::new(Options::default().sample_rate(sample_rate));
    score.input(&[vep_harness::impulse(0, turn_frames).repeat(poses.len())]).send(vep!("readSet", 1, path, keys));
    for (node, (turn, pose)) in (1000..).zip(poses.iter().enumerate()) {
        let controls: Vec<_> = ANGLES.into_iter().zip(*pose).collect();
        score.play_at(turn * turn_frames, &def, node, &controls).at((turn + 1) * turn_frames, msg!("/n_free", node));
    }
    let render = score.render(2, turn_frames * poses.len());
    render.console.assert_clean();
    let turns = render.output[0].chunks(turn_frames).zip(render.output[1].chunks(turn_frames));
    turns.map(|(left, right)| vec![left.to_vec(), right.to_vec()]).collect()
}

fn source_at([azimuth, elevation]: [f64; 2]) -> [f32; 4] {
    [azimuth as f32, elevation as f32, 0.0, 0.0]
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn every_real_sofa_set_plays_its_measurements() {
    let folder = in_corpus("sofa");
    // These hold no impulse responses, or no directions.
    let others = ["TF.", "HRTF_Four", "NearField", "AmbiHOA3", "testfile", "ctf_inverted"];
    let mut paths = files_under(&folder);
    paths.retain(|path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        name.ends_with(".sofa") && !others.iter().any(|other| name.contains(other))
    });
    assert!(paths.len() >= 16);
    for (path, reference) in paths.iter().zip(sofa::read_all(&paths)) {
        // Grids measure their poles many times, and some measure azimuth 0 again as 360.
        let is_unique = |measurement: &&Measurement| {
            let [azimuth, elevation] = measurement.source_degrees;
            reference.measurement_count < 10 || (elevation.abs() < 90.0 && azimuth % 360.0 != 0.0)
        };
        let measurements: Vec<_> = reference.measurements.iter().filter(is_unique).collect();
        let poses: Vec<_> = measurements.iter().map(|measurement| source_at(measurement.source_degrees)).collect();
        let responses = heard(path, &[], reference.sample_rate as u32, &poses, reference.delayed_frames());
        for (measurement, ears) in measurements.iter().zip(responses) {
            let error = measurement.error_db(0, reference.common_delay_frames(), &ears);
            assert!(error < -100.0, "{path:?}, measurement {}: {error} dB", measurement.number);
        }
    }
}

#[test]
fn every_other_convention_plays_its_measurements() {
    let folder = tempfile::tempdir().unwrap();
    let conventions = sofa::conventions(folder.path());
    sofa::write_all(conventions.iter().map(|convention| &convention.file));
    let paths: Vec<_> = conventions.iter().map(|convention| &convention.file.path).collect();
    for (convention, reference) in conventions.iter().zip(sofa::read_all(&paths)) {
        let (path, emitter) = (&convention.file.path, convention.emitter_key.map(|emitter| emitter.to_string()));
        let keys: Vec<_> = emitter.iter().flat_map(|emitter| ["emitter", emitter]).collect();
        let pose = |spot: &sofa::Spot| match source_at(spot.degrees) {
            [yaw, pitch, ..] if convention.is_by_head => [0.0, 0.0, yaw, pitch],
            source => source,
        };
        let poses: Vec<_> = convention.spots.iter().map(pose).collect();
        for (spot, ears) in convention.spots.iter().zip(heard(path, &keys, 48_000, &poses, reference.delayed_frames()))
        {
            let measurement = &reference.measurements[spot.measurement];
            let error = measurement.error_db(spot.emitter, reference.common_delay_frames(), &ears);
            let limit = if measurement.has_fractional_delay() { sofa::FRACTIONAL_LIMIT_DB } else { -100.0 };
            assert!(error < limit, "{path:?}, {spot:?}: {error} dB");
        }
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn the_other_real_layouts_play_their_files() {
    let sets = in_corpus("sets");
    let wav = |name: &str| read_wav(sets.join(name)).0;
    let swapped = |ears: Ears| ears.into_iter().rev().collect::<Ears>();
    let (kemar, ring) = (|name| wav(&format!("mit-kemar-compact/{name}.wav")), wav("ssr/hrirs_kemar.wav"));
    let listen = |name| wav(&format!("ircam-composite/IRC_Composite_C_R0195_{name}.wav"));
    for (name, sample_rate, cases) in [
        (
            "mit-kemar-compact",
            44_100,
            vec![([90.0, 0.0], swapped(kemar("elev0/H0e090a"))), ([-15.0, -10.0], kemar("elev-10/H-10e015a"))],
        ),
        ("ircam-composite", 44_100, vec![([90.0, 0.0], listen("T090_P000")), ([195.0, -45.0], listen("T195_P315"))]),
        (
            "ssr/hrirs_kemar.wav",
            44_100,
            vec![([90.0, 0.0], ring[180..182].to_vec()), ([-1.0, 0.0], ring[718..].to_vec())],
        ),
        ("pybinsim-mini/example/filters.txt", 48_000, vec![([0.0, 0.0], wav("pybinsim-mini/example/example-IR.wav"))]),
    ] {
        let poses: Vec<_> = cases.iter().map(|(degrees, _)| source_at(*degrees)).collect();
        for (ears, (_, wanted)) in
            heard(&sets.join(name), &[], sample_rate, &poses, cases[0].1[0].len()).iter().zip(&cases)
        {
            ears.iter().zip(wanted).for_each(|(ear, wanted)| assert_close(ear, &widen(wanted), -100.0));
        }
    }
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn in_every_real_set_of_a_head_azimuth_90_is_on_the_left() {
    for name in [
        "sets/mit-kemar-compact",
        "sets/ircam-composite",
        "sets/ssr/hrirs_kemar.wav",
        "sofa/3dti/3DTI_BRIR_small_44100Hz.sofa",
        "sofa/3dti/3DTI_HRTF_IRC1008_128s_48000Hz.sofa",
        "sofa/libmysofa/LISTEN_1002_IRC_1002_C_HRIR.sofa",
        "sofa/libmysofa/MIT_KEMAR_normal_pinna.old.sofa",
        "sofa/mesh2hrtf/HRIR_6_points.sofa",
        "sofa/pyfar/hrirs.sofa",
        "sofa/supdeq/HRIR_L2702.sofa",
    ] {
        let path = in_corpus(name);
        // The second is a source ahead of a head that has turned to the left.
        let responses = heard(&path, &[], 48_000, &[[90.0, 0.0, 0.0, 0.0], [0.0, 0.0, 90.0, 0.0]], 30_000);
        let energy = |pose: usize, ear: usize| responses[pose][ear].iter().map(|tap| tap * tap).sum::<f32>();
        assert!(energy(0, 0) > 1.2 * energy(0, 1) && energy(1, 1) > 1.2 * energy(1, 0), "{name}");
    }
}
