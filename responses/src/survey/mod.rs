//! What is checked and told of every set, whatever its layout.

mod mirror;

use vep_samples::{Note, Result, refuse};
use vep_space::{Choice, SetKind};

use crate::formats::stored::{Stored, check_pick};
use crate::options::SetOptions;

/// Refuses the keys that the layout had no use for, and adds what the entries show to the survey.
pub(crate) fn complete(mut stored: Stored, options: &SetOptions) -> Result<Stored> {
    let survey = &stored.survey;
    if options.keys.is_some() && survey.keys.is_none() {
        refuse!("keys applies to a pyBinSim list, and this is none");
    }
    if survey.emitter.count * survey.seat.count == 1 {
        check_pick("emitter", options.each.emitter.unwrap_or(0), 1)?;
        check_pick("seat", options.seat.unwrap_or(0), 1)?;
    }
    // With `channels`, the two that are left need not be a left and a right ear.
    let is_mirrored = options.each.channels.is_empty() && mirror::is_mirrored(&stored);

    let (survey, entries) = (&mut stored.survey, stored.positions.count());
    survey.distance_metres.take_if(|_| stored.positions.kind() != SetKind::Source);
    let choices = [("emitter", survey.emitter, options.each.emitter), ("seat", survey.seat, options.seat)];
    let unasked = choices.into_iter().filter_map(|(key, Choice { count, picked }, asked)| {
        // Where there is only one thing to choose, either key may have chosen it.
        let is_by_other_key = |picked| picked > 0 && count == survey.emitter.count * survey.seat.count;
        let picked = picked.filter(|&picked| count > 1 && asked.is_none() && !is_by_other_key(picked))?;
        Some((format!("{key} {picked} of {count}"), format!("`{key}`")))
    });
    let (picks, keys): (Vec<_>, Vec<_>) = unasked.unzip();
    if !picks.is_empty() {
        let (picks, keys, all) = (picks.join(" and "), keys.join(" or "), entries + survey.left_out.total());
        survey.remark(format_args!("the set is {picks}, with {entries} of {all} measurements; {keys} picks another"));
    }
    survey.repeats = stored.positions.repeats();
    if let repeats @ 1.. = survey.repeats {
        survey.remark(format_args!(
            "responses that repeat the direction of an earlier one play only by their index: {repeats} of {entries}"
        ));
    }
    survey.is_mirrored = is_mirrored;
    if is_mirrored {
        // A head that turns with its back to the loudspeaker gives the same levels as a mirrored one that faces it.
        let is_by_head = stored.positions.kind() == SetKind::Head;
        let may_face_away = survey.keys.is_some() || (is_by_head && survey.source_azimuth_degrees.is_none());
        let doubt = if may_face_away { ", unless its loudspeaker stands behind the listener" } else { "" };
        survey.notes.push(Note::Warning(format!(
            "the set seems mirrored{doubt}: a source on the left is louder in the right ear. `clockwise {}` mends that; if the ears are exchanged instead, `channels 1,0` does",
            u8::from(!survey.is_clockwise)
        )));
    }
    Ok(stored)
}
