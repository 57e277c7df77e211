//! The language server: the compiler's front end, asked about the text in an editor.
//!
//! A message passes down these layers, and each knows only those below it.
//!
//! | Modules | Job |
//! |---|---|
//! | `transport` | Bytes to messages and back, however malformed |
//! | `server` | The protocol's life cycle, and which handler answers what |
//! | `navigation`, `completion`, `rename`, `highlight`, `diagnostics` | One family of answers each |
//! | `workspace`, `repair` | Which programs the open documents belong to, each analysed once |
//! | `documents`, `neighbours`, `paths` | The editor's text, laid over the disk |
//! | `snapshot`, `settings` | One analysed program; what the client asked for |
//!
//! Nothing is incremental. The front end is quick enough to check a program afresh after each change.

mod completion;
mod diagnostics;
mod documents;
mod highlight;
mod imports;
mod navigation;
mod neighbours;
mod paths;
mod rename;
mod repair;
mod server;
mod settings;
mod snapshot;
mod transport;
mod workspace;

pub use server::serve;
pub use transport::serve_streams;
