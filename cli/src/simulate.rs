//! `vep simulate`.

use crate::keys::finite;
use crate::{console, interrupt, reading};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use vep_responses::shoebox::{Images, Listener, METRES_PER_SECOND, Shoebox};
use vep_responses::{DraftFolder, Response, SampleFormat, SetOptions, WavWriter, limits};

const TAIL_NAME: &str = "tail.wav";
const USUAL_HEAD_SECONDS: f64 = 0.1;
/// What a head holds after the direct sound, at least, unless the user says otherwise.
const EARLY_SECONDS: f64 = 0.07;

#[derive(clap::Args)]
pub struct Arguments {
    /// A new or empty folder. It gets a set for each loudspeaker, and tail.wav
    folder: PathBuf,
    /// The room in metres: x lies ahead of the listener, y to the left and z up
    #[arg(long, value_name = "X,Y,Z", default_value = "9,7,4", value_parser = triple)]
    room: [f64; 3],
    /// Metres from the floor's rear right corner [default: near the middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = triple, allow_hyphen_values = true)]
    listener: Option<[f64; 3]>,
    /// A loudspeaker; may be repeated [default: "front", up to 2 m ahead]
    #[arg(long, value_name = "NAME=X,Y,Z", value_parser = speaker)]
    speaker: Vec<Speaker>,
    /// The reverberation time
    #[arg(long, value_name = "SECONDS", default_value_t = 0.7, allow_negative_numbers = true)]
    reverb: f64,
    /// How many orientations of the head, evenly all round
    #[arg(long, value_name = "N", default_value_t = 36, value_parser = clap::value_parser!(u16).range(1..=3600))]
    yaws: u16,
    /// The head's tilts, at each of which all yaws are made
    #[arg(long, value_name = "DEGREES", default_value = "-30,0,30", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = pitch)]
    pitches: Vec<f64>,
    /// The length of the early part, made of mirror images [default: 0.1, or more if a loudspeaker is far]
    #[arg(long, value_name = "SECONDS", value_parser = finite, allow_negative_numbers = true)]
    early: Option<f64>,
    /// Join the tail to every response, so that a set alone gives the whole room
    #[arg(long)]
    whole: bool,
    /// Listen with this set of head-related responses [default: the built-in sphere]
    #[arg(long, value_name = "SET")]
    ears: Option<PathBuf>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
}

#[derive(Clone)]
struct Speaker {
    name: String,
    position: [f64; 3],
}

fn triple(text: &str) -> Result<[f64; 3]> {
    let numbers = text.split([',', 'x']).map(finite).collect::<Result<Vec<_>>>()?;
    numbers.try_into().ok().context("it must be three numbers, as in 9,7,4")
}

fn speaker(text: &str) -> Result<Speaker> {
    let (name, position) = text.split_once('=').context("it must be a name and a place, as in left=4,6,1.6")?;
    let is_plain = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    ensure!(!name.is_empty() && name.chars().all(is_plain), "a name may hold letters, digits, - and _");
    Ok(Speaker { name: name.into(), position: triple(position)? })
}

fn pitch(text: &str) -> Result<f64> {
    let degrees = finite(text)?;
    ensure!(degrees.abs() <= 90.0, "it must be -90 to 90");
    Ok(as_named(degrees))
}

/// Rounded, so that a file's name says exactly what it holds. Adding 0 turns -0 into 0.
fn as_named(degrees: f64) -> f64 {
    (degrees * 1000.0).round() / 1000.0 + 0.0
}

impl Arguments {
    /// Off the middle, where many reflections would arrive together.
    fn listener(&self) -> [f64; 3] {
        let [x, y, z] = self.room;
        self.listener.unwrap_or([0.45 * x, 0.46 * y, (0.6 * z).min(1.6)])
    }

    fn speakers(&self) -> Result<Vec<Speaker>> {
        for (number, Speaker { name, .. }) in self.speaker.iter().enumerate() {
            // Some disks take them for one folder.
            if self.speaker[..number].iter().any(|other| other.name.to_lowercase() == name.to_lowercase()) {
                bail!("two loudspeakers are named {name}");
            }
        }
        let [x, y, z] = self.listener();
        let front = Speaker { name: "front".into(), position: [x + (0.8 * (self.room[0] - x)).min(2.0), y, z] };
        Ok(if self.speaker.is_empty() { vec![front] } else { self.speaker.clone() })
    }

