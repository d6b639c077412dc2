//! Finds the sweeps in a recording.

use super::excitation::Excitation;
use super::inverse::Inverse;
use super::recognise::{self, Envelope};
use super::stretches::{energy, frames_in, loudest, strongest};
use super::turn::Turn;
use vep_samples::{Result, refuse};

/// Loudspeakers differ by less than this in their delay.
const SPREAD_SECONDS: f64 = 0.1;
/// A response stands this many times above the usual energy,
const DISTINCT_POWER: f64 = 30.0;
/// and has at least this share of the strongest one's.
const FAINTEST_POWER: f64 = 1e-5;
/// It stands as far above the stretch between these times before it, which reverberation does not.
const BEFORE_SECONDS: [f64; 2] = [0.4, 0.15];
/// A click in the recording is sudden too, but only in its top octaves.
const MIN_OCTAVES: usize = 3;
/// So many sudden sounds may turn out to be no sweep before the search ends.
const MAX_FALSE_ALARMS: usize = 32;
/// Two responses whose first `SPREAD_SECONDS` differ by less than this share of their energy are the same.
const SAME_POWER: f64 = 0.01;

/// The whole recording, deconvolved by one of the sweeps.
pub(super) struct Survey<'a> {
    /// Whose sweep that is.
    pub turn: &'a Turn,
    sample_rate: f64,
    lags: Vec<Vec<f32>>,
    envelope: Envelope,
    /// The channel and the lag of the strongest sample.
    peak: (usize, usize),
    /// Where in the played file the sweep starts that is heard best.
    pub strongest_start: usize,
    /// From a frame of the played file to its sound in the recording.
    pub delay_frames: i64,
}

impl<'a> Survey<'a> {
    pub fn new(channels: &[Vec<f32>], played: &'a Excitation) -> Result<Self> {
        let sample_rate = played.sample_rate;
        let widest = |a: &'a Turn, b: &'a Turn| if b.sound.worth() > 1.25 * a.sound.worth() { b } else { a };
        let turn = played.turns.iter().fold(&played.turns[0], widest);
        let mut inverse = Inverse::new(turn, &channels[loudest(channels)], sample_rate)?;
        let lags = channels.iter().map(|channel| inverse.apply(channel)).collect::<Result<Vec<_>>>()?;
        let peaks = lags.iter().map(|channel| strongest(channel)).enumerate();
        let (channel, (lag, magnitude)) = peaks.max_by(|a, b| a.1.1.total_cmp(&b.1.1)).unwrap_or_default();
        if !magnitude.is_normal() {
            refuse!("the recording or the sweep is far too loud or too quiet to compute with");
        }
        let envelope = Envelope::new(&lags, sample_rate);
        let mut survey =
            Self { turn, sample_rate, lags, envelope, peak: (channel, lag), strongest_start: 0, delay_frames: 0 };
        survey.place(played);
        Ok(survey)
    }

    /// The strongest response may be that of any sweep. It is the one with which the others are heard best, too.
    fn place(&mut self, played: &Excitation) {
        let Turn { sweep, sound, .. } = self.turn;
        let turns = played.turns.iter().filter(|turn| turn.sound.resembles(sound)).flat_map(Turn::spans);
        let extras = played.extras.iter().filter(|extra| extra.resembles(sound)).map(|extra| extra.frames.clone());
        let starts = Vec::from_iter(turns.chain(extras).map(|span| span.end.saturating_sub(sound.frames.end)));
        let (floor, spread) = (self.floor(), frames_in(SPREAD_SECONDS, self.sample_rate).min(sweep.len() / 2));
        let score = |strongest: usize| {
            let lags = starts.iter().filter_map(|start| (self.peak.1 + start).checked_sub(strongest));
            lags.map(|lag| (self.envelope.highest_near(lag, spread) / floor).max(1.0).ln()).sum::<f64>()
        };
        let delay = |start: usize| self.peak.1 as i64 - (sweep.len() + start) as i64;
        let scored = starts.iter().map(|&start| (score(start), -delay(start).abs(), start));
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.strongest_start = best.map_or(self.turn.starts[0], |(_, _, start)| start);
        self.delay_frames = delay(self.strongest_start);
    }

