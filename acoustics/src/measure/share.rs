//! Cuts one loudspeaker's sweeps out of a recording, and silences all else that was played.
//!
//! ```text
//! played   chirp    left sweep        right sweep        chirp
//! kept          |--------------------|
//! ```

use std::ops::Range;

use super::excitation::Excitation;
use super::stretches::frames_in;
use super::turn::Turn;
use vep_samples::{Result, limits};

/// Another loudspeaker may be heard this much earlier than the delay says.
const GUARD_SECONDS: f64 = 0.05;
/// Kept before and after each sweep, whatever else sounds then. Where the frequencies differ that does no harm.
const MARGIN_SECONDS: f64 = 0.2;

/// What one loudspeaker's response is computed from.
pub(super) struct Share {
    pub channels: Vec<Vec<f32>>,
    /// The frame of the recording at which they begin.
    pub first_frame: usize,
    /// About how late the sweep is heard.
    pub delay_frames: i64,
    /// Every copy of the sweep is recorded as far as the first would be by this frame of `channels`.
    pub clear_frames: usize,
    /// Further, if an extra ended it: the sweep's lower frequencies came earlier, and have had longer to ring.
    pub bass_frames: usize,
}

impl Share {
    pub fn new(recording: &[Vec<f32>], played: &Excitation, speaker: usize, delay_frames: i64) -> Result<Self> {
        let (turn, frames) = (&played.turns[speaker], recording[0].len());
        let [guard, margin] = [GUARD_SECONDS, MARGIN_SECONDS].map(|seconds| frames_in(seconds, played.sample_rate));
        let other_turns = played.turns.iter().enumerate().filter(|&(other, _)| other != speaker);
        let extra_starts = Vec::from_iter(played.extras.iter().map(|extra| extra.frames.start));
        let other_starts = other_turns.flat_map(|(_, turn)| Turn::spans(turn)).map(|span| span.start);
        let mut foreign = Vec::from_iter(other_starts.chain(extra_starts.iter().copied()));
        foreign.sort_unstable();
        let heard_at = |frame: usize, earlier: usize| {
            (frame as i64 + delay_frames - earlier as i64).clamp(0, frames as i64) as usize
        };

        // Each copy is kept from shortly before it, until the next foreign sound.
        let next_foreign =
            |span: &Range<usize>| foreign.get(foreign.partition_point(|&start| start <= span.start)).copied();
        let kept = |span: Range<usize>| {
            let start =
                if foreign.first().is_some_and(|&first| first < span.start) { heard_at(span.start, margin) } else { 0 };
            start..next_foreign(&span).map_or(frames, |next| heard_at(next.max(span.end + margin + guard), guard))
        };
        let kept = Vec::from_iter(turn.spans().map(kept));
        // A response that keeps its delay begins where the sweep does in the played file.
        let first_frame = kept[0].start.min(turn.starts[0]);
        let recorded = |(kept, distance): (&Range<usize>, usize)| kept.end.saturating_sub(first_frame + distance);
        let clear_frames = kept.iter().zip(turn.distances()).map(recorded).min().unwrap_or(0);

        let is_before_extra = |span: Range<usize>| {
            next_foreign(&span).is_some_and(|next| next >= span.end + margin + guard && extra_starts.contains(&next))
        };
        let more_frames = if turn.spans().last().is_some_and(is_before_extra) { turn.sweep.len() / 2 } else { 0 };
        let kept_end = kept[kept.len() - 1].end;
        let last_frame = frames.min(kept_end + more_frames);
        let cut = |channel: &Vec<f32>| {
            let mut samples = limits::zeroed(last_frame - first_frame)?;
            let mut done = first_frame;
            for Range { start, end } in &kept {
                let (start, end) = (done.max(*start), done.max(*end));
                samples[start - first_frame..end - first_frame].copy_from_slice(&channel[start..end]);
                done = end;
            }
            Ok(samples)
        };
        let channels = recording.iter().map(cut).collect::<Result<_>>()?;
        Ok(Self {
            channels,
            first_frame,
            delay_frames,
            clear_frames,
            bass_frames: clear_frames + last_frame - kept_end,
        })
    }
}
