//! Exact nearest neighbours, each sought within the query's own group.

use napi::bindgen_prelude::Result;
use napi_derive::napi;
use rayon::prelude::*;

use crate::arrays::{addresses, ensure, ensure_apart, reserved};
use crate::boundary::{Float32Array, Float64Array, List, Uint16Array, Uint32Array, Whole};
use tree::{Found, Search, Tree, scrambled};

mod tree;

const NONE: Found = (f64::INFINITY, u32::MAX);
const TASK_QUERIES: usize = 2048;
/// No sum of squares of such values overflows.
const LARGEST: f64 = 1e100;

#[napi(object, object_to_js = false)]
pub struct Grouped {
    pub columns: List<Float64Array>,
    /// Without them, all are in one.
    pub groups: Option<Uint16Array>,
}

impl Grouped {
    fn checked(&self) -> Result<Vec<&[f64]>> {
        let count = self.columns.first().map_or(0, |column| column.len());
        let is_sound =
            |column: &[f64]| column.len() == count && column.iter().all(|x| x.abs() < LARGEST);
        ensure(
            !self.columns.is_empty()
                && count < u32::MAX as usize
                && self.columns.iter().all(|column| is_sound(column))
                && self.groups.as_ref().is_none_or(|own| own.len() == count),
            "the columns must be finite, and of one length",
        )?;
        Ok(self.columns.iter().map(|column| &**column).collect())
    }

    /// The points of each group.
    fn members(&self) -> Vec<Vec<u32>> {
        let Some(groups) = self.groups.as_deref() else {
            return vec![(0..self.columns[0].len() as u32).collect()];
        };
        let mut members =
            vec![Vec::new(); groups.iter().max().map_or(0, |&last| last as usize + 1)];
        for (point, &group) in groups.iter().enumerate() {
            members[group as usize].push(point as u32);
        }
        members
    }
}

fn search_all(tree: &Tree, columns: &[&[f64]], queries: &[u32], best: &mut [Found], seed: u32) {
    let (mut values, mut gaps) = (vec![0.0; columns.len()], vec![0.0; columns.len()]);
    let count = best.len() / queries.len();
    for (&query, best) in queries.iter().zip(best.chunks_mut(count)) {
        for (value, column) in values.iter_mut().zip(columns) {
            *value = column[query as usize];
        }
        tree.search(Search {
            query: &values,
            gaps: &mut gaps,
            best,
            luck: scrambled((u64::from(seed) << 32) | u64::from(query)),
        });
    }
}

/// Fills a row of `count` for each query, the nearest first. The seed decides ties. Where a group
/// has too few points, the index is all ones and the distance infinite.
#[napi(catch_unwind)]
pub fn nearest(
    mut indices: Uint32Array,
    mut distances: Float32Array,
    points: Grouped,
    queries: Grouped,
    count: Whole,
    seed: u32,
) -> Result<()> {
    let (known, asked, count) = (points.checked()?, queries.checked()?, count.0);
    ensure(
        known.len() == asked.len()
            && count > 0
            && [indices.len(), distances.len()] == [asked[0].len() * count; 2],
        "the outputs and points do not match the queries",
    )?;
    let inputs = || known.iter().chain(&asked).map(|column| addresses(column));
    ensure_apart(
        &addresses(&indices),
        inputs().chain([addresses(&distances)]),
    )?;
    ensure_apart(&addresses(&distances), inputs())?;
    let (candidates, mut askers) = (points.members(), queries.members());

    let found = askers
        .par_iter_mut()
        .enumerate()
        .map(|(group, own)| {
            let mut best = reserved(own.len() * count)?;
            best.resize(own.len() * count, NONE);
            if let Some(candidates) = candidates.get(group).filter(|_| !own.is_empty()) {
                let tree = Tree::of(&known, candidates)?;
                // Queries that lie together visit the same leaves, which then stay in the cache.
                own.par_sort_by_cached_key(|&query| {
                    tree.leaf_of(|axis| asked[axis][query as usize])
                });
                own.par_chunks(TASK_QUERIES)
                    .zip(best.par_chunks_mut(TASK_QUERIES * count))
                    .for_each(|(queries, best)| search_all(&tree, &asked, queries, best, seed));
            }
            Ok(best)
        })
        .collect::<Result<Vec<Vec<Found>>>>()?;
    // SAFETY: no output overlaps an array that is still read, and JavaScript waits for the call.
    let (indices, distances) = unsafe { (indices.as_mut(), distances.as_mut()) };
    for (own, best) in askers.iter().zip(&found) {
        for (&query, row) in own.iter().zip(best.chunks(count)) {
            for (place, &(square, index)) in (query as usize * count..).zip(row) {
                (indices[place], distances[place]) = (index, square.sqrt() as f32);
            }
        }
    }
    Ok(())
}
