//! The runtime of native Ooedsger programs.
//!
//! [`format`] and [`input`] say how the library prints and reads; the interpreter shares them.

#![cfg_attr(not(test), no_std)]

pub mod format;
pub mod input;
