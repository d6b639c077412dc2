//! The matrix that turns a scene against the head.
//!
//! A turn mixes only the 2n + 1 channels of each order n, so the matrix is a row of square blocks. Each follows from
//! the first and the one before: J. Ivanic and K. Ruedenberg, "Rotation matrices for real spherical harmonics" (1996,
//! corrected in 1998).

use std::f64::consts::SQRT_2;
use std::ops::Range;

use super::format::{Format, Order};
use super::roots::{INVERSE_ROOTS, ROOTS};
use crate::Pose;

const MAX_WIDTH: usize = 2 * Order::MAX.get() + 1;

/// The top left corner is used. In the block of order n, the harmonic m has the place n + m.
type Block = [[f64; MAX_WIDTH]; MAX_WIDTH];

/// The number of cells in the blocks of all orders below `order`.
pub(super) const fn cells_below(order: usize) -> usize {
    (4 * order * order * order - order) / 3
}

/// The channels that are mixed into `channel`, and where the cells for them lie.
#[inline]
pub(super) fn row_of(channel: usize) -> (Range<usize>, Range<usize>) {
    let order = channel.isqrt();
    let (first, width) = (order * order, 2 * order + 1);
    let start = cells_below(order) + (channel - first) * width;
    (first..first + width, start..start + width)
}

/// Writes the blocks up to `order`, row by row. They lead from a scene in the format `from` to that scene in the format
/// `to`, as a head with the pose's yaw, pitch and roll hears it.
pub(super) fn fill(cells: &mut [f32], order: Order, [from, to]: [Format; 2], head: Pose) {
    cells[0] = (to.carries(0).1 / from.carries(0).1) as f32;
    let first = first_block(head);
    let mut blocks: [Block; 2] = [[[0.0; _]; _]; _];
    let [mut block, mut previous] = blocks.each_mut();
    for (row, values) in block.iter_mut().zip(first) {
        row[..3].copy_from_slice(&values);
    }
    for order in 1..=order.get() {
        if order > 1 {
            std::mem::swap(&mut block, &mut previous);
            next_block(block, order, &first, previous);
        }
        let (start, width) = (order * order, 2 * order + 1);
        let mut columns = [(0, 0.0); MAX_WIDTH];
        for (place, column) in columns[..width].iter_mut().enumerate() {
            let (harmonic, gain) = from.carries(start + place);
            *column = (harmonic - start, gain.recip());
        }
        let rows = cells[cells_below(order)..cells_below(order + 1)].chunks_exact_mut(width);
        for (place, row) in rows.enumerate() {
            let (harmonic, row_gain) = to.carries(start + place);
            for (cell, &(column, column_gain)) in row.iter_mut().zip(&columns) {
                *cell = (block[harmonic - start][column] * row_gain * column_gain) as f32;
            }
        }
    }
}

/// The first order's harmonics are y, z and x, so its columns are where those axes lie for the head.
fn first_block(head: Pose) -> [[f64; 3]; 3] {
    let [front, left] = [0.0, 90.0].map(|azimuth| Pose { azimuth, elevation: 0.0, ..head }.source_from_head());
    let axes = [left, front.cross(left), front];
    [axes.map(|axis| axis.y), axes.map(|axis| axis.z), axes.map(|axis| axis.x)]
}

fn next_block(block: &mut Block, order: usize, first: &[[f64; 3]; 3], previous: &Block) {
    let (n, last) = (order as isize, 2 * order);
    let root = |product: isize| ROOTS[product as usize];
    let mut scales = [INVERSE_ROOTS[last * (last - 1)]; MAX_WIDTH];
    for (scale, m) in scales[1..last].iter_mut().zip(1 - n..) {
        *scale = INVERSE_ROOTS[(n * n - m * m) as usize];
    }
    for (row, m) in block.iter_mut().zip(-n..=n) {
        *row = [0.0; _];
        // The paper's function P for a whole row: one row of the first block, and one of the previous.
        let mut add = |weight: f64, first_m: isize, previous_m: isize| {
            if previous_m.abs() < n {
                let [y, z, x] = first[(1 + first_m) as usize];
                let (y, z, x) = (weight * y, weight * z, weight * x);
                let source = &previous[(n - 1 + previous_m) as usize][..last - 1];
                row[1..last].iter_mut().zip(source).for_each(|(cell, source)| *cell += z * source);
                row[0] += x * source[0] + y * source[last - 2];
                row[last] += x * source[last - 2] - y * source[0];
            }
        };
        let (size, sign) = (m.abs(), m.signum());
        let inward = 0.5 * root((n + size - 1) * (n + size));
        let outward = -0.5 * root((n - size - 1) * (n - size));
        add(root(n * n - m * m), 0, m);
        match size {
            0 => [1, -1].into_iter().for_each(|side| add(-SQRT_2 * inward, side, side)),
            1 => add(SQRT_2 * inward, sign, 0),
            _ => {
                add(inward, 1, m - sign);
                add(-sign as f64 * inward, -1, sign - m);
            }
        }
        if m != 0 {
            add(outward, 1, m + sign);
            add(sign as f64 * outward, -1, -m - sign);
        }
        row[..=last].iter_mut().zip(&scales).for_each(|(cell, scale)| *cell *= scale);
    }
}
