//! Crossfades between the parts of successive responses. Every stage fades on its own clock.

use crate::routing::Routing;
use arrayvec::ArrayVec;

/// Responses that can be on their way out at once. With two, a change during a fade starts
/// at once, and only a third has to wait.
const MAX_OUTGOING: usize = 2;
pub(crate) const MAX_LAYERS: usize = MAX_OUTGOING + 1;

/// The shape of a crossfade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// Keeps the level between similar responses.
    #[default]
    Linear,
    /// Keeps the level between unrelated responses.
    EqualPower,
}

impl Curve {
    /// The gain at a position from 0 to 1.
    #[inline(always)]
    pub(crate) fn gain(self, position: f32) -> f32 {
        match self {
            Self::Linear => position,
            Self::EqualPower => {
                // sin(position · π/2) to 1e-6, factored to be exact at both ends.
                let s = (1.0 - position) * (1.0 - position);
                (1.0 - s) * (1.0 + s * (-0.233_700_6 + s * (0.019_968_9 + s * (-0.000_894_6 + s * 0.000_024_7))))
            }
        }
    }
}

/// How one response gives way to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fade {
    /// How long it takes.
    pub frames: usize,
    /// Its shape.
    pub curve: Curve,
}

impl Fade {
    /// A fade whose two gains sum to 1.
    pub const fn linear(frames: usize) -> Self {
        Self { frames, curve: Curve::Linear }
    }

    pub(crate) fn slope(&self) -> f64 {
        1.0 / self.frames.max(1) as f64
    }
}

/// A position that falls to 0 along a straight line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fall {
    pub(crate) position: f64,
    pub(crate) slope: f64,
}

impl Fall {
    /// Where it stands on the frame that is `frames` ahead; 1 is the next.
    pub(crate) fn after(&self, frames: usize) -> f64 {
        let position = self.position - self.slope * frames as f64;
        // Rounding must not keep a layer alive for a block after its fade.
        if position < 1e-12 { 0.0 } else { position }
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.position = self.after(frames);
    }
}

/// One layer's gain over the coming frames.
#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    falls: [Fall; MAX_OUTGOING],
    /// The incoming layer gets what the outgoing ones leave, so positions always sum to 1.
    incoming: bool,
    curve: Curve,
}

impl Ramp {
    #[inline(always)]
    pub(crate) fn is_unity(&self) -> bool {
        self.incoming && self.falls.iter().all(|fall| fall.position == 0.0)
    }

    /// The same ramp, `frames` later.
    pub(crate) fn skip(mut self, frames: usize) -> Self {
        self.falls.iter_mut().for_each(|fall| fall.advance(frames));
        self
    }

    /// The first gain and its step, if the next `frames` lie on one straight line.
    #[inline(always)]
    pub(crate) fn line(&self, frames: usize) -> Option<(f32, f32)> {
        let (mut first, mut step) = (0.0, 0.0);
        for fall in self.falls.iter().filter(|fall| fall.position > 0.0) {
            if self.curve != Curve::Linear || fall.position < fall.slope * frames as f64 - 1e-12 {
                return None;
            }
            (first, step) = (first + fall.position - fall.slope, step - fall.slope);
        }
        Some(if self.incoming { ((1.0 - first) as f32, -step as f32) } else { (first as f32, step as f32) })
    }

    /// The gains of `COUNT` frames, from `first_frame` on.
    #[inline(always)]
    pub(crate) fn gains<const COUNT: usize>(&self, first_frame: usize) -> [f32; COUNT] {
        let mut gains = [0.0; COUNT];
        for fall in &self.falls {
            let (start, slope) = ((fall.position - fall.slope * (first_frame + 1) as f64) as f32, fall.slope as f32);
            for (frame, gain) in gains.iter_mut().enumerate() {
                let position = start - slope * frame as f32;
                *gain += if position > 0.0 { position } else { 0.0 };
            }
        }
        for gain in &mut gains {
            *gain = self.curve.gain(if self.incoming { 1.0 - *gain } else { *gain });
        }
        gains
    }
}

