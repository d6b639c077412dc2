//! Binaural responses of a rectangular room: mirror images for the early part, and noise for the tail.

use std::f64::consts::PI;

use vep_samples::edit::{crossfade, cut};
use vep_samples::refuse;
use vep_samples::{Response, Result, limits};

/// The speed of sound.
pub const METRES_PER_SECOND: f64 = 343.0;
/// Closer than this, the loudspeaker would be inside the head.
const MIN_DISTANCE_METRES: f64 = 0.1;
const MAX_IMAGES: f64 = 200_000.0;
/// The tail goes on until it has fallen by 90 dB.
const TAIL_REVERB_TIMES: f64 = 1.5;
const TAIL_DIRECTIONS: usize = 128;
/// The last stretch of a head fades into the tail, as it does in the class VEP.
const JOIN_SECONDS: f64 = 0.02;

/// One sound's way to the listener. All angles are in degrees.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    /// Of the sound in the room, growing to the left.
    pub azimuth: f64,
    /// Of the sound in the room, growing upward.
    pub elevation: f64,
    /// Of the listener's head.
    pub yaw: f64,
    /// Of the listener's head.
    pub pitch: f64,
    /// Whether it comes straight from the loudspeaker.
    pub is_direct: bool,
}

/// Whose ears listen.
pub trait Ears: Send + Sync {
    /// Refuses ears that cannot listen in a room.
    fn check(&self) -> Result<()>;

    /// The responses of the left and the right ear.
    fn hear(&self, arrival: Arrival, sample_rate: f64) -> Result<Vec<Vec<f32>>>;
}

/// Metres from a corner on the floor: x lies ahead of the listener at yaw 0, y to the left and z up.
pub struct Shoebox {
    size: [f64; 3],
    position: [f64; 3],
    reverb_seconds: f64,
    sample_rate: f64,
    listener: Box<dyn Ears>,
}

/// A loudspeaker, or a mirror image of it, as seen from the listener.
struct Image {
    arrival: Arrival,
    delay_frames: usize,
    gain: f32,
}

/// All that a loudspeaker's early sound is made of.
pub struct Images {
    images: Vec<Image>,
    frames: usize,
}

impl Shoebox {
    /// A room of `size`, with the listener at `position`.
    pub fn new(
        size: [f64; 3],
        position: [f64; 3],
        reverb_seconds: f64,
        sample_rate: f64,
        listener: impl Ears + 'static,
    ) -> Result<Self> {
        limits::check_sample_rate(sample_rate)?;
        if !size.iter().all(|side| (1.0..=1000.0).contains(side)) {
            refuse!("each side of the room must be 1 to 1000 m, not {size:?}");
        }
        if !(0.05..=60.0).contains(&reverb_seconds) {
            refuse!("the reverberation time must be 0.05 to 60 seconds, not {reverb_seconds}");
        }
        listener.check()?;
        let room = Self { size, position, reverb_seconds, sample_rate, listener: Box::new(listener) };
        room.check_inside("the listener", position)?;
        Ok(room)
    }

    fn check_inside(&self, what: &str, position: [f64; 3]) -> Result<()> {
        if !position.iter().zip(self.size).all(|(metres, side)| (0.0..=side).contains(metres)) {
            let ([x, y, z], [length, width, height]) = (position, self.size);
            refuse!("{what} at {x},{y},{z} is outside the room of {length} by {width} by {height} m");
        }
        Ok(())
    }

    fn volume(&self) -> f64 {
        self.size.iter().product()
    }

