//! A row for each channel: its waveform, its decay curves and its reverberation times. All rows share their scales.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;
use vep_acoustics::analysis::Band;
use vep_responses::Response;

pub const FONT: &str = "sans-serif";
const PANEL_PIXELS: (u32, u32) = (520, 380);
const TITLE_PIXELS: u32 = 44;
/// No curve needs more points than this.
const COLUMNS: usize = 440;
const FLOOR_DB: f64 = -80.0;
const GRID: RGBColor = RGBColor(228, 228, 228);
const BLUE: RGBColor = RGBColor(0, 114, 178);
/// From the lowest octave up, as in a rainbow.
const OCTAVE_COLOURS: [RGBColor; 8] = [
    RGBColor(150, 30, 30),
    RGBColor(225, 80, 30),
    RGBColor(235, 165, 0),
    RGBColor(130, 175, 40),
    RGBColor(0, 150, 110),
    RGBColor(70, 175, 230),
    RGBColor(30, 90, 200),
    RGBColor(175, 90, 200),
];
type Time = fn(&Band) -> Option<f64>;
const TIMES: [(&str, Time, RGBColor); 3] = [
    ("EDT", |band| band.edt_seconds, RGBColor(230, 159, 0)),
    ("T20", |band| band.t20_seconds, RGBColor(0, 158, 115)),
    ("T30", |band| band.t30_seconds, BLUE),
];

type Panel<B> = DrawingArea<B, Shift>;
type Chart<'a, B> = ChartContext<'a, B, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Its errors hold no borrowed data.
pub trait Backend: DrawingBackend<ErrorType: 'static> {}
impl<B: DrawingBackend<ErrorType: 'static>> Backend for B {}

pub fn size(channels: usize) -> (u32, u32) {
    (3 * PANEL_PIXELS.0, TITLE_PIXELS + channels as u32 * PANEL_PIXELS.1)
}

pub fn draw(backend: impl Backend, title: &str, response: &Response, channels: &[Vec<Band>]) -> Result<()> {
    let root = backend.into_drawing_area();
    root.fill(&WHITE)?;
    root.draw(&Text::new(title, (16, 14), (FONT, 22)))?;
    let bands = || channels.iter().flatten();
    let seconds = response.frames() as f64 / response.sample_rate;
    let shown = bands().flat_map(|band| &band.curve).filter(|point| point.1 >= FLOOR_DB);
    let decay_seconds = shown.map(|point| point.0).reduce(f64::max).filter(|&end| end > 0.0).unwrap_or(seconds);
    let longest = bands().flat_map(|band| TIMES.map(|(_, time, _)| time(band))).flatten().reduce(f64::max);
    let peak = f64::from(response.peak()).max(1e-9);

    let panels = root.margin(TITLE_PIXELS, 0, 0, 0).split_evenly((channels.len(), 3));
    for (number, (row, bands)) in panels.chunks(3).zip(channels).enumerate() {
        waveform(&row[0], number, &response.channels[number], seconds, peak)?;
        decay_curves(&row[1], bands, decay_seconds)?;
        reverberation_times(&row[2], bands, longest.unwrap_or(1.0))?;
    }
    Ok(root.present()?)
}

fn chart<'a, B: Backend>(panel: &'a Panel<B>, caption: &str, x: Range<f64>, y: Range<f64>) -> Result<Chart<'a, B>> {
    let mut builder = ChartBuilder::on(panel);
    builder.caption(caption, (FONT, 18)).margin(12).margin_right(18).x_label_area_size(42).y_label_area_size(62);
    Ok(builder.build_cartesian_2d(x, y)?)
}

/// `x_label` gets about `x_count` round values.
fn axes<B: Backend>(
    chart: &mut Chart<B>,
    names: [&str; 2],
    x_count: usize,
    x_label: &dyn Fn(&f64) -> String,
) -> Result<()> {
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style((FONT, 14)).x_desc(names[0]).y_desc(names[1]);
    Ok(mesh.x_labels(x_count).x_label_formatter(x_label).y_label_formatter(&number).draw()?)
}

