//! What a unit asks of a set, and why it may get nothing.

use vep_engine::{OutOfMemory, RoutingError};

use crate::geometry::Pose;

/// Which response of a set is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// A blend of the measurements around a direction, with their onsets aligned.
    Between(Pose),
    /// The measurement nearest to a direction, unchanged.
    Nearest(Pose),
    /// A linear blend of the entries on both sides. A set with directions counts its entries from 0.
    Index(f64),
}

/// Why a renderer is silent.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    /// A direction was asked of an indexed set.
    #[error("the set has indices but no directions")]
    NoDirections,
    /// The set's channels do not fit the inputs and outputs.
    #[error(transparent)]
    Routing(#[from] RoutingError),
    /// The pool is dry.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}
