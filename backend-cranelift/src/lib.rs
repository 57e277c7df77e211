//! The native back end of oedc.
