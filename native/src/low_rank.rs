//! Low-rank kernel features.
