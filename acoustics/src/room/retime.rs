//! Gives a measured room another reverberation time.

use vep_samples::{Response, Result, limits, pad_to_longest, refuse};

use super::bands::{Band, Bands};
use super::meter::{Meter, TUNED_HERTZ};
use super::tail::{Slope, Tail};
use super::tuning::{self, Retiming};
use crate::analysis::{Decay, Line, cut_after_floor, decibels};

/// The room itself is kept for this much of its decay,
const KEPT_DB: f64 = 45.0;
/// or until it comes this close to its noise.
const ABOVE_NOISE_DB: f64 = 10.0;
/// Fewer show no slope.
const MIN_SLICES: usize = 4;
/// The decay begins where the response first comes this close to its loudest part, as a share of power.
const ONSET_SHARE: f64 = 0.1;
/// A band that seems to ring this many times longer than the middle ones is hum or rumble.
const MAX_RINGING: f64 = 1.6;

/// Changes how fast each band decays. The noise floor gives way to a tail that goes on decaying.
pub fn retime(response: &mut Response, retiming: Retiming) -> Result<()> {
    let bands = Bands::new(response.sample_rate);
    let powers = band_powers(response, &bands)?;
    let onset = onset(&powers);
    let measured: Vec<_> =
        bands.all.iter().zip(powers).map(|(band, powers)| slope(powers, onset, band, &bands)).collect();
    let Some(slopes) = fill_gaps(&measured, onset) else {
        refuse!("it has no decay that reverbTime or damping could change; the key decay fades any response");
    };
    let rates = even_rates(&slopes, &bands);
    let rough_times = TUNED_HERTZ.map(|hertz| 60.0 / rates[bands.at(hertz)]);

    let count = response.channels.len();
    let seconds = retiming.reverb_seconds.unwrap_or(rough_times[0]) * retiming.damping.unwrap_or(1.0).max(1.0);
    limits::check_size(count, (seconds * response.sample_rate) as u64)?;
    // A mono room on two channels is done once.
    let is_doubled = matches!(&response.channels[..], [left, right] if left == right);
    response.channels.truncate(if is_doubled { 1 } else { count });
    let (meter, own_course) = (Meter::new(&bands), tuning::course(&bands, &rates, [1.0; 3], 1.0));
    for channel in response.channels.iter_mut().filter(|channel| channel.iter().any(|&sample| sample != 0.0)) {
        let tail = Tail::new(channel, &bands, &slopes, onset)?;
        let times = meter.reverb_times(&tail, &own_course)?;
        let own_times = std::array::from_fn(|octave| {
            // A channel that holds little but a click has no time of its own.
            let rough = rough_times[octave];
            times[octave].filter(|&seconds| seconds > rough / 8.0).unwrap_or(rough)
        });
        *channel = tuning::tune(&tail, &meter, &rates, own_times, retiming)?;
    }
    if is_doubled {
        response.channels.push(limits::copied(&response.channels[0])?);
    }
    // A silent channel must not keep the old length.
    response.channels.iter_mut().filter(|channel| channel.iter().all(|&sample| sample == 0.0)).for_each(Vec::clear);
    pad_to_longest(&mut response.channels)
}

/// For each band, the power of each slice in all channels together.
fn band_powers(response: &Response, bands: &Bands) -> Result<Vec<Vec<f64>>> {
    // Silence at the end would pass for the noise floor.
    let end = |channel: &Vec<f32>| channel.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1);
    let frames = response.channels.iter().map(end).max().unwrap_or(0);
    let slices = bands.transform.slices(frames);
    let mut powers = bands.all.iter().map(|_| limits::zeroed::<f64>(slices)).collect::<Result<Vec<_>>>()?;
    for channel in &response.channels {
        let mut slice = 0;
        bands.transform.analyze(&channel[..frames], |spectrum| {
            for (band, powers) in bands.all.iter().zip(&mut powers) {
                powers[slice] += spectrum[band.bins.clone()].iter().map(|bin| f64::from(bin.norm_sqr())).sum::<f64>();
            }
            slice += 1;
        })?;
    }
    // The last two slices reach past the end.
    powers.iter_mut().for_each(|powers| powers.truncate(slices.saturating_sub(2).max(1)));
    Ok(powers)
}

/// The last slice that holds the direct sound.
fn onset(powers: &[Vec<f64>]) -> usize {
    let totals: Vec<f64> = (0..powers[0].len()).map(|slice| powers.iter().map(|band| band[slice]).sum()).collect();
    let threshold = ONSET_SHARE * totals.iter().copied().fold(0.0, f64::max);
    totals.iter().position(|&total| total >= threshold).unwrap_or(0) + 1
}

/// `None` if the band does not decay clear of its noise.
fn slope(mut powers: Vec<f64>, onset: usize, band: &Band, bands: &Bands) -> Option<Slope> {
    let hop_seconds = bands.transform.hop_seconds();
    powers.drain(..onset.min(powers.len()));
    if powers.len() < MIN_SLICES || !powers.iter().any(|&power| power > 0.0) {
        return None;
    }
    // Narrow bands fluctuate slowly, and need longer blocks.
    let slices_of = |seconds: f64, cycles: f64| ((seconds + cycles / band.width_hertz) / hop_seconds).ceil() as usize;
    cut_after_floor(&mut powers, slices_of(0.03, 30.0));
    let levels: Vec<f64> = Decay::new(powers, slices_of(0.0, 1.5))?.remaining.into_iter().map(decibels).collect();
    let lowest_db = (levels[0] - KEPT_DB).max(levels.last()? + ABOVE_NOISE_DB);
    let end = levels.partition_point(|&db| db >= lowest_db);
    // Early reflections often fall faster. Undoing their slope would make the late decay swell.
    let start = end / 3;
    let line = Line::fit((start..end).map(|slice| (slice as f64, levels[slice]))).filter(|_| end >= MIN_SLICES)?;
    Some(Slope { db_per_second: -line.db_per_frame / hop_seconds, late: onset + start..onset + end })
}

/// A band with no decay of its own takes that of the nearest, from its very start.
fn fill_gaps(measured: &[Option<Slope>], onset: usize) -> Option<Vec<Slope>> {
    let borrowed = |number: usize| {
        let others = measured.iter().enumerate().filter_map(|(other, slope)| Some((other, slope.as_ref()?)));
        let (_, nearest) = others.min_by_key(|(other, _)| other.abs_diff(number))?;
        Some(Slope { db_per_second: nearest.db_per_second, late: onset + 1..onset + MIN_SLICES })
    };
    measured.iter().enumerate().map(|(number, slope)| slope.clone().or_else(|| borrowed(number))).collect()
}

/// The bands' rates without the scatter of their measurement, which a longer decay would turn into ringing.
fn even_rates(slopes: &[Slope], bands: &Bands) -> Vec<f64> {
    let mean_around = |number: usize| {
        let around = &slopes[number.saturating_sub(1)..(number + 2).min(slopes.len())];
        (around.iter().map(|slope| slope.db_per_second.ln()).sum::<f64>() / around.len() as f64).exp()
    };
    let middle = f64::min(mean_around(bands.at(TUNED_HERTZ[0])), mean_around(bands.at(TUNED_HERTZ[1])));
    (0..slopes.len()).map(|number| mean_around(number).max(middle / MAX_RINGING)).collect()
}
