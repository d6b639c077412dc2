//! Properties of the harmonics and their rotation. The units are tested in a server.

use proptest::prelude::*;

use super::harmonics::harmonics;
use super::rotation::{cells_below, fill, row_of};
use super::*;
use crate::{Point, Pose};

proptest! {
    #[test]
    fn turning_the_harmonics_gives_those_of_the_turned_direction(angles in prop::array::uniform5(-400.0..400.0f64)) {
        let pose = Pose::from(angles);
        let mut cells = vec![0.0; cells_below(Order::MAX.get() + 1)];
        fill(&mut cells, Order::MAX, [Format::AmbiX; 2], pose);
        let scene = harmonics(Order::MAX, Point::toward(pose.azimuth, pose.elevation));
        for (channel, wanted) in harmonics(Order::MAX, pose.source_from_head()).into_iter().enumerate() {
            let (channels, row) = row_of(channel);
            let found: f64 = scene[channels].iter().zip(&cells[row]).map(|(value, &cell)| value * f64::from(cell)).sum();
            prop_assert!((found - wanted).abs() < 2e-7, "channel {}", channel);
        }
    }
}

#[test]
fn a_count_of_channels_fits_one_arrangement_at_most() {
    let of = |channels| Arrangement::of(channels, None::<std::iter::Empty<_>>).map(|(it, order)| (it, order.get()));
    let fitting = |wanted| (0..300).filter(|&count| of(count).is_ok_and(|(it, _)| it == wanted)).collect::<Vec<_>>();
    assert_eq!(fitting(Arrangement::Mirrored), [4, 9, 16, 25, 36, 49, 64]);
    assert_eq!(fitting(Arrangement::Pairs), [8, 18, 32, 50, 72, 98, 128]);
    assert_eq!(of(50), Ok((Arrangement::Pairs, 4)));
}
