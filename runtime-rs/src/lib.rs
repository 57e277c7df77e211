//! The runtime of Ooedsger programs, in two parts.
//!
//! [`format`] and [`input`] say how the library prints and reads. They ask nothing of any system, and the
//! interpreter shares them, so that both back ends agree to the byte. [`system`] says what they may ask.
//!
//! The rest is what native code runs on: start-up, the heap, the library and run-time errors. It is the
//! feature `native`, on by default. Without it the crate builds for any target, WebAssembly too.
//!
//! The JIT calls the runtime as an ordinary crate. For executables, the build script compiles it again
//! with `--cfg standalone`.

#![cfg_attr(not(test), no_std)]

#[cfg(all(feature = "native", not(standalone)))]
extern crate alloc;

pub mod format;
pub mod input;
#[cfg(any(feature = "native", standalone))]
mod native;
pub mod system;

#[cfg(any(feature = "native", standalone))]
pub use native::*;
