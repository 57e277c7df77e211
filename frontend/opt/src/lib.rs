//! The whole-program optimiser of oedc.
