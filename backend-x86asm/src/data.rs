//! Data definitions, in lines short enough for MASM 5.1.

use oedc_quads::{Pos, Program};

use crate::asm::{Datum, Line, Symbol, Width};
use crate::library::PLACES;
use crate::names::Pool;

/// The characters of a line that its items may fill. MASM's limit on their number is then kept too.
const ITEMS_WIDTH: usize = 80;
const TEXT_LENGTH: usize = 60;

pub(crate) fn data_lines(symbol: Symbol, width: Width, data: impl IntoIterator<Item = Datum>) -> Vec<Line> {
    let mut rows = vec![Vec::new()];
    let mut used = 0;
    for datum in data {
        let length = match &datum {
            Datum::Number(number) => number.to_string().len() + 2,
            Datum::Address(symbol) => symbol.len() + 2,
            Datum::Text(text) => text.len() + 4,
        };
        used += length;
        match rows.last_mut() {
            Some(row) if used <= ITEMS_WIDTH => row.push(datum),
            _ => {
                rows.push(vec![datum]);
                used = length;
            }
        }
    }
    let mut label = Some(symbol);
    rows.into_iter().map(|row| Line::Data(label.take(), width, row)).collect()
}

/// A string and its final zero. Only characters that mean nothing to an assembler stand in quotes.
pub(crate) fn text_lines(symbol: Symbol, text: &[u8]) -> Vec<Line> {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !b"'\\".contains(byte);
    let runs = text.chunk_by(|a, b| is_plain(a) && is_plain(b)).flat_map(|run| run.chunks(TEXT_LENGTH));
    let data = runs.map(|run| match run {
        [byte] if !is_plain(byte) => Datum::Number((*byte).into()),
        _ => Datum::Text(String::from_utf8_lossy(run).into()),
    });
    data_lines(symbol, Width::Byte, data.chain([Datum::Number(0)]))
}

/// The table in which `__report` looks up the place in the source of a return address, or of a site.
pub(crate) fn place_table(program: &Program, pool: &Pool, places: &[(Datum, Pos)]) -> Vec<Line> {
    let mut lines = vec![Line::Mark(PLACES.into())];
    let mut texts: Vec<(String, Symbol)> = Vec::new();
    let mut current = None;
    for (key, pos) in places {
        let (text, line, column) = match (u16::try_from(pos.line), u16::try_from(pos.column)) {
            (Ok(line @ 1..), Ok(column)) => (format!("{}:", program.files[pos.file]), line, column),
            _ => (program.locate(*pos), 0, 0),
        };
        let index = texts.iter().rposition(|(known, _)| *known == text).unwrap_or_else(|| {
            texts.push((text, pool.numbered("file")));
            texts.len() - 1
        });
        if current.replace(index) != Some(index) {
            let heading = vec![Datum::Number(0), Datum::Address(texts[index].1.clone())];
            lines.push(Line::Data(None, Width::Word, heading));
        }
        let entry = vec![key.clone(), Datum::Number(line.into()), Datum::Number(column.into())];
        lines.push(Line::Data(None, Width::Word, entry));
    }
    lines.extend(texts.into_iter().flat_map(|(text, symbol)| text_lines(symbol, text.as_bytes())));
    lines
}
