//! The language server: the compiler's front end, asked about the text in an editor.

mod completion;
mod diagnostics;
mod highlight;
mod navigation;
mod repair;
mod server;
mod snapshot;
mod workspace;

pub use server::serve;