/// Without the noise in the last digits of a tick.
fn number(value: &f64) -> String {
    let rounded = (value * 1e12).round() / 1e12 + 0.0;
    if rounded == 0.0 || (1e-4..1e5).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

fn legend<'a, B: Backend + 'a>(chart: &mut Chart<'a, B>) -> Result<()> {
    let mut labels = chart.configure_series_labels();
    labels.position(SeriesLabelPosition::UpperRight).margin(6).legend_area_size(24).label_font((FONT, 13));
    Ok(labels.background_style(WHITE.mix(0.85)).border_style(GRID).draw()?)
}

fn say_unmeasurable(panel: &Panel<impl Backend>) -> Result<()> {
    let style = (FONT, 18).into_font().color(&RGBColor(110, 110, 110)).pos(Pos::new(HPos::Center, VPos::Center));
    Ok(panel.draw(&Text::new("not measurable", (PANEL_PIXELS.0 as i32 / 2 + 22, PANEL_PIXELS.1 as i32 / 2), style))?)
}

/// The lowest and the highest sample of each column, so that no peak is lost.
fn waveform(panel: &Panel<impl Backend>, channel: usize, samples: &[f32], seconds: f64, peak: f64) -> Result<()> {
    // A direct sound in the first frame would hide behind the axis.
    let mut chart = chart(panel, &format!("Channel {channel}"), -0.02 * seconds..seconds, -1.05 * peak..1.05 * peak)?;
    axes(&mut chart, ["seconds", "amplitude"], 7, &number)?;
    let step = samples.len().div_ceil(2 * COLUMNS);
    let points = samples.chunks(step).enumerate().flat_map(|(column, part)| {
        let time = seconds * (column * step) as f64 / samples.len() as f64;
        [f32::min, f32::max].map(|pick| (time, f64::from(part.iter().copied().fold(part[0], pick))))
    });
    chart.draw_series([PathElement::new(points.collect::<Vec<_>>(), BLUE)])?;
    Ok(())
}

fn decay_curves(panel: &Panel<impl Backend>, bands: &[Band], seconds: f64) -> Result<()> {
    // The right quarter is for the legend.
    let mut chart = chart(panel, "Decay, down to the noise", 0.0..1.3 * seconds, FLOOR_DB..0.0)?;
    axes(&mut chart, ["seconds", "dB"], 7, &number)?;
    let octaves = bands[1..].iter().zip(OCTAVE_COLOURS.map(|colour| colour.stroke_width(1)));
    for (band, style) in octaves.chain([(&bands[0], BLACK.stroke_width(2))]).filter(|(band, _)| band.curve.len() > 1) {
        let shown = &band.curve[..band.curve.partition_point(|point| point.1 >= FLOOR_DB)];
        let points: Vec<_> = shown.iter().copied().step_by(shown.len().div_ceil(COLUMNS).max(1)).collect();
        let series = chart.draw_series([PathElement::new(points, style)])?;
        series
            .label(band_name(band))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style.stroke_width(2)));
    }
    if bands.iter().all(|band| band.curve.len() <= 1) { say_unmeasurable(panel) } else { legend(&mut chart) }
}

fn reverberation_times(panel: &Panel<impl Backend>, bands: &[Band], longest_seconds: f64) -> Result<()> {
    let caption = match bands[0].t30_seconds {
        Some(seconds) => format!("Reverberation time; T30 is {seconds:.2} s"),
        None => "Reverberation time".into(),
    };
    let mut chart = chart(panel, &caption, -0.6..bands.len() as f64 - 0.4, 0.0..1.3 * longest_seconds)?;
    let label = |place: &f64| match bands.get(*place as usize).filter(|_| place.fract() == 0.0 && *place >= 0.0) {
        Some(Band { centre_hertz: Some(hertz), .. }) => hertz.to_string(),
        Some(_) => "all".into(),
        None => String::new(),
    };
    axes(&mut chart, ["octave, Hz", "seconds"], bands.len() + 2, &label)?;
    for (number, (name, time, colour)) in TIMES.into_iter().enumerate() {
        let bar = |(place, band): (usize, &Band)| {
            let left = place as f64 + 0.25 * (number as f64 - 1.5);
            Some(Rectangle::new([(left, 0.0), (left + 0.23, time(band)?)], colour.filled()))
        };
        let series = chart.draw_series(bands.iter().enumerate().filter_map(bar))?;
        series.label(name).legend(move |(x, y)| Rectangle::new([(x + 4, y - 5), (x + 16, y + 5)], colour.filled()));
    }
    let is_measured = bands.iter().any(|band| TIMES.iter().any(|(_, time, _)| time(band).is_some()));
    if is_measured { legend(&mut chart) } else { say_unmeasurable(panel) }
}

pub(super) fn band_name(band: &Band) -> String {
    match band.centre_hertz {
        None => "broadband".into(),
        Some(hertz @ ..1000) => format!("{hertz} Hz"),
        Some(hertz) => format!("{} kHz", hertz / 1000),
    }
}
