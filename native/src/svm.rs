//! The kernels of the support vector machines.
