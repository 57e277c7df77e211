//! The source formatter of oedc.
