//! The memory-checking interpreter of oedc.
