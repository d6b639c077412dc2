//! What was played, as far as its samples tell. No settings are needed, so a sweep from any program will do.

use std::ops::Range;

use super::sounds::{FAINT, Sound, sounds_in};
use super::stretches::{frames_in, strongest};
use super::turn::Turn;
use vep_samples::{Findings, Response, Result, check_finite, refuse};

const MIN_FRAMES: usize = 64;
/// Sweeps on two channels that start within this time of each other are one sound.
const TOGETHER_SECONDS: f64 = 0.05;
/// A timing reference is looked for among so many of a channel's first sounds.
const MAX_REFERENCES: usize = 8;

/// The sweeps of one or more loudspeakers, and whatever else sounds between them.
#[derive(Clone)]
pub struct Excitation {
    pub(super) sample_rate: f64,
    /// One for each loudspeaker, in the order of the channels. There is at least one.
    pub(super) turns: Vec<Turn>,
    /// Pilot tones, timing chirps and all else that is kept out of the response.
    pub(super) extras: Vec<Sound>,
    /// An extra that is played twice.
    pub(super) reference: Option<Turn>,
    pub(super) findings: Findings,
}

/// The sounds of one channel.
struct Channel<'a> {
    number: usize,
    samples: &'a [f32],
    peak: f32,
    sounds: Vec<Sound>,
    /// The one that is most like a sweep.
    best: Sound,
}

impl Excitation {
    /// Channels that play their sweeps in turn are loudspeakers. Of those that play together it takes the first
    /// within 6 dB of the loudest.
    pub fn new(played: &Response) -> Result<Self> {
        check_finite(&played.channels, 0)?;
        let (rate, loudest) = (played.sample_rate, played.peak());
        let channels = played.channels.iter().enumerate();
        let mut channels =
            Vec::from_iter(channels.filter_map(|(number, samples)| Channel::new(number, samples, loudest, rate)));
        channels.sort_by_key(|channel| channel.peak <= 0.5 * loudest);
        let Some(best) = first_of_the_best(channels.iter().map(|channel| &channel.best)).cloned() else {
            refuse!("the sweep is silent");
        };
        if best.frames.len() < MIN_FRAMES {
            refuse!("this is no sweep: it sounds for only {} frames", best.frames.len());
        }
        // A subwoofer's sweep is narrow, but no shorter than the others.
        let is_sweep = |sound: &Sound| {
            let is_long = 2 * sound.frames.len() > best.frames.len() && sound.octaves() >= 1.0;
            sound.frames.len() >= MIN_FRAMES && (is_long || sound.octaves() >= 0.7 * best.octaves())
        };
        let mut findings = Findings::default();
        let mut turns: Vec<(usize, Turn)> = Vec::new();
        for channel in channels.iter().filter(|channel| is_sweep(&channel.best)) {
            add_turn(&mut turns, channel.number, channel.turn_of(&channel.best, rate)?, rate, &mut findings);
        }
        turns.sort_by_key(|&(number, _)| number);
        let turns = Vec::from_iter(turns.into_iter().map(|(_, turn)| turn));

        let sweeps = Vec::from_iter(turns.iter().flat_map(Turn::spans));
        let is_extra = |sound: &&Sound| !sweeps.iter().any(|sweep| overlap(sweep, &sound.frames));
        let (mut extras, mut reference) = (Vec::new(), None);
        for channel in &channels {
            let own = Vec::from_iter(channel.sounds.iter().filter(is_extra));
            if !is_sweep(&channel.best) && own.len() < channel.sounds.len() {
                findings.remark(format_args!(
                    "channel {} of the sweep's file sounds during the sweep, and is taken not to have been heard",
                    channel.number
                ));
            }
            // A tone matches itself a cycle later just as well.
            let marks_time = |sound: &&&Sound| sound.octaves() > 0.5 || sound.frames.len() < MIN_FRAMES;
            for sound in own.iter().filter(marks_time).take(MAX_REFERENCES) {
                if reference.is_none() {
                    reference = Some(channel.turn_of(sound, rate)?).filter(|turn| turn.starts.len() > 1);
                }
            }
            extras.extend(own.into_iter().cloned());
        }
        extras.sort_by_key(|sound| sound.frames.start);
        extras.dedup_by(|later, earlier| later.frames == earlier.frames);
        if !extras.is_empty() {
            let mut times =
                Vec::from_iter(extras.iter().take(4).map(|it| format!("{:.2}", it.frames.start as f64 / rate)));
            times.extend((extras.len() > times.len()).then(|| "...".into()));
            findings.remark(format_args!(
                "what was played at {} s is not the sweep, and is kept out of the response",
                times.join(", ")
            ));
        }
        Ok(Self { sample_rate: rate, turns, extras, reference, findings })
    }

