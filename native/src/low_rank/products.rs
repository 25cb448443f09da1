//! Matrix products, in tiles whose sums stay in registers.

use multiversion::multiversion;

use super::{Row, WIDTH};

const SPAN: usize = 32;
const TILE: usize = 4;
type Strip = [f32; SPAN];

#[inline(always)]
fn plus_scaled(mut sums: Strip, weight: f32, values: &Strip) -> Strip {
    for lane in 0..SPAN {
        sums[lane] += weight * values[lane];
    }
    sums
}

/// `out[j] = Σ weights[j][k] * panel[k]`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply(out: &mut [Strip], weights: &[f32], panel: &[Strip]) {
    let row = |index: usize| &weights[index * panel.len()..][..panel.len()];
    let (tiles, rest) = out.as_chunks_mut::<TILE>();
    for (tile, target) in tiles.iter_mut().enumerate() {
        let first = tile * TILE;
        let own = (row(first), row(first + 1), row(first + 2), row(first + 3));
        let [mut a, mut b, mut c, mut d] = [[0.0; SPAN]; TILE];
        for (k, strip) in panel.iter().enumerate() {
            a = plus_scaled(a, own.0[k], strip);
            b = plus_scaled(b, own.1[k], strip);
            c = plus_scaled(c, own.2[k], strip);
            d = plus_scaled(d, own.3[k], strip);
        }
        *target = [a, b, c, d];
    }
    for (index, target) in rest.iter_mut().enumerate() {
        let mut sums = [0.0; SPAN];
        for (&weight, strip) in row(tiles.len() * TILE + index).iter().zip(panel) {
            sums = plus_scaled(sums, weight, strip);
        }
        *target = sums;
    }
}

pub fn weigh(out: &mut [Row], weights: &[f32], inputs: &[Row]) {
    // Rows lie a power of two apart and would evict each other from the cache, so strips are copied together.
    let mut panel = vec![[0.0; SPAN]; inputs.len()];
    let mut strips = vec![[0.0; SPAN]; out.len()];
    for part in 0..WIDTH / SPAN {
        for (strip, row) in panel.iter_mut().zip(inputs) {
            *strip = row.as_chunks().0[part];
        }
        multiply(&mut strips, weights, &panel);
        for (row, strip) in out.iter_mut().zip(&strips) {
            row.as_chunks_mut().0[part] = *strip;
        }
    }
}

pub fn add_dots(sums: &mut [f32], left: &[Row], right: &[Row]) {
    let mut panel = vec![[0.0; SPAN]; WIDTH];
    let mut strips = vec![[0.0; SPAN]; left.len()];
    for (part, rows) in right.chunks(SPAN).enumerate() {
        for (lane, row) in rows.iter().enumerate() {
            for (strip, &value) in panel.iter_mut().zip(row) {
                strip[lane] = value;
            }
        }
        multiply(&mut strips, left.as_flattened(), &panel);
        for (own, strip) in sums.chunks_mut(right.len()).zip(&strips) {
            for (sum, value) in own[part * SPAN..].iter_mut().zip(strip) {
                *sum += value;
            }
        }
    }
}