    fn head_frames(&self, speakers: &[Speaker]) -> Result<usize> {
        let squared = |to: [f64; 3]| to.iter().zip(self.listener()).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let farthest_metres = speakers.iter().map(|speaker| squared(speaker.position).sqrt()).fold(0.0, f64::max);
        let needed = (farthest_metres / METRES_PER_SECOND + EARLY_SECONDS).min(10.0);
        let seconds = self.early.unwrap_or(USUAL_HEAD_SECONDS.max(needed));
        ensure!((0.025..=10.0).contains(&seconds), "--early must be 0.025 to 10 seconds, not {seconds}");
        Ok((seconds * f64::from(self.rate)).round() as usize)
    }

    fn orientations(&self) -> Result<Vec<[f64; 2]>> {
        let mut pitches = self.pitches.clone();
        pitches.sort_by(f64::total_cmp);
        pitches.dedup();
        let count = pitches.len() * usize::from(self.yaws);
        ensure!(count <= limits::MAX_ENTRIES, "a set holds up to {} responses, not {count}", limits::MAX_ENTRIES);
        let yaw = |number: u16| as_named(360.0 * f64::from(number) / f64::from(self.yaws));
        Ok(pitches.iter().flat_map(|&pitch| (0..self.yaws).map(move |number| [yaw(number), pitch])).collect())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let rate = f64::from(arguments.rate);
    let ears = match &arguments.ears {
        Some(path) => {
            let set = reading::open_set(path, &SetOptions::default(), rate)?;
            console::print_notes(path, &set.survey().notes);
            Listener::Measured(Box::new(set))
        }
        None => Listener::Spherical,
    };
    let room = Shoebox::new(arguments.room, arguments.listener(), arguments.reverb, rate, ears)?;
    let (speakers, orientations) = (arguments.speakers()?, arguments.orientations()?);
    let head_frames = arguments.head_frames(&speakers)?;
    let find = |Speaker { name, position }: &Speaker| {
        room.images(*position, head_frames).with_context(|| format!("loudspeaker {name}"))
    };
    let images: Vec<Images> = speakers.iter().map(find).collect::<Result<_>>()?;
    let tail = room.tail(head_frames)?;

    interrupt::defer();
    let folder = DraftFolder::new(&arguments.folder)?;
    let write = |name: &Path, response: &Response| -> Result<()> {
        interrupt::check()?;
        let mut writer = WavWriter::new(folder.file(name)?, rate, response.channels.len(), SampleFormat::Float)?;
        writer.write(&response.channels)?;
        Ok(writer.finish()?.commit_unsynced()?)
    };
    write(TAIL_NAME.as_ref(), &tail)?;
    let progress = console::progress(Some((speakers.len() * orientations.len()) as u64));
    for (speaker, images) in speakers.iter().zip(&images) {
        for &[yaw, pitch] in &orientations {
            let head = room.head(images, yaw, pitch)?;
            let response = if arguments.whole { room.join(head, &tail)? } else { head };
            write(&Path::new(&speaker.name).join(format!("yaw{yaw}_pitch{pitch}.wav")), &response)?;
            progress.inc(1);
        }
    }
    drop(progress);
    folder.commit()?;

    for speaker in &speakers {
        let (name, responses) =
            (arguments.folder.join(&speaker.name), console::counted(orientations.len(), "response"));
        console::print(format_args!("{}: {responses}", console::name(&name)))?;
    }
    let directions = Vec::from_iter(speakers.iter().map(|speaker| direction_code(speaker, arguments.listener())));
    print_configuration(&arguments.folder, head_frames, &directions.join(", "))
}

/// The loudspeaker's name with its azimuth and elevation, in sclang.
fn direction_code(speaker: &Speaker, listener: [f64; 3]) -> String {
    let [x, y, z] = [0, 1, 2].map(|axis| speaker.position[axis] - listener[axis]);
    let degrees = [y.atan2(x), z.atan2(x.hypot(y))].map(|angle| angle.to_degrees().round() as i32);
    format!("'{}': {degrees:?}", speaker.name)
}

fn print_configuration(folder: &Path, head_frames: usize, directions: &str) -> Result<()> {
    let folder = std::path::absolute(vep_responses::expand_home(folder))?;
    let quoted = |path: &Path| format!("\"{}\"", path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\""));
    console::print(format_args!(
        "\n// For the configuration of a piece:\nVEP.soundFileDir = {};\nVEP.headResponseFrames = {head_frames};\n\
         VEP.tailSoundFile = {};\nVEP.speakerDirections = ({directions});",
        quoted(&folder),
        quoted(&folder.join(TAIL_NAME))
    ))
}
