use super::*;

fn grid(azimuths: impl Iterator<Item = f64> + Clone, elevations: impl Iterator<Item = f64>) -> Vec<Point> {
    elevations.flat_map(|elevation| azimuths.clone().map(move |azimuth| Point::toward(azimuth, elevation))).collect()
}

fn map_of(points: Vec<Point>) -> Box<dyn Map> {
    map_directions(points).0
}

fn steps(first: f64, step: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |index| first + step * index as f64)
}

fn random_point(random: &mut fastrand::Rng) -> Point {
    Point::toward(360.0 * random.f64(), (2.0 * random.f64() - 1.0).asin().to_degrees())
}

fn centre(map: &dyn Map, at: Point) -> Point {
    let terms = map.around(at);
    assert!((terms.iter().map(|term| term.weight).sum::<f32>() - 1.0).abs() < 1e-6, "{terms:?}");
    assert!(terms.iter().all(|term| term.weight > 0.0), "{terms:?}");
    terms.iter().fold(Point::default(), |sum, term| sum + map.position(term.entry) * f64::from(term.weight))
}

fn degrees_apart(a: Point, b: Point) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

fn awkward_grids() -> Vec<(String, Vec<Point>)> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut tracked_ring: Vec<_> =
        steps(0.0, 5.0, 72).map(|azimuth| Point::toward(azimuth, random.f64() - 0.5)).collect();
    let named = [
        ("poles repeat", grid(steps(0.0, 10.0, 37), steps(-90.0, 10.0, 19))),
        ("hole below", grid(steps(0.0, 1.0, 360), steps(-40.0, 5.0, 27))),
        ("two holes", grid(steps(0.0, 1.0, 360), steps(-65.0, 5.0, 27))),
        ("dense rows", grid(steps(0.0, 0.1, 3600), steps(-10.0, 5.0, 5))),
        ("upper half", grid(steps(0.0, 15.0, 24), steps(0.0, 15.0, 7))),
        ("front half", grid(steps(-90.0, 15.0, 13), steps(-90.0, 15.0, 13))),
        ("patch", grid(steps(-45.0, 1.0, 91), steps(-20.0, 10.0, 5))),
        ("tiny patch", grid(steps(0.0, 1.0, 3), steps(0.0, 1.0, 3))),
        ("two close rings", grid(steps(0.0, 10.0, 36), steps(0.0, 0.5, 2))),
        ("ring", grid(steps(0.0, 1.0, 360), steps(0.0, 0.0, 1))),
        ("raised ring", grid(steps(0.0, 30.0, 12), steps(30.0, 0.0, 1))),
        ("arc", grid(steps(-45.0, 1.0, 91), steps(0.0, 0.0, 1))),
        ("median plane", grid(steps(0.0, 0.0, 1), steps(-40.0, 10.0, 27))),
        (
            "cross",
            [grid(steps(0.0, 5.0, 72), steps(0.0, 0.0, 1)), grid(steps(0.0, 0.0, 1), steps(0.0, 5.0, 72))].concat(),
        ),
        ("left and right", grid(steps(90.0, 180.0, 2), steps(0.0, 0.0, 1))),
        ("up and down", grid(steps(0.0, 0.0, 1), steps(-90.0, 180.0, 2))),
        ("one direction thrice", grid(steps(20.0, 360.0, 3), steps(10.0, 0.0, 1))),
        (
            "noses up to the pole",
            steps(80.0, 5.0, 3)
                .flat_map(|pitch| steps(0.0, 1.0, 360).map(move |yaw| Point::of_nose(yaw, pitch)))
                .collect(),
        ),
        ("tracked ring", tracked_ring.clone()),
    ];
    let mut grids: Vec<_> = named.into_iter().map(|(name, points)| (name.to_owned(), points)).collect();
    tracked_ring.push(Point::toward(0.0, 90.0));
    grids.push(("ring and top".into(), tracked_ring));
    for count in (1..40).chain([1000]) {
        grids.push((format!("{count} at random"), (0..count).map(|_| random_point(&mut random)).collect()));
    }
    grids
}

#[test]
fn every_measured_direction_gives_its_own_entry_alone() {
    for (name, points) in awkward_grids() {
        let (map, repeats) = map_directions(points.clone());
        assert_eq!(repeats, count_repeats(&points), "{name} was thinned");
        for &point in &points {
            let terms = map.around(point);
            assert_eq!(terms.len(), 1, "{name}: {point:?} gave {terms:?}");
            for entry in [terms[0].entry, map.nearest(point)] {
                assert!(degrees_apart(map.position(entry), point) < 1e-6, "{name}: {point:?} gave entry {entry}");
            }
        }
    }
}

