//! Sluice's hot loops. Each kernel checks its shapes, then fills arrays that the caller allocated.
//!
//! Work is cut into blocks of a fixed size and no multiply-add is fused, so a result is the same
//! on any number of threads and at any SIMD level.

mod arrays;
mod boundary;
mod lanes;
mod mask;

pub mod bin;
pub mod combine;
pub mod decode;
pub mod ellipsoid;
pub mod low_rank;
pub mod machine;
pub mod mixture;
pub mod neighbours;
pub mod normal;
pub mod polygon;
pub mod rectangle;
pub mod scale;
pub mod summary;
pub mod svm;
pub mod threads;
