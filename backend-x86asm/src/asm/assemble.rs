//! Text to a `.COM` image, in two passes: addresses, then bytes.

use rustc_hash::FxHashMap;

use super::encode::Encoder;
use super::{Line, Symbol, parse};
use crate::Error;

/// DOS loads a `.COM` file here, above the program segment prefix.
pub(crate) const ORIGIN: u64 = 0x100;

/// An assembled program.
#[derive(Clone, Debug)]
pub struct Image {
    /// The contents of the `.COM` file.
    pub bytes: Vec<u8>,
    /// Where in `bytes` each instruction lies. The rest is data.
    pub instructions: Vec<std::ops::Range<usize>>,
}

/// Assembles the subset of MASM that [`emit`](crate::emit) writes.
pub fn assemble(text: &str) -> Result<Image, Error> {
    let lines = parse(text)?;
    let addresses = addresses(&lines)?;
    let address_of = |symbol: &Symbol| addresses.get(&symbol.to_ascii_lowercase()).copied();
    let mut image = Image { bytes: Vec::new(), instructions: Vec::new() };
    let mut address = ORIGIN;
    for (number, line) in &lines {
        let mut encoder = Encoder { start: address, address_of: &address_of, bytes: Vec::new() };
        encoder.line(line).map_err(|problem| Error::assembly(*number, problem))?;
        if !encoder.bytes.is_empty() {
            let start = (address - ORIGIN) as usize;
            image.bytes.resize(start, 0);
            image.bytes.extend(encoder.bytes);
            image.instructions.extend(line.parts().map(|_| start..image.bytes.len()));
        }
        address += size_of(line);
    }
    Ok(image)
}

/// Names are in lower case, since MASM ignores case.
fn addresses(lines: &[(usize, Line)]) -> Result<FxHashMap<String, u64>, Error> {
    let mut addresses = FxHashMap::default();
    let mut address = ORIGIN;
    for (number, line) in lines {
        if let Some(symbol) = line.defines()
            && addresses.insert(symbol.to_ascii_lowercase(), address).is_some()
        {
            return Err(Error::assembly(*number, format!("`{symbol}` is defined twice")));
        }
        address += size_of(line);
        if address > 0x10000 {
            return Err(Error::assembly(*number, "the segment is full".into()));
        }
    }
    Ok(addresses)
}

/// The bytes of memory that a line takes, provided that it has an encoding.
pub(crate) fn size_of(line: &Line) -> u64 {
    if let Line::Reserve(_, size) = line {
        return *size;
    }
    let mut encoder = Encoder { start: 0, address_of: &|_| Some(0), bytes: Vec::new() };
    encoder.line(line).map_or(0, |()| encoder.bytes.len() as u64)
}
