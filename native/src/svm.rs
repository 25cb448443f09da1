//! The kernels of the support vector machines. The solver calls some at every step, so they borrow
//! their arrays as slices, which costs far less than holding them.

pub mod row;
pub mod select;
pub mod sums;
mod tile;
