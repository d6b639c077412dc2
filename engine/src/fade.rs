//! The gains of a crossfade.

/// Responses that can be on their way out at once. With two, a change during a fade starts
/// at once, and only a third has to wait.
pub(crate) const MAX_OUTGOING: usize = 2;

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
#[derive(Clone, Copy, Default, PartialEq)]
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

/// One source's gain over the coming frames. It may have a weight on each side of a fade.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ramp {
    /// The incoming side gets the position that the outgoing ones leave, so positions always sum to 1.
    incoming: f32,
    pub(crate) outgoing: [(f32, Fall); MAX_OUTGOING],
    pub(crate) curve: Curve,
}

impl Ramp {
    #[inline]
    pub(crate) fn constant(gain: f32) -> Self {
        Self { incoming: gain, outgoing: Default::default(), curve: Curve::Linear }
    }

    #[inline]
    pub(crate) fn is_audible(&self) -> bool {
        self.incoming != 0.0 || self.outgoing.iter().any(|(weight, fall)| *weight != 0.0 && fall.position > 0.0)
    }

    /// The same ramp, `frames` later.
    #[inline]
    pub(crate) fn skip(mut self, frames: usize) -> Self {
        self.outgoing.iter_mut().for_each(|(_, fall)| fall.advance(frames));
        self
    }

    /// The first gain and its step, if the next `frames` lie on one straight line.
    #[inline(always)]
    pub(crate) fn line(&self, frames: usize) -> Option<(f32, f32)> {
        let (mut first, mut step) = (f64::from(self.incoming), 0.0);
        for (weight, fall) in self.outgoing.iter().filter(|(_, fall)| fall.position > 0.0) {
            if self.curve != Curve::Linear || fall.position < fall.slope * frames as f64 - 1e-12 {
                return None;
            }
            let surplus = f64::from(*weight) - f64::from(self.incoming);
            (first, step) = (first + surplus * (fall.position - fall.slope), step - surplus * fall.slope);
        }
        Some((first as f32, step as f32))
    }

    /// The gains of `COUNT` frames, from `first_frame` on.
    #[inline(always)]
    pub(crate) fn gains<const COUNT: usize>(&self, first_frame: usize) -> [f32; COUNT] {
        let (mut gains, mut left) = ([0.0; COUNT], [1.0; COUNT]);
        for (weight, fall) in &self.outgoing {
            let (start, slope) = ((fall.position - fall.slope * (first_frame + 1) as f64) as f32, fall.slope as f32);
            for frame in 0..COUNT {
                let position = start - slope * frame as f32;
                let position = if position > 0.0 { position } else { 0.0 };
                gains[frame] += weight * self.curve.gain(position);
                left[frame] -= position;
            }
        }
        for frame in 0..COUNT {
            gains[frame] += self.incoming * self.curve.gain(left[frame]);
        }
        gains
    }
}