/// A stage's part of one response, and how it is wired.
#[derive(Clone)]
pub(crate) struct Layer<P> {
    pub(crate) part: P,
    pub(crate) routing: Routing,
}

/// The layers that one stage plays. `None` is a response that has no taps in this stage.
pub(crate) struct Fader<P> {
    incoming: Option<Layer<P>>,
    outgoing: ArrayVec<(Option<Layer<P>>, Fall), MAX_OUTGOING>,
    curve: Curve,
    /// Which change of source `incoming` stems from.
    generation: u64,
}

impl<P> Fader<P> {
    pub(crate) fn silent() -> Self {
        Self { incoming: None, outgoing: ArrayVec::new(), curve: Curve::Linear, generation: 0 }
    }

    /// Begins the fade to the latest source, unless it has begun or must wait for room.
    #[inline]
    pub(crate) fn follow<E>(
        &mut self,
        generation: u64,
        fade: Fade,
        layer: impl FnOnce() -> Result<Option<Layer<P>>, E>,
    ) -> Result<(), E> {
        if generation == self.generation {
            return Ok(());
        }
        // A quick change also ends a slow fade quickly.
        self.outgoing.iter_mut().for_each(|(_, fall)| fall.slope = fall.slope.max(fade.slope()));
        if fade.frames == 0 {
            self.outgoing.clear();
        } else if self.outgoing.is_full() {
            return Ok(());
        }
        let old = std::mem::replace(&mut self.incoming, layer()?);
        if self.outgoing.is_empty() {
            self.curve = fade.curve;
        }
        if fade.frames > 0 {
            let position = 1.0 - self.outgoing.iter().map(|(_, fall)| fall.position).sum::<f64>();
            self.outgoing.push((old, Fall { position, slope: fade.slope() }));
        }
        self.generation = generation;
        Ok(())
    }

    #[inline]
    pub(crate) fn advance(&mut self, frames: usize) {
        if !self.outgoing.is_empty() {
            self.outgoing.retain(|(_, fall)| {
                fall.advance(frames);
                fall.position > 0.0
            });
        }
    }

    /// Whether it plays only the source of this generation.
    pub(crate) fn is_settled(&self, generation: u64) -> bool {
        self.generation == generation && self.outgoing.is_empty()
    }

    /// One more than the highest index that `layer` takes.
    #[inline]
    pub(crate) fn slots(&self) -> usize {
        1 + self.outgoing.len()
    }

    #[inline]
    pub(crate) fn layer(&self, slot: usize) -> Option<&Layer<P>> {
        if slot == 0 { self.incoming.as_ref() } else { self.outgoing[slot - 1].0.as_ref() }
    }

    pub(crate) fn layer_mut(&mut self, slot: usize) -> Option<&mut Layer<P>> {
        if slot == 0 { self.incoming.as_mut() } else { self.outgoing[slot - 1].0.as_mut() }
    }

    #[inline]
    pub(crate) fn ramp(&self, slot: usize) -> Ramp {
        let mut falls = [Fall::default(); MAX_OUTGOING];
        for (index, (_, fall)) in self.outgoing.iter().enumerate() {
            if slot == 0 || slot == index + 1 {
                falls[index] = *fall;
            }
        }
        Ramp { falls, incoming: slot == 0, curve: self.curve }
    }

    /// The layers that sound, each with its slot.
    #[inline]
    pub(crate) fn layers(&self) -> impl Iterator<Item = (usize, &Layer<P>)> {
        (0..self.slots()).filter_map(|slot| Some((slot, self.layer(slot)?)))
    }

    /// How many of `outputs` must be computed: one, if the others are copies of it.
    #[inline]
    pub(crate) fn distinct_outputs(&self, outputs: usize) -> usize {
        if self.layers().all(|(_, layer)| matches!(layer.routing, Routing::Broadcast)) { 1 } else { outputs }
    }
}
