//! Picks the measurements of one emitter and one seat, in the same way for every layout.

use std::collections::HashMap;
use std::hash::Hash;

use vep_samples::{Result, refuse};
use vep_space::{Choice, Survey};

use super::stored::check_pick;
use crate::options::SetOptions;

/// The emitter and the seat of one measurement. Each counts from 0, with no gaps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub emitter: u32,
    pub seat: u32,
}

/// What a set holds all of, as its directions or indices, unless a key picks one.
#[derive(Clone, Copy)]
pub(super) struct Together {
    pub emitters: bool,
    pub seats: bool,
}

impl Together {
    pub const NEITHER: Self = Self { emitters: false, seats: false };
    pub const BOTH: Self = Self { emitters: true, seats: true };
}

/// Gives equal values the same number, counting from 0 in order of first appearance.
pub(super) fn numbered<T: Hash + Eq>(values: impl IntoIterator<Item = T>) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let number = |value| {
        let next = numbers.len() as u32;
        *numbers.entry(value).or_insert(next)
    };
    values.into_iter().map(number).collect()
}

/// How many different numbers there are among some that count from 0 with no gaps.
pub(super) fn count_of(numbers: impl IntoIterator<Item = u32>) -> usize {
    numbers.into_iter().max().map_or(0, |last| last as usize + 1)
}

/// The numbers of the measurements that `emitter` and `seat` ask for: at least one, rising.
/// The survey gets the counts, the picks and what is left out.
pub(super) fn choose(
    places: &[Place],
    options: &SetOptions,
    together: Together,
    survey: &mut Survey,
) -> Result<Vec<usize>> {
    let emitters = count_of(places.iter().map(|place| place.emitter));
    let seats = count_of(places.iter().map(|place| place.seat));
    let (mut emitter, mut seat) = (options.each.emitter, options.seat);
    // Without `seat`, `emitter` goes on to count every pair of the two, so that one key reaches all.
    if let (Some(number), None) = (emitter.filter(|&number| number >= emitters && seats > 1), seat)
        && let pairs = numbered(places)
        && let Some(first) = pairs.iter().position(|&pair| pair as usize == number)
    {
        let Place { emitter: own_emitter, seat: own_seat } = places[first];
        survey.remark(format_args!("emitter {number} is taken to mean emitter {own_emitter} at seat {own_seat}"));
        (emitter, seat) = (Some(own_emitter as usize), Some(own_seat as usize));
    }
    let reach = if emitters == 1 && seat.is_none() { seats } else { emitters };
    check_pick("emitter", emitter.unwrap_or(0), reach)?;
    check_pick("seat", seat.unwrap_or(0), seats)?;

    let fits = |wanted: Option<usize>, own: u32| wanted.is_none_or(|wanted| wanted == own as usize);
    // Not every emitter need have been measured at every seat.
    let Some(first) = places.iter().find(|place| fits(emitter, place.emitter) && fits(seat, place.seat)) else {
        refuse!("emitter {} was not measured at seat {}", emitter.unwrap_or(0), seat.unwrap_or(0));
    };
    let emitter = emitter.or((!together.emitters || emitters == 1).then_some(first.emitter as usize));
    let seat = seat.or((!together.seats || seats == 1).then_some(first.seat as usize));
    survey.emitter = Choice { count: emitters, picked: emitter };
    survey.seat = Choice { count: seats, picked: seat };
    let mut chosen = Vec::new();
    for (number, place) in places.iter().enumerate() {
        match (fits(emitter, place.emitter), fits(seat, place.seat)) {
            (false, _) => survey.left_out.other_emitters += 1,
            (true, false) => survey.left_out.other_seats += 1,
            (true, true) => chosen.push(number),
        }
    }
    Ok(chosen)
}
