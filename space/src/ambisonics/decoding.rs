//! Plays a turning scene through a decoder's kernel, and fades from one decoder to the next.

use arrayvec::ArrayVec;
use vep_engine::{Convolver, Fade, Isa, Kernel, OutOfMemory, Setup, Source};
use vep_memory::{Buffer, List, Shared};

use super::decoder::{Arrangement, mirror_sign};
use super::format::Order;
use super::rotator::Rotator;

/// A convolver has fixed numbers of inputs and outputs, so decoders of each shape need one of their own.
struct Voice {
    shape: (Arrangement, Order),
    /// For pairs, one with both ears. For a mirrored decoder, one sums the harmonics that reach both ears alike, and a
    /// second those that reach them with opposite signs. Each is given silence for the other's, which costs little.
    convolvers: ArrayVec<Convolver, 2>,
    level: f32,
}

/// In each block: `process`, then `output` for each ear.
pub struct Decoding {
    setup: Setup,
    voices: List<Voice>,
    /// The shape of the voice that rises. All others fall, and end.
    shape: Option<(Arrangement, Order)>,
    level_per_block: f32,
    /// A block of each ear, one of scratch and one of silence.
    blocks: Buffer<f32>,
    has_played: bool,
    has_heard_sound: bool,
    had_bad_input: bool,
}

impl Decoding {
    /// It is silent until it has a decoder. The setup's numbers of inputs and outputs are not used.
    pub fn new(setup: Setup) -> Result<Self, OutOfMemory> {
        Ok(Self {
            blocks: Buffer::zeroed(4 * setup.grid.block_frames())?,
            setup,
            voices: List::new(),
            shape: None,
            level_per_block: 1.0,
            has_played: false,
            has_heard_sound: false,
            had_bad_input: false,
        })
    }

    /// Fades to a kernel with the shape that [`Arrangement::of`] gave for it, or to silence.
    pub fn set_decoder(
        &mut self,
        decoder: Option<(&Shared<Kernel>, (Arrangement, Order))>,
        fade_frames: usize,
    ) -> Result<(), OutOfMemory> {
        if let Some((kernel, shape @ (arrangement, order))) = decoder {
            if self.voices.iter().all(|voice| voice.shape != shape) {
                let outputs = if arrangement == Arrangement::Mirrored { 1 } else { 2 };
                let setup = Setup { inputs: order.channels(), outputs, ..self.setup.clone() };
                let convolvers = (0..2 / outputs).map(|_| Convolver::new(setup.clone())).collect::<Result<_, _>>()?;
                self.voices.push(Voice { shape, convolvers, level: if self.has_played { 0.0 } else { 1.0 } })?;
            }
            let voices = self.voices.iter_mut().filter(|voice| voice.shape == shape);
            for convolver in voices.flat_map(|voice| &mut voice.convolvers) {
                let source = Source::Kernel(kernel.clone());
                let _its_shape_fits = convolver.set_source(Some(&source), Fade::linear(fade_frames));
            }
        }
        self.shape = decoder.map(|(_, shape)| shape);
        self.level_per_block = self.setup.grid.block_frames() as f32 / fade_frames.max(1) as f32;
        Ok(())
    }

    /// Decodes a block of each channel of the scene, which the rotator must turn to AmbiX. Orders that either lacks are silent.
    pub fn process(&mut self, rotator: &Rotator, scene: &[&[f32]]) -> Result<(), OutOfMemory> {
        self.has_played = true;
        let frames = self.setup.grid.block_frames();
        let (ears, rest) = self.blocks.split_at_mut(2 * frames);
        let (scratch, silence) = rest.split_at_mut(frames);
        for channel in 0..self.voices.iter().map(|voice| voice.shape.1.channels()).max().unwrap_or(0) {
            if channel < scene.len() {
                rotator.read(scene, channel, scratch);
            } else {
                scratch.fill(0.0);
            }
            let takers = self.voices.iter_mut().filter(|voice| channel < voice.shape.1.channels());
            takers.for_each(|voice| voice.write(channel, scratch, silence));
        }
        ears.fill(0.0);
        let mut result = Ok(());
        for index in (0..self.voices.len()).rev() {
            let voice = &mut self.voices[index];
            for convolver in &mut voice.convolvers {
                result = result.and(convolver.process());
                self.has_heard_sound = self.has_heard_sound || convolver.has_heard_sound();
                self.had_bad_input |= convolver.had_bad_input();
            }
            let step = if self.shape == Some(voice.shape) { self.level_per_block } else { -self.level_per_block };
            voice.add_to(ears, scratch, (voice.level + step).clamp(0.0, 1.0));
            if voice.level == 0.0 {
                vep_memory::discard(self.voices.remove(index));
            }
        }
        result
    }

    /// One ear's last block.
    #[inline]
    pub fn output(&self, ear: usize) -> &[f32] {
        let frames = self.setup.grid.block_frames();
        &self.blocks[ear * frames..][..frames]
    }

    /// Whether a decoder plays or is fading in.
    pub fn has_decoder(&self) -> bool {
        self.shape.is_some()
    }

    /// Whether all input so far has rung out.
    pub fn is_idle(&self) -> bool {
        self.voices.iter().flat_map(|voice| &voice.convolvers).all(Convolver::is_idle)
    }

    /// See [`Convolver::has_heard_sound`].
    pub fn has_heard_sound(&self) -> bool {
        self.has_heard_sound
    }

    /// See [`Convolver::had_bad_input`].
    pub fn had_bad_input(&self) -> bool {
        self.had_bad_input
    }
}

impl Voice {
    #[inline]
    fn write(&mut self, harmonic: usize, samples: &[f32], silence: &[f32]) {
        match &mut self.convolvers[..] {
            [alike, opposite] => {
                let (taker, other) = if mirror_sign(harmonic) > 0.0 { (alike, opposite) } else { (opposite, alike) };
                taker.write(harmonic, samples);
                other.write(harmonic, silence);
            }
            pairs => pairs[0].write(harmonic, samples),
        }
    }

    /// Adds its block to both ears, while its level glides to `level`.
    fn add_to(&mut self, ears: &mut [f32], scratch: &mut [f32], level: f32) {
        for (ear, sum) in ears.chunks_exact_mut(scratch.len()).enumerate() {
            let (first, second, sign) = match &self.convolvers[..] {
                [alike, opposite] => (alike.output(0), opposite.output(0), [1.0, -1.0][ear]),
                pairs => (pairs[0].output(ear), &*sum, 0.0),
            };
            let gains = |level: f32| [1.0, level, sign * level];
            Isa::best().mix(scratch, &[sum, first, second], &gains(self.level), &gains(level));
            sum.copy_from_slice(scratch);
        }
        self.level = level;
    }
}
