//! Finished code as text, in Intel's syntax.

use iced_x86::{Decoder, DecoderOptions, Formatter, Instruction, MasmFormatter, MemorySizeOptions};
use iced_x86::{SymbolResolver, SymbolResult};
use oedc_quads::Program;

use super::decode::{Form, decode};
use crate::image::Code;

/// The symbol that each relocated instruction refers to, by the instruction's offset.
struct Names(Vec<(u32, String)>);

impl SymbolResolver for Names {
    fn symbol(
        &mut self,
        instruction: &Instruction,
        _: u32,
        _: Option<u32>,
        at: u64,
        _: u32,
    ) -> Option<SymbolResult<'_>> {
        let (offset, name) =
            self.0.get(self.0.partition_point(|&(offset, _)| offset < instruction.ip32()))?;
        (*offset < instruction.next_ip32()).then(|| SymbolResult::with_str(at, name))
    }
}

/// A line for each instruction and each piece of data, which starts with its offset.
pub(crate) fn disassemble(code: &Code, program: &Program) -> String {
    let bytes = &code.piece.bytes;
    let names =
        code.piece.relocations.iter().map(|relocation| (relocation.offset, relocation.target.name(program)));
    let mut formatter = MasmFormatter::with_options(Some(Box::new(Names(names.collect()))), None);
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_add_leading_zero_to_hex_numbers(false);
    options.set_branch_leading_zeros(false);
    options.set_show_branch_size(false);
    options.set_space_after_operand_separator(true);
    options.set_first_operand_char_index(8);
    options.set_memory_size_options(MemorySizeOptions::Minimal);

    let mut text = String::new();
    for item in decode(code) {
        let (start, bytes) = (item.bytes.start, &bytes[item.bytes.start as usize..item.bytes.end as usize]);
        match item.form {
            Form::Case { table, target } => {
                text += &format!("{start:6x}:  dd      {target:#x} - {table:#x}\n")
            }
            Form::Pool => {
                for (offset, row) in (start..).step_by(8).zip(bytes.chunks(8)) {
                    let row: Vec<_> = row.iter().map(|byte| format!("{byte:#04x}")).collect();
                    text += &format!("{offset:6x}:  db      {}\n", row.join(", "));
                }
            }
            _ => {
                text += &format!("{start:6x}:  ");
                formatter.format(
                    &Decoder::with_ip(64, bytes, start.into(), DecoderOptions::NONE).decode(),
                    &mut text,
                );
                text.push('\n');
            }
        }
    }
    text
}
