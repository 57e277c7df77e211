//! `oedc lsp`: joins the language server to the standard streams.

use lsp_server::Connection;

use crate::Failure;

pub(crate) fn run() -> Result<(), Failure> {
    let (connection, threads) = Connection::stdio();
    let outcome = oedc_lsp::serve(&connection).map_err(|error| error.to_string());
    // Unless the input has ended, the thread that reads it would wait for more.
    let has_ended =
        outcome.is_ok() || connection.receiver.try_recv().is_err_and(|error| error.is_disconnected());
    drop(connection);
    if has_ended {
        threads.join().map_err(|error| format!("cannot talk to the editor: {error}"))?;
    }
    Ok(outcome?)
}
