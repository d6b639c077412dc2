//! The time of each block as an SVG chart, on a logarithmic axis.

use crate::timing::Profile;
use std::fmt::{Result, Write};

const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];
const BLOCKS: usize = 512;
const DECADES: f64 = 3.0;
const LOWEST_MICROS: f64 = 0.5;
const LEFT: f64 = 60.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 340.0;

pub fn block_times(svg: &mut String, title: &str, lines: &[(String, Profile)]) -> Result {
    let x = |block: usize| LEFT + (RIGHT - LEFT) * block as f64 / BLOCKS as f64;
    let y = |micros: f64| BOTTOM - (BOTTOM - TOP) * ((micros / LOWEST_MICROS).log10() / DECADES).clamp(0.0, 1.0);
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 390" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(
        svg,
        r#"<rect width="800" height="390" fill="white"/><text x="{LEFT}" y="24" font-size="15">{title}</text>"#
    )?;
    for micros in [1.0, 3.0, 10.0, 30.0, 100.0, 300.0] {
        writeln!(svg, r#"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="gainsboro"/>"#, y(micros))?;
        writeln!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{micros} µs</text>"#, LEFT - 6.0, y(micros) + 4.0)?;
    }
    for block in (0..=BLOCKS).step_by(128) {
        writeln!(svg, r#"<text x="{}" y="{}" text-anchor="middle">{block}</text>"#, x(block), BOTTOM + 18.0)?;
    }
    writeln!(svg, r#"<text x="{}" y="{}" text-anchor="middle">block</text>"#, x(BLOCKS / 2), BOTTOM + 38.0)?;
    for ((name, profile), colour) in lines.iter().zip(COLOURS) {
        // Dots, since a line between alternating blocks would fill the chart.
        write!(svg, r#"<path stroke="{colour}" stroke-width="2.4" stroke-linecap="round" d=""#)?;
        for (block, &micros) in profile.0.iter().take(BLOCKS).enumerate() {
            write!(svg, "M{:.1},{:.1}h0", x(block), y(micros))?;
        }
        writeln!(
            svg,
            r#""/><text x="{}" y="{:.1}" fill="{colour}">{name}</text>"#,
            RIGHT + 8.0,
            y(profile.mean()) + 4.0
        )?;
    }
    writeln!(svg, "</svg>")
}
