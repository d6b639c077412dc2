//! Several loudspeakers that took turns with a file which does not say so.

use super::excitation::Excitation;
use super::sounds::Sound;
use super::stretches::frames_in;
use super::survey::Survey;
use super::turn::Turn;
use vep_samples::{Findings, Pair, Result, refuse};

const MAX_SPEAKERS: usize = 256;
/// A sudden sound that comes sooner after the direct one may be an echo.
const LATEST_ECHO_SECONDS: f64 = 1.0;

/// The value of the key `speakers`.
pub(super) fn count_of(pair: Pair) -> Result<usize> {
    let count = pair.index().ok().filter(|count| (1..=MAX_SPEAKERS).contains(count));
    count.ok_or_else(|| pair.expected(&format!("a whole number from 1 to {MAX_SPEAKERS}")))
}

/// What was played, as far as the keys `speakers` and `spacing` settle it.
pub(super) fn as_stated(
    played: &Excitation,
    speakers: Option<usize>,
    spacing_seconds: Option<f64>,
) -> Result<Excitation> {
    let (turn, count) = (&played.turns[0], speakers.unwrap_or(played.turns.len()));
    if played.turns.len() > 1 && count != played.turns.len() {
        refuse!("speakers is {count}, but the sweep's channels play {} loudspeakers in turn", played.turns.len());
    }
    if let Some(seconds) = spacing_seconds {
        if count == played.turns.len() {
            refuse!(
                "spacing is for a sweep that one loudspeaker after another played; it needs speakers, and a sweep of one channel"
            );
        }
        let spacing_frames = (seconds * played.sample_rate).round() as usize;
        if spacing_frames < played.sounding_frames() {
            refuse!(
                "spacing is {seconds} s, but the sweep lasts {:.2} s",
                played.sounding_frames() as f64 / played.sample_rate
            );
        }
        return Ok(replayed(played, (0..count).map(|speaker| speaker * spacing_frames)));
    }
    let repeats = turn.starts.len();
    if count == played.turns.len() || repeats == 1 {
        return Ok(played.clone());
    }
    if repeats % count != 0 {
        refuse!(
            "the sweep's {repeats} repeats cannot be shared among {count} loudspeakers; if each played them all, give spacing"
        );
    }
    let turns = turn.starts.chunks(repeats / count).map(|starts| turn.at(starts.iter().copied())).collect();
    Ok(Excitation { turns, ..played.clone() })
}

/// Where a recording holds a single sweep.
pub(super) struct Copies {
    /// With a turn for each time that it was played.
    pub played: Excitation,
    pub delay_frames: i64,
    /// Which of the turns are wanted.
    pub wanted: std::ops::Range<usize>,
}

/// Looks for further copies of the only sweep of `played`. `speakers` says how many are expected.
pub(super) fn as_heard(
    played: &Excitation,
    survey: &Survey,
    speakers: Option<usize>,
    findings: &mut Findings,
) -> Result<Copies> {
    let echo_frames = if speakers.is_some() { 0 } else { frames_in(LATEST_ECHO_SECONDS, played.sample_rate) };
    let distances = survey.copies(played.sounding_frames().max(echo_frames))?;
    let (count, strongest) = (distances.len(), distances.iter().position(|&distance| distance == 0).unwrap_or(0));
    let wanted = match speakers {
        Some(speakers) if count < speakers => {
            refuse!("speakers is {speakers}, but only {count} can be heard; if one was silent, give spacing")
        }
        Some(speakers) => {
            if count > speakers {
                findings.warn(format_args!(
                    "the recording holds the sweep {count} times, and only the first {speakers} are used"
                ));
            }
            findings.remark(
                "the loudspeakers' direct sounds are made to coincide; spacing would keep their relative delay",
            );
            0..speakers
        }
        None if distances.iter().any(|&distance| distance != 0 && survey.is_same_at(distance)) => refuse!(
            "the recording holds the sweep more than once; give a sweep with {count} repeats, or set speakers to {count} \
             for a response from each"
        ),
        None => {
            if count > 1 {
                findings.warn(format_args!(
                    "the recording holds the sweep {count} times, and only the loudest, number {}, is used; set \
                     speakers to {count} if loudspeakers played in turn, or to 1 if the rest is an echo",
                    strongest + 1
                ));
            }
            strongest..strongest + 1
        }
    };
    let played = replayed(played, distances.iter().map(|distance| (distance - distances[0]) as usize));
    Ok(Copies { played, delay_frames: survey.delay_frames + distances[0], wanted })
}

/// The whole file, played by another loudspeaker at each of these frames.
fn replayed(played: &Excitation, starts: impl Iterator<Item = usize> + Clone) -> Excitation {
    let turn = |later: usize| -> Turn { played.turns[0].at(played.turns[0].starts.iter().map(|start| start + later)) };
    let extras = |later: usize| {
        played
            .extras
            .iter()
            .map(move |extra| Sound { frames: extra.frames.start + later..extra.frames.end + later, ..extra.clone() })
    };
    Excitation {
        turns: starts.clone().map(turn).collect(),
        extras: starts.flat_map(extras).collect(),
        ..played.clone()
    }
}
