//! Lowering of oedc's typed tree to quadruples.
