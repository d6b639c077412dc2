//! `analyze ID [CHANNEL]`

use super::{Fields, Id, Request, Result};
use vep_acoustics::analysis;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let loaded = request.kernel(id)?;
    let channel = request.channel_of(&loaded)?;
    request.end()?;
    let bands = analysis::analyze(&loaded.samples(channel)?, loaded.sample_rate)?;
    let octaves = Vec::from_iter(bands.iter().filter_map(|band| band.centre_hertz));
    let mut fields = Fields::default().with("channel", channel).with("topOctave", octaves.last().unwrap_or(&0));
    for band in bands {
        let suffix = band.centre_hertz.map_or(String::new(), |hertz| format!("_{hertz}"));
        // With no more decimals than these, all bands fit one reply.
        for (name, figure, decimals) in [
            ("edt", band.edt_seconds, 3),
            ("t20", band.t20_seconds, 3),
            ("t30", band.t30_seconds, 3),
            ("c50", band.c50_db, 2),
            ("c80", band.c80_db, 2),
            ("range", band.range_db, 1),
        ] {
            if let Some(figure) = figure {
                fields = fields.with(&format!("{name}{suffix}"), format_args!("{figure:.decimals$}"));
            }
        }
    }
    Ok(fields)
}
