//! The file that a plot goes into.

use super::plot;
use anyhow::{Result, anyhow, bail, ensure};
use plotters::prelude::*;
use std::path::Path;
use vep_acoustics::analysis::Band;
use vep_responses::Response;

/// Each takes a row. Third-order Ambisonics has this many.
const MAX_CHANNELS: usize = 16;

pub enum Picture {
    Png,
    Svg,
}

impl Picture {
    pub fn new(path: &Path, channels: usize) -> Result<Self> {
        ensure!(
            channels <= MAX_CHANNELS,
            "a plot holds {MAX_CHANNELS} channels, not {channels}; pick some with --channels"
        );
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            _ => bail!("{}: a plot's name must end in .png or .svg", path.display()),
        }
    }

    /// The bytes of the file.
    pub fn draw(&self, title: &str, response: &Response, channels: &[Vec<Band>]) -> Result<Vec<u8>> {
        // The font is compiled in, since a server may have none.
        plotters::style::register_font(plot::FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| anyhow!("the built-in font is damaged"))?;
        let (width, height) = plot::size(channels.len());
        match self {
            Self::Svg => {
                let mut text = String::new();
                plot::draw(SVGBackend::with_string(&mut text, (width, height)), title, response, channels)?;
                Ok(text.into_bytes())
            }
            Self::Png => {
                let (mut pixels, mut bytes) = (vec![0; 3 * (width * height) as usize], Vec::new());
                plot::draw(BitMapBackend::with_buffer(&mut pixels, (width, height)), title, response, channels)?;
                let mut encoder = png::Encoder::new(&mut bytes, width, height);
                encoder.set_color(png::ColorType::Rgb);
                let mut writer = encoder.write_header()?;
                writer.write_image_data(&pixels)?;
                writer.finish()?;
                Ok(bytes)
            }
        }
    }
}
