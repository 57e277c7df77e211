//! `oedc run --target dos`: joins a program in DOSBox to this process's streams.

use std::error::Error;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, JoinHandle};

use oedc_dosbox::{DosBox, Event};
use signal_hook::consts::TERM_SIGNALS;

/// What a shell reports of a program whose reader has gone away.
const BROKEN_PIPE_STATUS: u8 = 141;

const INPUT_CHUNK: usize = 1 << 16;

/// Runs the program and gives its exit code.
pub(crate) fn run(com: &[u8]) -> Result<u8, String> {
    let signal = Arc::new(AtomicUsize::new(0));
    for &number in TERM_SIGNALS {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)
            .map_err(|error| format!("cannot watch for interrupts: {error}"))?;
    }
    let outcome = relay(com, || signal.load(Ordering::Relaxed) != 0);
    // DOSBox and its folder are gone by now, so the signal can have its usual effect.
    if let number @ 1.. = signal.load(Ordering::Relaxed) {
        signal_hook::low_level::emulate_default_handler(number as i32).map_err(|error| error.to_string())?;
    }
    outcome.map_err(|error| error.to_string())
}

fn relay(com: &[u8], is_interrupted: impl Fn() -> bool) -> Result<u8, Box<dyn Error>> {
    let mut session = DosBox::find()?.start(com)?;
    // Input is read only on demand, and on another thread, so that waiting for it hides no interrupt.
    let mut reading: Option<JoinHandle<Vec<u8>>> = None;
    while !is_interrupted() {
        if let Some(reader) = reading.take_if(|reader| reader.is_finished()) {
            session.supply(&reader.join().unwrap_or_default())?;
        }
        let written = match session.next_event()? {
            Event::Stdout(bytes) => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()),
            Event::Stderr(bytes) => io::stderr().write_all(&bytes),
            Event::NeedsInput => {
                reading = Some(thread::spawn(read_available));
                continue;
            }
            Event::Idle | Event::Started => continue,
            Event::Exited(status) => return Ok(status),
            Event::Crashed => return Err("DOSBox stopped before the program ended".into()),
        };
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(BROKEN_PIPE_STATUS),
            written => written.map_err(|error| format!("cannot write the program's output: {error}"))?,
        }
    }
    Err("interrupted".into())
}

/// Input that cannot be read has ended, as it has for a native program.
fn read_available() -> Vec<u8> {
    let mut bytes = vec![0; INPUT_CHUNK];
    let count = io::stdin().read(&mut bytes).unwrap_or(0);
    bytes.truncate(count);
    bytes
}
