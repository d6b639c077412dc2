//! A moving index plays its two entries apart, each at its own gain.
//!
//! A blend of indices is a plain weighted sum. Transforming a new one for each step of a move costs more than playing
//! both entries, which are transformed only once. At rest one blend is cheaper again.

use arrayvec::ArrayVec;
use vep_engine::{OutOfMemory, Source};
use vep_memory::Shared;

use crate::blend::{Aligner, Part, Parts};
use crate::geometry::Term;
use crate::set::{Axis, Set};

/// An index that changes again within this time is moving.
pub(crate) const REST_SECONDS: f64 = 0.5;

/// The entries that play, each as a source of its own.
#[derive(Default)]
pub(crate) struct Pair(ArrayVec<(Part, Source), 2>);

impl Pair {
    /// Of the two entries around an index. Those that play already keep their sources.
    pub fn moved_to(&self, set: &Set, parts: Parts) -> Result<Self, OutOfMemory> {
        let with_source = |part: Part| {
            let source = match self.0.iter().find(|(old, _)| Shared::ptr_eq(&old.entry, &part.entry)) {
                Some((_, source)) => source.clone(),
                None => {
                    let alone = Parts::from_iter([Part::new(Term { weight: 1.0, ..part.term }, part.entry.clone())]);
                    Source::from_taps(set.blend(Axis::Indices, alone, &mut Aligner::default()))?
                }
            };
            Ok((part, source))
        };
        parts.into_iter().map(with_source).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each source with its weight.
    pub fn sources(&self) -> ArrayVec<(&Source, f32), 2> {
        self.0.iter().map(|(part, source)| (source, part.term.weight)).collect()
    }

    pub fn parts(&self) -> Parts {
        self.0.iter().map(|(part, _)| part.clone()).collect()
    }
}
