//! The square roots of the small whole numbers that the recurrences need in every block.

/// The largest product in a rotation of the seventh order is 14 · 13.
const COUNT: usize = 14 * 13 + 1;

pub(super) static ROOTS: [f64; COUNT] = table(false);
/// That of 0 is never used.
pub(super) static INVERSE_ROOTS: [f64; COUNT] = table(true);

/// By Heron's method, since `sqrt` is not available at compile time.
const fn table(inverse: bool) -> [f64; COUNT] {
    let (mut table, mut number) = ([0.0; COUNT], 1);
    while number < COUNT {
        let (mut root, mut step) = (number as f64, 0);
        while step < 12 {
            (root, step) = (0.5 * (root + number as f64 / root), step + 1);
        }
        table[number] = if inverse { 1.0 / root } else { root };
        number += 1;
    }
    table
}