    /// From the start of the first sweep to the end of the last.
    pub(super) fn sweep_frames(&self) -> usize {
        let start = self.turns.iter().map(|turn| turn.starts[0]).min().unwrap_or(0);
        self.turns.iter().flat_map(Turn::spans).map(|span| span.end).max().unwrap_or(start) - start
    }

    /// From the first sound of any kind to the end of the last.
    pub(super) fn sounding_frames(&self) -> usize {
        let spans = || self.turns.iter().flat_map(Turn::spans).chain(self.extras.iter().map(|it| it.frames.clone()));
        spans().map(|span| span.end).max().unwrap_or(0) - spans().map(|span| span.start).min().unwrap_or(0)
    }
}

impl<'a> Channel<'a> {
    /// `None` for one that is silent, or holds only crosstalk.
    fn new(number: usize, samples: &'a [f32], loudest: f32, rate: f64) -> Option<Self> {
        let peak = Some(strongest(samples).1).filter(|&peak| peak > FAINT * loudest)?;
        let mut sounds = sounds_in(samples, peak, rate);
        let mut best = first_of_the_best(sounds.iter())?.clone();
        // Steps of a sine, or a sweep in pieces, excite the band only together.
        let is_piece = |sound: &&Sound| {
            let adds_to_band = sound.band.start < best.band.start / 1.5 || sound.band.end > best.band.end * 1.1;
            adds_to_band && 3 * sound.frames.len() > best.frames.len() && !sound.resembles(&best)
        };
        let pieces = sounds.iter().filter(is_piece).map(|piece| piece.frames.clone());
        if let Some(whole) = pieces.reduce(|first, last| first.start..last.end) {
            best = Sound::new(samples, whole.start.min(best.frames.start)..whole.end.max(best.frames.end), rate);
            sounds.retain(|sound| !overlap(&sound.frames, &best.frames));
        }
        Some(Self { number, samples, peak, sounds, best })
    }

    /// `sound`, and its later copies.
    fn turn_of(&self, sound: &Sound, rate: f64) -> Result<Turn> {
        let copies = self.sounds.iter().filter_map(|other| sound.distance_to_copy(other, self.samples, rate));
        let mut distances = Vec::from_iter([0].into_iter().chain(copies));
        distances.sort_unstable();
        distances.dedup();
        Turn::new(self.samples, sound, &distances, &self.sounds, rate)
    }
}

/// Copies differ a little in their worth.
fn first_of_the_best<'a>(mut sounds: impl Iterator<Item = &'a Sound> + Clone) -> Option<&'a Sound> {
    let most = sounds.clone().map(Sound::worth).fold(0.0, f64::max);
    sounds.find(|sound| sound.worth() >= 0.8 * most)
}

/// Adds the turn of channel `number`, as far as it plays alone.
fn add_turn(turns: &mut Vec<(usize, Turn)>, number: usize, mut turn: Turn, rate: f64, findings: &mut Findings) {
    let alone = |turn: &Turn, other: &Turn| {
        let copies = turn.starts.iter().zip(turn.spans());
        Vec::from_iter(copies.filter(|(_, span)| !other.spans().any(|it| overlap(&it, span))).map(|(&start, _)| start))
    };
    for (earlier_number, earlier) in turns.iter_mut() {
        let (own, others) = (alone(&turn, earlier), alone(earlier, &turn));
        if own.is_empty() || others.is_empty() {
            let is_together = |(a, b): (&usize, &usize)| a.abs_diff(*b) <= frames_in(TOGETHER_SECONDS, rate);
            if turn.starts.len() != earlier.starts.len() || !turn.starts.iter().zip(&earlier.starts).all(is_together) {
                findings.warn(format_args!(
                    "the sweeps of channels {earlier_number} and {number} overlap, so only channel {earlier_number}'s \
                     is used, and the other may stay in the response as an echo; play them in turn"
                ));
            } else if turn.sweep != earlier.sweep {
                findings.remark(format_args!(
                    "channels {earlier_number} and {number} play together but differ; only channel {earlier_number}'s sweep is used"
                ));
            }
            return;
        }
        // As in a file that plays left, right, and then both.
        (turn.starts, earlier.starts) = (own, others);
    }
    turns.push((number, turn));
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}
