//! Times as an SVG chart, on a logarithmic axis.

use crate::report::{Report, count};
use std::fmt::{Display, Formatter, Result};

const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const LEFT: f64 = 70.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 340.0;
const LINE_HEIGHT: f64 = 16.0;

/// The horizontal axis, with its name.
#[derive(Clone, Copy)]
pub enum Axis {
    /// Many points from 0 on, drawn as dots, since a line between alternating blocks would fill the chart.
    Linear(&'static str),
    /// A few points, joined by lines.
    Logarithmic(&'static str),
}

pub struct Chart {
    title: &'static str,
    axis: Axis,
    unit: &'static str,
    series: Vec<(String, Vec<[f64; 2]>)>,
}

impl Chart {
    pub fn new(title: &'static str, axis: Axis, unit: &'static str) -> Self {
        Self { title, axis, unit, series: Vec::new() }
    }

    /// Adds a point to the series of this name.
    pub fn add(&mut self, name: &str, x: f64, y: f64) {
        match self.series.iter_mut().find(|(known, _)| known == name) {
            Some((_, points)) => points.push([x, y]),
            None => self.series.push((name.into(), vec![[x, y]])),
        }
    }

    /// Writes it and prints the link to it, unless only some cases have run.
    pub fn publish(&self, report: &Report, file: &str) -> std::io::Result<()> {
        if report.wants_all() {
            std::fs::write(report.plot_folder.join(file), self.to_string())?;
            report.text(format!("![{}]({file})", self.title));
        }
        Ok(())
    }

    fn range(&self, dimension: usize) -> [f64; 2] {
        let values = || self.series.iter().flat_map(|(_, points)| points).map(|point| point[dimension]);
        [values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max)]
    }
}

/// The multiples of powers of ten by `steps`, from the last at or below `low` to the first at or above `high`.
fn ticks([low, high]: [f64; 2], steps: &[f64]) -> Vec<f64> {
    let all: Vec<f64> = (-2..8).flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power))).collect();
    let first = all.iter().rposition(|&tick| tick <= low).unwrap_or(0);
    all[first..=all.iter().position(|&tick| tick >= high).unwrap_or(all.len() - 1).max(first + 1)].to_vec()
}

/// Where `value` lies between the first and the last tick, from 0 to 1.
fn share(value: f64, ticks: &[f64], scale: fn(f64) -> f64) -> f64 {
    ((scale(value) - scale(ticks[0])) / (scale(ticks[ticks.len() - 1]) - scale(ticks[0]))).max(0.0)
}

impl Display for Chart {
    fn fmt(&self, svg: &mut Formatter) -> Result {
        let (x_name, x_ticks, x_scale): (_, Vec<f64>, fn(f64) -> f64) = match self.axis {
            Axis::Linear(name) => {
                (name, (0..=4).map(|n| f64::from(n) * (self.range(0)[1] + 1.0) / 4.0).collect(), |x| x)
            }
            Axis::Logarithmic(name) => (name, ticks(self.range(0), &[1.0, 3.0]), f64::ln),
        };
        let y_ticks = ticks(self.range(1), &[1.0, 2.0, 5.0]);
        let x = |value: f64| LEFT + (RIGHT - LEFT) * share(value, &x_ticks, x_scale);
        let y = |value: f64| BOTTOM - (BOTTOM - TOP) * share(value, &y_ticks, f64::ln);
        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 390" font-family="sans-serif" font-size="13">"#
        )?;
        writeln!(svg, r#"<rect width="800" height="390" fill="white"/>"#)?;
        writeln!(svg, r#"<text x="{LEFT}" y="24" font-size="15">{}</text>"#, self.title)?;
        for &tick in &y_ticks {
            let (label, height) = (format!("{} {}", tick as f32, self.unit), y(tick));
            writeln!(svg, r#"<path d="M{LEFT} {height:.1}H{RIGHT}" stroke="gainsboro"/>"#)?;
            writeln!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 6.0, height + 4.0)?;
        }
        let labels = x_ticks.iter().map(|&tick| (count(tick as usize), x(tick), BOTTOM + 18.0));
        for (label, x, y) in labels.chain([(x_name.into(), (LEFT + RIGHT) / 2.0, BOTTOM + 38.0)]) {
            writeln!(svg, r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{label}</text>"#)?;
        }
        let mut names = Vec::new();
        for ((name, points), colour) in self.series.iter().zip(COLOURS) {
            let places = || points.iter().map(|point| format!("{:.1},{:.1}", x(point[0]), y(point[1])));
            let (dots, mut dot_size) = (places().map(|place| format!("M{place}h0")).collect::<String>(), 2.4);
            if let Axis::Logarithmic(_) = self.axis {
                let line = places().collect::<Vec<_>>().join(" ");
                writeln!(svg, r#"<polyline fill="none" stroke="{colour}" stroke-width="1.6" points="{line}"/>"#)?;
                dot_size = 7.0;
            }
            writeln!(svg, r#"<path stroke="{colour}" stroke-width="{dot_size}" stroke-linecap="round" d="{dots}"/>"#)?;
            names.push((y(points[points.len() - 1][1]), name, colour));
        }
        names.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = 0.0_f64;
        for (height, name, colour) in names {
            free = free.max(height + 4.0);
            writeln!(svg, r#"<text x="{}" y="{free:.1}" fill="{colour}">{name}</text>"#, RIGHT + 8.0)?;
            free += LINE_HEIGHT;
        }
        writeln!(svg, "</svg>")
    }
}
