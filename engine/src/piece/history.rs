//! The spectra that a tail keeps of its inputs.

use crate::vector::Group;
use vep_memory::{List, Shared};

/// Spectra of the inputs' windows, by age in periods and then by input. `None` is silence.
pub(crate) struct History {
    pub(crate) inputs: usize,
    pub(crate) spectra: List<Option<Shared<[Group]>>>,
}

impl History {
    #[inline]
    pub(crate) fn get(&self, age: usize, input: usize) -> Option<&[Group]> {
        if input < self.inputs { self.spectra[age * self.inputs + input].as_deref() } else { None }
    }
}
