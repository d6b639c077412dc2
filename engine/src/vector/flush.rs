//! Denormal numbers cost a hundred times more than others on many CPUs, and every decay ends in them.

use std::marker::PhantomData;

/// Makes this thread treat denormal numbers as zero until it is dropped. Every thread that
/// convolves needs the same setting, or renders would depend on who took which step.
pub struct FlushToZero {
    before: control::Word,
    this_thread_only: PhantomData<*const ()>,
}

impl FlushToZero {
    /// Sets the mode of this thread.
    #[inline]
    pub fn new() -> Self {
        let before = control::read();
        if before & control::FLUSH != control::FLUSH {
            control::write(before | control::FLUSH);
        }
        Self { before, this_thread_only: PhantomData }
    }
}

impl Default for FlushToZero {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for FlushToZero {
    #[inline]
    fn drop(&mut self) {
        if self.before & control::FLUSH != control::FLUSH {
            control::write(self.before);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub(super) type Word = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub(super) const FLUSH: Word = 0x8040;

    #[inline]
    pub(super) fn read() -> Word {
        let mut word = 0;
        // SAFETY: it only stores the register in a local variable.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub(super) fn write(word: Word) {
        // SAFETY: the word was read from the register and differs only in `FLUSH`. That changes
        // results below 1e-38, on which no memory access depends.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub(super) type Word = u64;
    /// FPCR's flush-to-zero bit.
    pub(super) const FLUSH: Word = 1 << 24;

    #[inline]
    pub(super) fn read() -> Word {
        let word;
        // SAFETY: it only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub(super) fn write(word: Word) {
        // SAFETY: the word was read from the register and differs only in `FLUSH`. That changes
        // results below 1e-38, on which no memory access depends.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack, preserves_flags)) };
    }
}

#[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
mod control {
    use std::arch::asm;

    pub(super) type Word = u32;
    /// FPSCR's flush-to-zero bit.
    pub(super) const FLUSH: Word = 1 << 24;

    #[inline]
    pub(super) fn read() -> Word {
        let word;
        // SAFETY: it only reads the register.
        unsafe { asm!("vmrs {}, fpscr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub(super) fn write(word: Word) {
        // SAFETY: the word was read from the register and differs only in `FLUSH`. That changes
        // results below 1e-38, on which no memory access depends.
        unsafe { asm!("vmsr fpscr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64", all(target_arch = "arm", target_abi = "eabihf"))))]
mod control {
    pub(super) type Word = u32;
    pub(super) const FLUSH: Word = 0;

    pub(super) fn read() -> Word {
        0
    }

    pub(super) fn write(_: Word) {}
}

#[cfg(test)]
mod tests {
    use super::FlushToZero;
    use std::hint::black_box;

    #[test]
    fn denormals_are_zero_while_it_lives() {
        let bits_of_a_denormal = || black_box(black_box(f32::MIN_POSITIVE) * black_box(0.5)).to_bits();
        let flush = FlushToZero::new();
        assert_eq!(bits_of_a_denormal(), 0);
        drop(flush);
        assert_ne!(bits_of_a_denormal(), 0);
    }
}
