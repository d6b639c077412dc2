//! A small two-eared file for each way in which SOFA can say where a measurement lies.

use std::path::Path;

use super::{SofaFile, Writer};

const RATE: f64 = 48_000.0;
const TAPS: usize = 40;
/// Azimuth and elevation, in no order.
const DIRECTIONS: [[f64; 2]; 6] = [[90.0, 0.0], [0.0, 0.0], [270.0, 0.0], [180.0, -30.0], [45.0, 60.0], [300.0, 20.0]];
const COUNT: usize = DIRECTIONS.len();

/// Where a response must be found.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// Its index along M.
    pub measurement: usize,
    /// Its index along E.
    pub emitter: usize,
    /// Azimuth and elevation, or yaw and pitch.
    pub degrees: [f64; 2],
}

/// A sample file of one SOFA convention, with what a reader should find.
pub struct Convention {
    /// Not yet written.
    pub file: SofaFile,
    /// The value for the key `emitter`.
    pub emitter_key: Option<usize>,
    /// Whether the head turns, and not the source.
    pub is_by_head: bool,
    /// All entries of the set, in order.
    pub spots: Vec<Spot>,
}

fn spherical(radius: f64) -> Vec<[f64; 3]> {
    DIRECTIONS.map(|[azimuth, elevation]| [azimuth, elevation, radius]).to_vec()
}

fn cartesian(radius: f64, centre: [f64; 3]) -> Vec<[f64; 3]> {
    let point = |degrees: [f64; 2]| {
        let [azimuth, elevation] = degrees.map(f64::to_radians);
        let unit = [elevation.cos() * azimuth.cos(), elevation.cos() * azimuth.sin(), elevation.sin()];
        std::array::from_fn(|axis| centre[axis] + radius * unit[axis])
    };
    DIRECTIONS.map(point).to_vec()
}

