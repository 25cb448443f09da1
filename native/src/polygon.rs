//! Membership of a polygon by the even-odd rule. The boundary is inside.

use multiversion::multiversion;
use napi::bindgen_prelude::Result;
use napi_derive::napi;

use crate::arrays::ensure;
use crate::boundary::{Float64Array, List, Uint32Array};
use crate::mask::{LANES, Lanes, narrow, pack};

const MOST_VERTICES: u32 = 1 << 20;

type Point = (f64, f64);

/// Edges point upward, so two polygons that share one agree on which side an event lies.
struct Edge {
    low: Point,
    high: Point,
}

impl Edge {
    fn holds(&self, x: f64, y: f64) -> bool {
        let Self { low, high } = self;
        (high.0 - low.0) * (y - low.1) - (high.1 - low.1) * (x - low.0) == 0.0
            && (low.1..=high.1).contains(&y)
            && (low.0.min(high.0)..=low.0.max(high.0)).contains(&x)
    }
}

#[napi(catch_unwind)]
pub fn keep_in_polygon(
    mut mask: Uint32Array,
    columns: List<Float64Array>,
    vertices: List<Point, MOST_VERTICES>,
) -> Result<()> {
    ensure(columns.len() == 2, "a polygon needs two columns")?;
    let next = vertices.iter().cycle().skip(1);
    let edges: Vec<Edge> = (vertices.iter().zip(next))
        .map(|(&a, &b)| {
            let (low, high) = if a.1 <= b.1 { (a, b) } else { (b, a) };
            Edge { low, high }
        })
        .collect();
    narrow(&mut mask, &columns, |lanes| {
        inside(&lanes[0], &lanes[1], &edges)
    })
}

#[multiversion(targets = "simd")]
fn inside(x: &Lanes, y: &Lanes, edges: &[Edge]) -> u32 {
    // Flags as wide as the values keep the loop in one kind of register.
    let mut odd = [0u64; LANES];
    let mut grazed = 0;
    for Edge { low, high } in edges {
        let (low, high) = (*low, *high);
        let (run, rise) = (high.0 - low.0, high.1 - low.1);
        for lane in 0..LANES {
            let side = run * (y[lane] - low.1) - rise * (x[lane] - low.0);
            odd[lane] ^= u64::from((y[lane] >= low.1) & (y[lane] < high.1) & (side > 0.0));
            grazed |= u64::from(side == 0.0);
        }
    }
    let touching = if grazed == 0 {
        0
    } else {
        pack(|lane| edges.iter().any(|edge| edge.holds(x[lane], y[lane])))
    };
    touching | pack(|lane| odd[lane] != 0)
}
