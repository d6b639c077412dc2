//! The flags that pick and shape a response, from a file or from a set.

use crate::console;
use crate::keys::{self, finite};
use crate::reading::{Reading, TRIAL_RATE, at_rate, load_options, open_set};
use crate::shaping::Shaping;
use anyhow::{Result, ensure};
use std::path::Path;
use vep_responses::sets::{Aim, Pose, Set};
use vep_responses::{DecoderOptions, Findings, GenerateOptions, Loaded, Note, Response, Route, SetKind};
use vep_space::ambisonics::Order;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Picking from a set")]
pub struct Picking {
    /// The source's direction, to the left
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    azimuth: Option<f64>,
    /// The source's direction, upward
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    elevation: Option<f64>,
    /// The head's turn to the left
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    yaw: Option<f64>,
    /// The head's tilt upward
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    pitch: Option<f64>,
    /// The head's tilt towards the right shoulder
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    roll: Option<f64>,
    /// Take the nearest measurement unchanged, instead of a blend
    #[arg(long)]
    nearest: bool,
    /// A place in a row of responses; a fraction blends two
    #[arg(long, value_parser = finite, conflicts_with_all = ["azimuth", "elevation", "yaw", "pitch", "roll", "nearest"])]
    index: Option<f64>,
}

#[derive(clap::Args)]
pub struct Source {
    /// Pick another generated room, where a number of seconds stands for the response
    #[arg(long, value_name = "N")]
    seed: Option<f64>,
    #[command(flatten)]
    picking: Picking,
    #[command(flatten)]
    shaping: Shaping,
    #[command(flatten)]
    reading: Reading,
}

pub struct Picked {
    pub response: Response,
    pub findings: Findings,
    /// Whether it is the sound of one source in some direction, which takes one input.
    pub has_direction: bool,
}

impl Source {
    /// At `rate`, or else at the file's own.
    pub fn load(&self, path: &Path, rate: Option<f64>) -> Result<Picked> {
        let shaping = self.shaping.pairs();
        let seconds = path.to_str().and_then(|text| finite(text).ok()).filter(|_| !path.exists());
        ensure!(
            seconds.is_some() || self.seed.is_none(),
            "--seed is for a generated room: give seconds as the response"
        );
        if seconds.is_some() || !self.reading.means_set(path)? {
            let is_picking = self.picking != Picking::default();
            ensure!(!is_picking, "{}: this is read as one response, with no direction or index", path.display());
            let Loaded { response, findings } = match seconds {
                Some(seconds) => self.generate(path, seconds, rate.unwrap_or(TRIAL_RATE))?,
                None => self.reading.load(path, &shaping, rate)?,
            };
            self.print_layout(path, &findings);
            return Ok(Picked { response, findings, has_direction: false });
        }
        let options = load_options(&shaping)?;
        let set = at_rate(rate, |rate| self.reading.open(path, rate), Set::source_rate)?;
        console::print_notes(path, &set.survey().notes);
        let aim = self.picking.aim(&set);
        if let (Aim::Index(index), [first, .., last]) = (aim, set.indices())
            && !(first..=last).contains(&&index)
        {
            console::warn(format_args!("index {index} lies outside {first} to {last}, so the nearer end is taken"));
        }
        if set.kind() == SetKind::Indexed && self.picking == Picking::default() && set.indices().len() > 1 {
            let (name, size) = (path.display(), set.indices().len());
            console::warn(format_args!("{name} holds {size} responses, and the first is taken; --index picks one"));
        }
        let response = Response::new(set.sample_rate(), set.response(aim).map_err(|error| error.in_file(path))?);
        let loaded = vep_responses::load_samples_described(response, &options, set.sample_rate());
        let Loaded { response, findings } = loaded.map_err(|error| error.in_file(path))?;
        console::print_notes(path, &findings.notes);
        self.print_layout(path, &findings);
        Ok(Picked { response, findings, has_direction: !matches!(aim, Aim::Index(_)) })
    }

    /// Whether the response is known to be a decoder for Ambisonics.
    pub fn means_decoder(&self, path: &Path) -> bool {
        self.reading.decoder.is_some() || vep_responses::holds_decoder(path)
    }

    /// A ready-made decoder, or one of this order from a set; and the head that the flags ask for.
    pub fn load_decoder(&self, path: &Path, order: Order, rate: f64) -> Result<(Response, Pose)> {
        let Picking { yaw, pitch, roll, .. } = self.picking;
        let is_head_only = self.seed.is_none() && self.picking == Picking { yaw, pitch, roll, ..Picking::default() };
        ensure!(is_head_only, "a scene holds the directions of its sources; --yaw, --pitch and --roll turn the head");
        let head = Pose::from([None, None, yaw, pitch, roll].map(|angle| angle.unwrap_or(0.0)));
        if !self.reading.means_set(path)? {
            return Ok((self.reading.load(path, &self.shaping.pairs(), Some(rate))?.response, head));
        }
        let mut options = DecoderOptions::default();
        self.shaping.pairs().into_iter().try_for_each(|(key, value)| options.set(key, value))?;
        let set = open_set(path, &self.reading.set_options()?, rate)?;
        let loaded = vep_responses::make_decoder(&set, order, &options).map_err(|error| error.in_file(path))?;
        console::print_notes(path, &loaded.findings.notes);
        Ok((loaded.response, head))
    }

    fn generate(&self, name: &Path, seconds: f64, rate: f64) -> Result<Loaded> {
        ensure!(self.reading.file.is_empty(), "--file cannot add channels to a generated room");
        let mut options = GenerateOptions::default();
        let pairs =
            [self.reading.common_pairs(), self.reading.set_pairs(), self.shaping.pairs(), keys::pairs!(self; seed)];
        pairs.concat().into_iter().try_for_each(|(key, value)| options.set(key, value))?;
        let loaded = vep_responses::generate(seconds, &options, rate)?;
        console::print_notes(name, &loaded.findings.notes);
        Ok(loaded)
    }

    /// Says what `--stereo` took the channels for, where they allow more than one reading.
    fn print_layout(&self, path: &Path, findings: &Findings) {
        let taken_for = match findings.value_of("layout") {
            _ if self.reading.layout.is_some() => return,
            Some("truestereo") => "true stereo",
            Some("fuma") => "B-format (FuMa)",
            Some("ambix") => "B-format (AmbiX)",
            _ => return,
        };
        console::print_notes(path, &[Note::Remark(format!("taken for {taken_for}; --layout overrules that"))]);
    }
}

impl Picking {
    fn aim(&self, set: &Set) -> Aim {
        let pose =
            Pose::from([self.azimuth, self.elevation, self.yaw, self.pitch, self.roll].map(|it| it.unwrap_or(0.0)));
        match self.index {
            Some(index) => Aim::Index(index),
            None if set.kind() == SetKind::Indexed && *self == Self::default() => Aim::Index(set.indices()[0]),
            None if self.nearest => Aim::Nearest(pose),
            None => Aim::Between(pose),
        }
    }
}

/// The inputs and outputs of a response that brings its own routing.
pub fn routed_counts(response: &Response) -> Option<(usize, usize)> {
    let count =
        |(inputs, outputs): (usize, usize), route: &Route| (inputs.max(route.input + 1), outputs.max(route.output + 1));
    Some(response.routes.as_ref()?.iter().fold((1, 1), count))
}
