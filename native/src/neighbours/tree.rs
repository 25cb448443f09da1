//! A k-d tree, for exact searches.

use multiversion::multiversion;
use napi::Result;

use crate::arrays::reserved;

const LEAF_POINTS: usize = 32;
/// A cut is chosen from this many of a node's points.
const PROBES: usize = 15;
/// Smaller subtrees are not worth a task of their own.
const PARALLEL_POINTS: usize = 20_000;
/// Lopsided cuts could go on until the stack ran out, so what is left at this depth is one long leaf.
const MOST_DEPTH: usize = 200;

enum Node {
    /// Its rows are transposed, `LEAF_POINTS` at a time, so that those points are measured side by side.
    Leaf,
    /// Points that are all the same, however many.
    Pile,
    /// The first `below` points lie under `value` on the axis, and the others do not.
    Cut {
        axis: usize,
        value: f64,
        below: usize,
        sides: Box<[Node; 2]>,
    },
}

/// A row has a point's values, and then its index.
pub struct Tree {
    rows: Vec<f64>,
    root: Node,
}

/// Moves the rows that are under `value` to the front, and counts them.
fn partition(rows: &mut [f64], width: usize, axis: usize, value: f64) -> usize {
    let (mut low, mut high) = (0, rows.len() / width);
    loop {
        while low < high && rows[low * width + axis] < value {
            low += 1;
        }
        while low < high && rows[(high - 1) * width + axis] >= value {
            high -= 1;
        }
        if low >= high {
            return low;
        }
        let (front, back) = rows.split_at_mut((high - 1) * width);
        front[low * width..][..width].swap_with_slice(&mut back[..width]);
    }
}

/// The axis on which every `step`th row spreads most, and a value that has some on either side.
fn cut_among(rows: &[f64], width: usize, step: usize) -> Option<(usize, f64)> {
    let along = |axis: usize| rows[axis..].iter().copied().step_by(step * width);
    let spread = |axis| along(axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min);
    let (axis, widest) = (0..width - 1)
        .map(|axis| (axis, spread(axis)))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    if widest <= 0.0 {
        return None;
    }
    let mut values: Vec<f64> = along(axis).collect();
    values.sort_unstable_by(f64::total_cmp);
    let above = values[values.len() / 2..].iter().find(|&&x| x > values[0]);
    above.map(|&value| (axis, value))
}

fn build(rows: &mut [f64], width: usize, depth: usize) -> Node {
    let count = rows.len() / width;
    if count <= LEAF_POINTS || depth == MOST_DEPTH {
        for rows in rows.chunks_mut(LEAF_POINTS * width) {
            let (before, count) = (rows.to_vec(), rows.len() / width);
            for (place, value) in rows.iter_mut().enumerate() {
                *value = before[place % count * width + place / count];
            }
        }
        return Node::Leaf;
    }
    let cut = cut_among(rows, width, count / PROBES).or_else(|| cut_among(rows, width, 1));
    let Some((axis, value)) = cut else {
        return Node::Pile;
    };
    let below = partition(rows, width, axis, value);
    let (left, right) = rows.split_at_mut(below * width);
    let sides = if count > PARALLEL_POINTS {
        rayon::join(
            || build(left, width, depth + 1),
            || build(right, width, depth + 1),
        )
    } else {
        (
            build(left, width, depth + 1),
            build(right, width, depth + 1),
        )
    };
    Node::Cut {
        axis,
        value,
        below,
        sides: Box::new(sides.into()),
    }
}

/// The squared distances to `count` points, whose values on each axis lie together.
#[multiversion(targets = "simd")]
fn measure(query: &[f64], columns: &[f64], count: usize) -> [f64; LEAF_POINTS] {
    let mut distances = [0.0; LEAF_POINTS];
    for (&own, column) in query.iter().zip(columns.chunks_exact(count.max(1))) {
        for (distance, &value) in distances.iter_mut().zip(column) {
            *distance += (own - value) * (own - value);
        }
    }
    distances
}

/// SplitMix64's finaliser.
pub fn scrambled(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// A squared distance, and a point's index.
pub type Found = (f64, u32);

pub struct Search<'a> {
    pub query: &'a [f64],
    /// How far the query is from the node in hand, on each axis.
    pub gaps: &'a mut [f64],
    /// The nearest first.
    pub best: &'a mut [Found],
    /// Decides between points that are equally near.
    pub luck: u64,
}

impl Search<'_> {
    fn reach(&self) -> f64 {
        self.best[self.best.len() - 1].0
    }

    fn offer(&mut self, distance: f64, index: u32) {
        let lot = |index: u32| scrambled(self.luck ^ u64::from(index));
        let place = self.best.iter().position(|&(other, rival)| {
            distance < other || (distance == other && lot(index) < lot(rival))
        });
        if let Some(place) = place {
            self.best.copy_within(place..self.best.len() - 1, place + 1);
            self.best[place] = (distance, index);
        }
    }

    fn visit(&mut self, node: &Node, rows: &[f64], distance: f64) {
        let width = self.query.len() + 1;
        match node {
            Node::Leaf => {
                for rows in rows.chunks(LEAF_POINTS * width) {
                    let count = rows.len() / width;
                    let distances = measure(self.query, rows, count);
                    for (&distance, &index) in distances.iter().zip(&rows[rows.len() - count..]) {
                        if distance <= self.reach() {
                            self.offer(distance, index as u32);
                        }
                    }
                }
            }
            Node::Pile => {
                let count = rows.len() / width;
                let distance = measure(self.query, &rows[..width], 1)[0];
                let first = (self.luck % count as u64) as usize;
                for step in 0..self.best.len().min(count) {
                    self.offer(
                        distance,
                        rows[(first + step) % count * width + width - 1] as u32,
                    );
                }
            }
            &Node::Cut {
                axis,
                value,
                below,
                ref sides,
            } => {
                let halves: [&[f64]; 2] = rows.split_at(below * width).into();
                let (gap, before) = (self.query[axis] - value, self.gaps[axis]);
                let near = usize::from(gap >= 0.0);
                self.visit(&sides[near], halves[near], distance);
                let beyond = distance + (gap * gap - before * before);
                // The margin is for the rounding of that running sum.
                if beyond * (1.0 - 1e-12) <= self.reach() {
                    self.gaps[axis] = gap;
                    self.visit(&sides[1 - near], halves[1 - near], beyond);
                    self.gaps[axis] = before;
                }
            }
        }
    }
}

impl Tree {
    /// Of the given points. Their values must be finite.
    pub fn of(columns: &[&[f64]], points: &[u32]) -> Result<Self> {
        let width = columns.len() + 1;
        let mut rows = reserved(points.len() * width)?;
        for &point in points {
            rows.extend(columns.iter().map(|column| column[point as usize]));
            rows.push(f64::from(point));
        }
        let root = build(&mut rows, width, 0);
        Ok(Self { rows, root })
    }

    /// The first row of the leaf in which a point lies, given its value on each axis.
    pub fn leaf_of(&self, value_on: impl Fn(usize) -> f64) -> usize {
        let (mut node, mut first) = (&self.root, 0);
        while let Node::Cut {
            axis,
            value,
            below,
            sides,
        } = node
        {
            let side = usize::from(value_on(*axis) >= *value);
            (node, first) = (&sides[side], first + side * below);
        }
        first
    }

    pub fn search(&self, mut search: Search) {
        search.visit(&self.root, &self.rows, 0.0);
    }
}
