//! SOFA files that hold a decoder: a measurement, or an emitter, for each spherical harmonic.

use std::f64::consts::PI;
use std::path::Path;

use vep_samples::edit::scale;
use vep_samples::refuse;
use vep_space::ambisonics::{Format, Order};

use super::sofa;
use crate::{Findings, LoadOptions, Response, Result, SetKind, SetOptions};

/// The receivers of one harmonic after those of the other, cut to START and FRAMES.
pub(crate) fn read_sofa(path: &Path, options: &LoadOptions, findings: &mut Findings) -> Result<Response> {
    if options.measurement.or(options.emitter).is_some() {
        refuse!("a decoder takes all measurements or emitters, so none can be chosen");
    }
    let mut in_a_row = SetOptions::default();
    in_a_row.kind = Some(SetKind::Indexed);
    let stored = sofa::open_set(path, &in_a_row)?;
    let (mut count, declared_order) = (stored.positions.count(), stored.survey.harmonic_order);
    if let Some(order) = declared_order.filter(|&order| order > Order::MAX.get()) {
        findings.remark(format_args!("its harmonics go up to order {order}; those past the seventh are left out"));
        count = Order::MAX.channels();
    }
    let has_directions =
        || sofa::open_set(path, &SetOptions::default()).map(|it| it.positions.kind() != SetKind::Indexed);
    if declared_order.is_none() && count > 1 && has_directions()? {
        refuse!("it holds directions, not harmonics; open it as a set, and make a decoder from that");
    }
    if Order::of_channels(count, Format::AmbiX).is_err() || stored.channels > 2 {
        let receivers = stored.channels;
        refuse!("a decoder has (order + 1)² responses for 1 or 2 ears, but this has {count} for {receivers}");
    }
    let read = |harmonic| stored.entries.read(harmonic, options.start, options.frames.unwrap_or(u64::MAX));
    let mut all = read(0)?;
    for harmonic in 1..count {
        all.channels.extend(read(harmonic)?.channels);
    }
    if declared_order.is_some() && options.decoder == Some(Format::N3d) {
        // The standard's harmonics are orthonormal, which is N3D over √4π.
        all.channels.iter_mut().for_each(|filter| scale(filter, (4.0 * PI).sqrt().recip()));
    }
    Ok(all)
}