/// The files are to lie in `folder`, and are not written yet. Their rate is 48 kHz.
pub fn conventions(folder: &Path) -> Vec<Convention> {
    let file = |name: &str, convention, axes, shape: &[usize]| SofaFile {
        convention,
        ..SofaFile::new(folder.join(format!("{name}.sofa")), axes, shape, RATE)
    };
    let plain = |name| file(name, "SimpleFreeFieldHRIR", "MRN", &[COUNT, 2, TAPS]);
    let hrirs = |name| plain(name).spherical("SourcePosition", &spherical(1.2));
    let spots = |place: &dyn Fn(usize) -> (usize, usize)| {
        let spot = |n: usize| Spot { measurement: place(n).0, emitter: place(n).1, degrees: DIRECTIONS[n] };
        (0..COUNT).map(spot).collect()
    };
    let by_source = |file| Convention { file, emitter_key: None, is_by_head: false, spots: spots(&|n| (n, 0)) };
    let by_head = |file| Convention { is_by_head: true, ..by_source(file) };
    let of_emitter =
        |emitter, convention| Convention { emitter_key: Some(emitter), spots: spots(&|n| (n, emitter)), ..convention };
    let ramp = |count: usize, first: f64, step: f64| (0..count).map(|n| first + step * n as f64).collect::<Vec<_>>();
    let in_radians: Vec<f64> = DIRECTIONS.iter().flat_map(|[a, e]| [a.to_radians(), e.to_radians(), 1.0]).collect();
    let past_the_pole = DIRECTIONS.map(|[azimuth, elevation]| [azimuth - 180.0, 180.0 - elevation, 1.0]);
    let turned_left = DIRECTIONS.map(|[azimuth, elevation]| [azimuth + 90.0, elevation, 1.0]);
    let speakers = [[2.0, 1.0, 0.0], [2.0, -1.0, 0.0], [-2.0, 0.0, 1.0], [0.0, 0.0, 3.0]];
    let two_sources: Vec<_> = (0..2 * COUNT).map(|m| speakers[m % 2]).collect();
    let each_view_twice: Vec<_> = spherical(1.0).into_iter().flat_map(|view| [view, view]).collect();

    vec![
        by_source(hrirs("hrirs")),
        by_source(plain("cartesian").cartesian("SourcePosition", &cartesian(2.0, [0.0; 3]))),
        by_source(plain("radius 0").spherical("SourcePosition", &spherical(0.0))),
        by_source(plain("past the pole").spherical("SourcePosition", &past_the_pole)),
        by_source(plain("radians").variable("SourcePosition", &[COUNT, 3], &in_radians, ["Spherical", "rad, rad, m"])),
        by_source(plain("no type").variable(
            "SourcePosition",
            &[COUNT, 3],
            spherical(1.0).as_flattened(),
            ["", "Degrees"],
        )),
        by_source(hrirs("mirrored receivers").cartesian("ReceiverPosition", &[[0.0, -9.0, 0.0], [0.0, 9.0, 0.0]])),
        by_source(
            plain("listener looks left")
                .spherical("SourcePosition", &turned_left)
                .cartesian("ListenerView", &[[0.0, 1.0, 0.0]]),
        ),
        by_source(hrirs("one row of delays").numbers("Data.Delay", &[1, 2], &[3.0, 100.0])),
        by_source(hrirs("negative delays").numbers("Data.Delay", &[COUNT, 2], &ramp(2 * COUNT, -7.0, 2.0))),
        by_source(hrirs("fractional delays").numbers("Data.Delay", &[COUNT, 2], &ramp(2 * COUNT, 0.3, 3.37))),
        by_source(
            file("room", "SingleRoomSRIR", "MRN", &[COUNT, 2, TAPS])
                .cartesian("ListenerPosition", &[[3.0, 4.0, 1.5]])
                .cartesian("SourcePosition", &cartesian(2.0, [3.0, 4.0, 1.5])),
        ),
        Convention {
            spots: spots(&|n| (COUNT + n, 0)),
            ..by_source(
                file("two distances", "SimpleFreeFieldHRIR", "MRN", &[2 * COUNT, 2, TAPS])
                    .spherical("SourcePosition", &[spherical(0.25), spherical(1.0)].concat()),
            )
        },
        Convention {
            spots: spots(&|n| (0, n)),
            ..by_source(
                file("emitters vary", "GeneralFIR-E", "MRNE", &[1, 2, TAPS, COUNT])
                    .cartesian("SourcePosition", &[[0.0; 3]])
                    .spherical("EmitterPosition", &spherical(2.0)),
            )
        },
        by_head(plain("head in a free field").spherical("ListenerView", &spherical(1.0))),
        by_head(SofaFile {
            writer: Writer::H5pyLatest,
            ..plain("cartesian head").cartesian("ListenerView", &cartesian(1.0, [0.0; 3]))
        }),
        of_emitter(
            2,
            by_head(
                file("speakers", "MultiSpeakerBRIR", "MREN", &[COUNT, 2, 4, TAPS])
                    .compressed(Some(&[4, 1, 3, 16]))
                    .cartesian("SourcePosition", &[[0.0; 3]])
                    .variable("EmitterPosition", &[4, 3, 1], speakers.as_flattened(), ["cartesian", "metre"])
                    .spherical("ListenerView", &spherical(0.0))
                    .numbers("Data.Delay", &[1, 2, 4], &ramp(8, 0.0, 5.0)),
            ),
        ),
        of_emitter(
            1,
            by_head(SofaFile {
                // With as many emitters as taps, only the data type tells the axes apart.
                writer: Writer::H5pyEarliest,
                ..file("square", "SingleRoomMIMOSRIR", "MRNE", &[COUNT, 2, 8, 8])
                    .spherical("ListenerView", &spherical(1.0))
            }),
        ),
        Convention {
            emitter_key: Some(1),
            spots: spots(&|n| (2 * n + 1, 0)),
            ..by_head(
                file("head and two sources", "SingleRoomSRIR", "MRN", &[2 * COUNT, 2, TAPS])
                    .cartesian("SourcePosition", &two_sources)
                    .spherical("ListenerView", &each_view_twice),
            )
        },
    ]
}
