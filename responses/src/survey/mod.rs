//! What is checked and told of every set, whatever its layout.

mod mirror;

use vep_samples::{Note, Result, refuse};
use vep_space::{Choice, SetKind, Survey};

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
    if is_mirrored {
        tell_mirrored(survey, stored.positions.kind());
    }
    Ok(stored)
}

/// A head that turns with its back to the loudspeaker gives the same levels as a mirrored one that faces it.
/// Rooms often have such loudspeakers, so there it is a warning only if the file says where they stand.
fn tell_mirrored(survey: &mut Survey, kind: SetKind) {
    let key = format!("`clockwise {}`", u8::from(!survey.is_clockwise));
    if kind == SetKind::Head && survey.source_azimuth_degrees.is_none() {
        return survey.remark(format_args!(
            "by the ears' levels its loudspeaker stands behind the listener; if it does not, the set is mirrored, and {key} mends that"
        ));
    }
    let doubt = if survey.keys.is_some() { ", unless its loudspeaker stands behind the listener" } else { "" };
    survey.is_mirrored = true;
    survey.notes.push(Note::Warning(format!(
        "the set seems mirrored{doubt}: a source on the left is louder in the right ear. {key} mends that; if the ears are exchanged instead, `channels 1,0` does"
    )));
}