    /// Finds the mirror images that are heard within `frames`. The direct sound has a gain of 1 at a metre.
    pub fn images(&self, speaker: [f64; 3], frames: usize) -> Result<Images> {
        self.check_inside("its place", speaker)?;
        let reach = frames as f64 / self.sample_rate * METRES_PER_SECOND;
        // The direct sound must be over before the fade to the tail.
        let direct_reach = (reach - JOIN_SECONDS * METRES_PER_SECOND).max(0.0);
        let [along, across, up] = self.size.map(|side| (reach / side).ceil() as i32 + 1);
        if 4.0 / 3.0 * PI * f64::from(along) * f64::from(across) * f64::from(up) > MAX_IMAGES {
            refuse!("a head this long would need more than {MAX_IMAGES} mirror images; shorten it");
        }
        // By Eyring: each reflection loses what the room loses over the mean free path. With a positive factor
        // all images would add up at 0 Hz.
        let [x, y, z] = self.size;
        let free_seconds = 2.0 * self.volume() / (x * y + y * z + z * x) / METRES_PER_SECOND;
        let reflection = -(10f64.powf(-3.0 * free_seconds / self.reverb_seconds));

        let mut images = Vec::new();
        let orders =
            (-along..=along).flat_map(|x| (-across..=across).flat_map(move |y| (-up..=up).map(move |z| [x, y, z])));
        for order in orders {
            let [x, y, z] = std::array::from_fn(|axis| {
                let within = if order[axis] % 2 == 0 { speaker[axis] } else { self.size[axis] - speaker[axis] };
                f64::from(order[axis]) * self.size[axis] + within - self.position[axis]
            });
            let (metres, is_direct) = (x.hypot(y).hypot(z), order == [0; 3]);
            if is_direct && !(MIN_DISTANCE_METRES..direct_reach).contains(&metres) {
                refuse!(
                    "it is {metres:.2} m away, but a head of this length holds {MIN_DISTANCE_METRES} to {direct_reach:.1} m"
                );
            }
            if metres < reach {
                images.push(Image {
                    arrival: Arrival {
                        azimuth: y.atan2(x).to_degrees(),
                        elevation: z.atan2(x.hypot(y)).to_degrees(),
                        is_direct,
                        ..Arrival::default()
                    },
                    delay_frames: (metres / METRES_PER_SECOND * self.sample_rate).round() as usize,
                    gain: (reflection.powi(order.iter().map(|n| n.abs()).sum()) / metres) as f32,
                });
            }
        }
        Ok(Images { images, frames })
    }

    /// The early part for one orientation of the listener, with no fade.
    pub fn head(&self, images: &Images, yaw: f64, pitch: f64) -> Result<Response> {
        let mut ears = vec![limits::zeroed(images.frames)?, limits::zeroed(images.frames)?];
        for image in &images.images {
            let taps = self.listener.hear(Arrival { yaw, pitch, ..image.arrival }, self.sample_rate)?;
            add(&mut ears, &taps, image.delay_frames, image.gain);
        }
        Ok(Response::new(self.sample_rate, ears))
    }

    /// The diffuse sound, on the same time axis as the heads. It is the same for every loudspeaker and orientation.
    pub fn tail(&self, head_frames: usize) -> Result<Response> {
        let frames = ((TAIL_REVERB_TIMES * self.reverb_seconds * self.sample_rate).round() as usize).max(head_frames);
        limits::check_size(2, frames as u64)?;
        let mut random = fastrand::Rng::with_seed(1958);
        let direction = |number: usize| {
            let height = (2 * number + 1) as f64 / TAIL_DIRECTIONS as f64 - 1.0;
            let (azimuth, elevation) = (137.508 * number as f64, height.asin().to_degrees());
            self.listener.hear(Arrival { azimuth, elevation, ..Arrival::default() }, self.sample_rate)
        };
        let directions = (0..TAIL_DIRECTIONS).map(direction).collect::<Result<Vec<_>>>()?;
        // Images grow in number as fast as each gets weaker, which leaves this energy in each frame.
        let level = (4.0 * PI * METRES_PER_SECOND / (self.volume() * self.sample_rate)).sqrt();
        let mut ears = vec![limits::zeroed(frames)?, limits::zeroed(frames)?];
        for frame in 0..frames {
            let gain = level * 10f64.powf(-3.0 * frame as f64 / (self.reverb_seconds * self.sample_rate));
            let taps = &directions[random.u32(..TAIL_DIRECTIONS as u32) as usize];
            add(&mut ears, taps, frame, if random.bool() { gain } else { -gain } as f32);
        }
        Ok(Response::new(self.sample_rate, ears))
    }

    /// The whole response.
    pub fn join(&self, head: Response, tail: &Response) -> Result<Response> {
        let fade_frames = self.join_frames().min(head.frames());
        let start = head.frames() - fade_frames;
        let faded = |mut response: Response, start: usize, fade_frames: i64| {
            for ear in &mut response.channels {
                cut(ear, start as u64, None);
                crossfade(ear, fade_frames);
            }
            response
        };
        let mut whole = faded(head, 0, fade_frames as i64);
        whole.channels.iter_mut().try_for_each(|ear| limits::resize(ear, tail.frames()))?;
        add(&mut whole.channels, &faded(tail.clone(), start, -(fade_frames as i64)).channels, start, 1.0);
        Ok(whole)
    }

    fn join_frames(&self) -> usize {
        (JOIN_SECONDS * self.sample_rate).round() as usize
    }
}

fn add(ears: &mut [Vec<f32>], taps: &[Vec<f32>], delay_frames: usize, gain: f32) {
    for (ear, taps) in ears.iter_mut().zip(taps) {
        ear.iter_mut().skip(delay_frames).zip(taps).for_each(|(sample, tap)| *sample += gain * tap);
    }
}
