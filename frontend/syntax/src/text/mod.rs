//! Bytes to text, and places in that text.

pub(crate) mod encoding;
pub(crate) mod source;