#[test]
fn the_nearest_entry_is_the_one_that_a_search_finds() {
    let mut random = fastrand::Rng::with_seed(2);
    for (name, points) in awkward_grids() {
        let map = map_of(points.clone());
        // Far off a ring that is not quite flat, another stop may be nearer by its own wobble.
        let slack_degrees = if name == "tracked ring" { 1.0 } else { 1e-6 };
        for at in (0..200).map(|_| random_point(&mut random)) {
            let best = points.iter().max_by(|a, b| a.dot(at).total_cmp(&b.dot(at))).unwrap();
            let found = degrees_apart(map.position(map.nearest(at)), at);
            assert!(found <= degrees_apart(*best, at) + slack_degrees, "{name}: {at:?} is {found}° from its nearest");
            centre(&*map, at);
        }
    }
}

#[test]
fn weights_add_up_to_the_wanted_direction_on_an_irregular_grid() {
    let mut random = fastrand::Rng::with_seed(3);
    let map = map_of((0..500).map(|_| random_point(&mut random)).collect());
    for at in (0..2000).map(|_| random_point(&mut random)) {
        assert!(degrees_apart(centre(&*map, at), at) < 0.02);
    }
}

#[test]
fn a_direction_in_a_hole_gets_the_rim_that_it_faces() {
    let map = map_of(grid(steps(0.0, 5.0, 72), steps(-40.0, 10.0, 14)));
    for azimuth in steps(0.0, 13.0, 27) {
        assert!(degrees_apart(centre(&*map, Point::toward(azimuth, -70.0)), Point::toward(azimuth, -40.0)) < 0.1);
    }
}

#[test]
fn a_ring_is_linear_in_angle_at_any_elevation_and_across_its_seam() {
    let map = map_of(grid(steps(0.0, 90.0, 4), steps(0.0, 0.0, 1)));
    for (azimuth, low, high) in [(22.5, 0, 1), (202.5, 2, 3), (-67.5, 3, 0)] {
        let expected = [Term { entry: low, weight: 0.75 }, Term { entry: high, weight: 0.25 }];
        assert_eq!(map.around(Point::toward(azimuth, 50.0))[..], expected);
    }
}

#[test]
fn a_line_fills_its_gaps_and_holds_its_ends() {
    let line = Line::new(vec![1.0, 2.0, 10.0]);
    assert_eq!(line.around(Line::at(4.0))[..], [Term { entry: 1, weight: 0.75 }, Term { entry: 2, weight: 0.25 }]);
    for (index, entry) in [(-5.0, 0), (1.0, 0), (2.0, 1), (10.0, 2), (1e30, 2)] {
        assert_eq!(line.around(Line::at(index)), only(entry));
    }
}

#[test]
fn the_head_turns_by_yaw_then_pitch_then_roll() {
    let seen = |[azimuth, elevation, yaw, pitch, roll]: [f64; 5]| {
        Pose { azimuth, elevation, yaw, pitch, roll }.source_from_head()
    };
    for (angles, azimuth, elevation) in [
        ([0.0, 0.0, 90.0, 0.0, 0.0], -90.0, 0.0),
        ([0.0, 0.0, 0.0, 30.0, 0.0], 0.0, -30.0),
        ([0.0, 90.0, 0.0, 0.0, 90.0], 90.0, 0.0),
        ([90.0, 0.0, 90.0, 30.0, 90.0], -30.0, 0.0),
        ([3_600_090.0, -720.0, 0.0, 0.0, 0.0], 90.0, 0.0),
    ] {
        assert!(degrees_apart(seen(angles), Point::toward(azimuth, elevation)) < 1e-9, "{angles:?}");
    }
}

#[test]
fn a_crowd_of_any_density_answers_for_every_direction() {
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..1500 {
        let spread_degrees = 10f64.powf(-7.0 + 7.0 * random.f64());
        let mut points: Vec<_> = (0..[0, 0, 1, 2, 30][case % 5]).map(|_| random_point(&mut random)).collect();
        for _ in 0..random.usize(1..3) {
            let (azimuth, elevation) = (90.0 * f64::from(random.u8(..4)), [0.0, 0.0, 35.0, 90.0][random.usize(..4)]);
            let is_grid = random.bool();
            let mut offset = || spread_degrees * if is_grid { f64::from(random.u8(..6)) / 6.0 } else { random.f64() };
            points.extend((0..32).map(|_| Point::toward(azimuth + offset(), elevation + offset())));
        }
        let (map, repeats) = map_directions(points.clone());
        assert!(repeats < points.len());
        for &point in &points {
            // A ring ignores how far a direction lies off it, up to about a degree.
            let miss = degrees_apart(map.position(map.nearest(point)), point);
            assert!(miss < 0.02 + spread_degrees, "case {case}: {point:?} is {miss}° from its nearest");
        }
        for at in points.iter().copied().chain((0..20).map(|_| random_point(&mut random))) {
            centre(&*map, at);
            assert!(map.corners(map.cell(at)).iter().all(|&entry| (entry as usize) < points.len()));
        }
    }
}

#[test]
fn directions_within_a_ten_thousandth_of_a_degree_are_one() {
    let points = grid(steps(30.0, 1e-4 / 8.0, 8), steps(10.0, 1e-4 / 4.0, 4));
    let (map, repeats) = map_directions(points);
    assert_eq!((repeats, map.around(Point::toward(200.0, -50.0))), (31, only(0)));
}
