//! The language server of oedc.
