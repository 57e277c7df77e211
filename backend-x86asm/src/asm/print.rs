//! The one place that spells assembly.

use std::fmt::{self, Display, Write};

use super::{Anchor, Datum, Instruction, Line, Memory, Mnemonic, Operand, Width};

/// MASM 5.1 reads no more than 128 characters of a line, even of a comment.
const COMMENT_LENGTH: usize = 110;

/// The lines as `label:<tab>instruction<tab>operand, operand`.
pub(crate) fn print<'a>(lines: impl IntoIterator<Item = &'a Line>) -> String {
    let mut text = String::new();
    // A label waits for the comments above its instruction, so as to share the instruction's line.
    let mut waiting: Option<&Line> = None;
    for line in lines {
        if !matches!(line, Line::Comment(_))
            && let Some(label) = waiting.take()
        {
            let end = if matches!(line, Line::Instruction(_)) { "" } else { "\n" };
            write!(text, "{label}{end}").expect("a string takes any text");
        }
        match line {
            Line::Label(_) => waiting = Some(line),
            _ => writeln!(text, "{line}").expect("a string takes any text"),
        }
    }
    text + &waiting.map_or(String::new(), |label| format!("{label}\n"))
}

impl Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Line::Blank => Ok(()),
            Line::Comment(text) => {
                let plain = |character| if matches!(character, ' '..='~') { character } else { '?' };
                let kept: String = text.chars().take(COMMENT_LENGTH).map(plain).collect();
                write!(f, "; {kept}{}", if text.chars().count() > COMMENT_LENGTH { "..." } else { "" })
            }
            Line::Begin => {
                write!(f, "xseg\tsegment\tpublic 'code'\n\tassume\tcs:xseg, ds:xseg, ss:xseg\n\torg\t100h")
            }
            Line::End(entry) => write!(f, "xseg\tends\n\tend\t{entry}"),
            Line::Extern(symbol) => write!(f, "\textrn\t{symbol} : proc"),
            Line::Proc(symbol) => write!(f, "{symbol}\tproc\tnear"),
            Line::Endp(symbol) => write!(f, "{symbol}\tendp"),
            Line::Label(symbol) => write!(f, "{symbol}:"),
            Line::Mark(symbol) => write!(f, "{symbol}\tlabel\tbyte"),
            Line::Instruction(instruction) => write!(f, "\t{instruction}"),
            Line::Data(symbol, width, data) => {
                let spell = |datum: &Datum| match datum {
                    Datum::Number(bits) if *width == Width::Qword => format!("0{bits:016X}h"),
                    Datum::Number(number) => number.to_string(),
                    Datum::Address(symbol) => symbol.to_string(),
                    Datum::Text(text) => format!("'{text}'"),
                };
                let data: Vec<_> = data.iter().map(spell).collect();
                write!(f, "{}\t{}\t{}", symbol.as_deref().unwrap_or(""), width.names().1, data.join(", "))
            }
            Line::Reserve(symbol, size) => write!(f, "{symbol}\tdb\t{size} dup (?)"),
        }
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.mnemonic.name())?;
        for (index, operand) in self.operands.iter().enumerate() {
            f.write_str(if index == 0 { "\t" } else { ", " })?;
            match operand {
                Operand::Reg(reg) => f.write_str(reg.name()),
                Operand::Segment(segment) => f.write_str(segment.name()),
                // Where only the top of the stack may stand, MASM wants it called `st`.
                Operand::Stack(0) if self.operands.len() == 2 && !self.selects_register(index) => {
                    f.write_str("st")
                }
                Operand::Stack(depth) => write!(f, "st({depth})"),
                Operand::Number(number) if self.mnemonic == Mnemonic::Int => {
                    write!(f, "0{:X}h", *number as u8)
                }
                Operand::Number(number) => write!(f, "{number}"),
                Operand::Offset(symbol, displacement) => {
                    write!(f, "offset {symbol}{}", Signed(*displacement))
                }
                Operand::Memory(memory) => write!(f, "{memory}"),
                Operand::Short(label) if self.mnemonic == Mnemonic::Jmp => write!(f, "short {label}"),
                Operand::Short(label) => f.write_str(label),
                Operand::Near(label) => write!(f, "near ptr {label}"),
            }?;
        }
        Ok(())
    }
}

impl Instruction {
    /// Whether the operand at `index` is the one that chooses among the 8087's registers.
    fn selects_register(&self, index: usize) -> bool {
        matches!(self.mnemonic.form(), super::mnemonic::Form::RealPopping(_)) == (index == 0)
    }
}

impl Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ptr ", self.width.names().0)?;
        if let Anchor::Symbol(symbol) = &self.anchor {
            f.write_str(symbol)?;
        }
        let index = self.index.map_or(String::new(), |index| format!("+{}", index.name()));
        match self.base {
            Some(base) => write!(f, "[{}{index}{}]", base.name(), Signed(self.displacement)),
            None => write!(f, "{}", Signed(self.displacement)),
        }
    }
}

/// A displacement with its sign, or nothing for zero.
struct Signed(i32);

impl Display for Signed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0 { Ok(()) } else { write!(f, "{:+}", self.0) }
    }
}
