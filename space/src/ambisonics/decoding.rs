//! Plays a turning scene through a decoder's kernel, and fades from one decoder to the next.

use vep_engine::{Convolver, Fade, Isa, Kernel, OutOfMemory, Setup, Source};
use vep_memory::{Buffer, List, Shared};

use super::decoder::{Arrangement, mirror_sign};
use super::format::Order;
use super::rotator::Rotator;

/// A convolver has fixed numbers of inputs and outputs, so decoders of each shape need one of their own.
struct Voice {
    shape: (Arrangement, Order),
    convolver: Convolver,
    level: f32,
}

/// In each block: `process`, then `output` for each ear.
pub struct Decoding {
    setup: Setup,
    voices: List<Voice>,
    /// The shape of the voice that rises. All others fall, and end.
    shape: Option<(Arrangement, Order)>,
    level_per_block: f32,
    /// A block of each ear, and one of scratch.
    blocks: Buffer<f32>,
    has_played: bool,
    has_heard_sound: bool,
    had_bad_input: bool,
}

impl Decoding {
    /// It is silent until it has a decoder. The setup's numbers of inputs and outputs are not used.
    pub fn new(setup: Setup) -> Result<Self, OutOfMemory> {
        Ok(Self {
            blocks: Buffer::zeroed(3 * setup.grid.block_frames())?,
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
                let outputs = if arrangement == Arrangement::Mirrored { order.channels() } else { 2 };
                let convolver = Convolver::new(Setup { inputs: order.channels(), outputs, ..self.setup.clone() })?;
                self.voices.push(Voice { shape, convolver, level: if self.has_played { 0.0 } else { 1.0 } })?;
            }
            for voice in self.voices.iter_mut().filter(|voice| voice.shape == shape) {
                let source = Source::Kernel(kernel.clone());
                let _its_shape_fits = voice.convolver.set_source(Some(&source), Fade::linear(fade_frames));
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
        let (ears, scratch) = self.blocks.split_at_mut(2 * frames);
        for channel in 0..self.voices.iter().map(|voice| voice.shape.1.channels()).max().unwrap_or(0) {
            if channel < scene.len() {
                rotator.read(scene, channel, scratch);
            } else {
                scratch.fill(0.0);
            }
            let takers = self.voices.iter_mut().filter(|voice| channel < voice.shape.1.channels());
            takers.for_each(|voice| voice.convolver.write(channel, scratch));
        }
        ears.fill(0.0);
        let mut result = Ok(());
        for index in (0..self.voices.len()).rev() {
            let voice = &mut self.voices[index];
            result = result.and(voice.convolver.process());
            let step = if self.shape == Some(voice.shape) { self.level_per_block } else { -self.level_per_block };
            voice.add_to(ears, scratch, (voice.level + step).clamp(0.0, 1.0));
            self.has_heard_sound = self.has_heard_sound || voice.convolver.has_heard_sound();
            self.had_bad_input |= voice.convolver.had_bad_input();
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
        self.voices.iter().all(|voice| voice.convolver.is_idle())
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
    /// Adds its block to both ears, while its level glides to `level`.
    fn add_to(&mut self, ears: &mut [f32], scratch: &mut [f32], level: f32) {
        for (ear, sum) in ears.chunks_exact_mut(scratch.len()).enumerate() {
            let mut add = |output: usize, sign: f32| {
                let inputs = [&*sum, self.convolver.output(output)];
                Isa::best().mix(scratch, &inputs, &[1.0, sign * self.level], &[1.0, sign * level]);
                sum.copy_from_slice(scratch);
            };
            match self.shape {
                (Arrangement::Pairs, _) => add(ear, 1.0),
                (Arrangement::Mirrored, order) => {
                    (0..order.channels()).for_each(|harmonic| add(harmonic, [1.0, mirror_sign(harmonic)][ear]));
                }
            }
        }
        self.level = level;
    }
}
