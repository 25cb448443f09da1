//! Matrix products, in tiles whose sums stay in registers.

use multiversion::multiversion;

use super::{Row, WIDTH};

/// Six strips of sixteen take twelve of AVX2's sixteen registers. More would spill.
const SPAN: usize = 16;
type Strip = [f32; SPAN];

#[inline(always)]
fn plus_scaled(mut sums: Strip, weight: f32, values: &Strip) -> Strip {
    for lane in 0..SPAN {
        sums[lane] += weight * values[lane];
    }
    sums
}

/// Fills as many whole tiles of `out` as it has, and gives the rest with its weights.
#[inline(always)]
fn fill_tiles<'a, const TILE: usize>(
    (out, weights): (&'a mut [Strip], &'a [f32]),
    panel: &[Strip],
) -> (&'a mut [Strip], &'a [f32]) {
    let (tiles, rest) = out.as_chunks_mut::<TILE>();
    let depth = panel.len();
    for (tile, target) in tiles.iter_mut().enumerate() {
        let mut rows = [weights; TILE];
        for (j, row) in rows.iter_mut().enumerate() {
            *row = &weights[(tile * TILE + j) * depth..][..depth];
        }
        let mut sums = [[0.0; SPAN]; TILE];
        for (k, strip) in panel.iter().enumerate() {
            for j in 0..TILE {
                sums[j] = plus_scaled(sums[j], rows[j][k], strip);
            }
        }
        *target = sums;
    }
    (rest, &weights[tiles.len() * TILE * depth..])
}

/// `out[j] = Σ weights[j][k] * panel[k]`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply(out: &mut [Strip], weights: &[f32], panel: &[Strip]) {
    let rest = fill_tiles::<6>((out, weights), panel);
    let rest = fill_tiles::<4>(rest, panel);
    let rest = fill_tiles::<2>(rest, panel);
    fill_tiles::<1>(rest, panel);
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