    /// Less energy than this is no response.
    fn floor(&self) -> f64 {
        let strongest = self.envelope.around(self.peak.1);
        (DISTINCT_POWER * self.envelope.usual(0..usize::MAX)).max(FAINTEST_POWER * strongest)
    }

    /// The frames from the strongest response to each one that lies at least `apart_frames` from the others, in order
    /// of time. The strongest itself is among them, as 0.
    pub fn copies(&self, apart_frames: usize) -> Result<Vec<i64>> {
        let (envelope, floor) = (&self.envelope, self.floor());
        let [earlier, later] = BEFORE_SECONDS.map(|seconds| frames_in(seconds, self.sample_rate));
        let is_sudden = |&lag: &usize| {
            let before = || envelope.usual(lag.saturating_sub(earlier)..lag.saturating_sub(later));
            envelope.around(lag) > floor && envelope.around(lag) > DISTINCT_POWER * before()
        };
        let mut candidates = Vec::from_iter(envelope.lags().filter(is_sudden));
        candidates.sort_by(|&a, &b| envelope.around(b).total_cmp(&envelope.around(a)));
        let (mut found, mut false_alarms) = (vec![self.peak.1], Vec::new());
        // The blocks of the envelope blur a sweep that follows without a pause.
        let apart_frames = apart_frames - apart_frames / 50;
        for (rank, &lag) in candidates.iter().enumerate() {
            let is_near = |others: &[usize], frames: usize| others.iter().any(|other| other.abs_diff(lag) < frames);
            if is_near(&found, apart_frames) || is_near(&false_alarms, later) {
                continue;
            }
            // Before a sweep's response lies only its weaker distortion. Before an echo lies a stronger one.
            let before = lag.saturating_sub(apart_frames / 2)..lag.saturating_sub(later);
            if candidates[..rank].iter().any(|stronger| before.contains(stronger)) {
                continue;
            }
            let (channel, top) = self.peak_near(lag);
            let from = top.saturating_sub(apart_frames / 2);
            let around = &self.lags[channel][from..self.lags[channel].len().min(top + 1 + apart_frames / 2)];
            let arrivals = recognise::octave_arrivals(around, top - from, later, self.sample_rate)?;
            if arrivals.len() >= MIN_OCTAVES && recognise::check_arrivals(&arrivals).is_ok() {
                found.push(top);
            } else if false_alarms.len() < MAX_FALSE_ALARMS {
                false_alarms.push(lag);
            } else {
                break;
            }
        }
        found.sort_unstable();
        Ok(found.into_iter().map(|lag| lag as i64 - self.peak.1 as i64).collect())
    }

    /// Whether the response so many frames from the strongest is just the same.
    pub fn is_same_at(&self, distance: i64) -> bool {
        let (channel, lag) = self.peak;
        let stretch = |lag: usize| self.lags[channel][lag..].iter().take(frames_in(SPREAD_SECONDS, self.sample_rate));
        let other = lag.saturating_add_signed(distance as isize);
        let difference = Vec::from_iter(stretch(lag).zip(stretch(other)).map(|(a, b)| a - b));
        energy(&difference) < SAME_POWER * energy(&self.lags[channel][lag..][..difference.len()])
    }

    /// The channel and the lag of the strongest sample in the blocks around `lag`.
    fn peak_near(&self, lag: usize) -> (usize, usize) {
        let reach = 2 * self.envelope.block_frames();
        let near = lag.saturating_sub(reach)..self.lags[0].len().min(lag + reach);
        let peaks = self.lags.iter().map(|channel| strongest(&channel[near.clone()])).enumerate();
        let (channel, (frame, _)) = peaks.max_by(|a, b| a.1.1.total_cmp(&b.1.1)).unwrap_or_default();
        (channel, near.start + frame)
    }
}
