//! Machine code for one line. Only what an 8086 with an 8087 can run has an encoding.

use super::mnemonic::Form;
use super::{Anchor, Datum, Instruction, Line, Memory, Mnemonic, Operand, Reg, Symbol, Width};

type Encoded<T = ()> = Result<T, String>;

/// The 8086 does not wait for the 8087 by itself, so assemblers put this before each of its instructions.
const WAIT: u8 = 0x9B;

pub(super) struct Encoder<'a> {
    /// The address of the line.
    pub start: u64,
    pub address_of: &'a dyn Fn(&Symbol) -> Option<u64>,
    pub bytes: Vec<u8>,
}

impl Encoder<'_> {
    /// The size of the result never depends on an address.
    pub(super) fn line(&mut self, line: &Line) -> Encoded {
        match line {
            Line::Instruction(instruction) => self.instruction(instruction),
            Line::Data(_, width, data) => data.iter().try_for_each(|datum| self.datum(*width, datum)),
            _ => Ok(()),
        }
    }

    fn datum(&mut self, width: Width, datum: &Datum) -> Encoded {
        match (datum, width) {
            (Datum::Number(number), Width::Byte | Width::Word) => self.number(width, *number),
            (Datum::Number(number), Width::Qword) => self.put(&number.to_le_bytes()),
            (Datum::Address(symbol), Width::Word) => self.address(symbol, 0),
            (Datum::Text(text), Width::Byte) => self.put(text.as_bytes()),
            _ => Err(format!("`{}` cannot define this", width.names().1)),
        }
    }

    fn instruction(&mut self, instruction: &Instruction) -> Encoded {
        use Operand::{Number, Stack};
        match (instruction.mnemonic.form(), instruction.operands.as_slice()) {
            (Form::Plain(bytes), []) => self.put(bytes),
            (Form::Arithmetic(group), [to, from]) => self.arithmetic(group, to, from),
            (Form::Unary(group), [operand]) => self.sized(0xF6, group, operand),
            (Form::Step(group), [Operand::Reg(reg)]) if reg.width() == Width::Word => {
                self.put(&[0x40 | group << 3 | reg.code()])
            }
            (Form::Step(group), [operand]) => self.sized(0xFE, group, operand),
            (Form::Shift(group), [operand, Number(1)]) => self.sized(0xD0, group, operand),
            (Form::Shift(group), [operand, Operand::Reg(Reg::Cl)]) => self.sized(0xD2, group, operand),
            (Form::Conditional(opcode), [Operand::Short(label)]) => self.short(opcode, label),
            (Form::Real(first, second), []) => self.put(&[WAIT, first, second]),
            (Form::RealArithmetic(group), [Stack(0), Stack(depth)]) => {
                self.put(&[WAIT, 0xD8, 0xC0 | group << 3 | depth])
            }
            (Form::RealArithmetic(group), [Operand::Memory(memory)]) if memory.width == Width::Qword => {
                self.put(&[WAIT, 0xDC]).and(self.memory(group, memory))
            }
            (Form::RealPopping(base), [Stack(depth), Stack(0)]) => self.put(&[WAIT, 0xDE, base | depth]),
            (Form::RealTransfer(_, Some((first, base))), [Stack(depth)]) => {
                self.put(&[WAIT, first, base | depth])
            }
            (Form::RealTransfer(forms, _), [Operand::Memory(memory)]) => {
                let &(_, opcode, group) =
                    forms.iter().find(|form| form.0 == memory.width).ok_or_else(invalid)?;
                self.put(&[WAIT, opcode]).and(self.memory(group, memory))
            }
            (Form::Special, operands) => self.special(instruction.mnemonic, operands),
            _ => Err(invalid()),
        }
    }

    fn special(&mut self, mnemonic: Mnemonic, operands: &[Operand]) -> Encoded {
        use Mnemonic::{Call, Int, Jmp, Lea, Mov, Pop, Push, Ret, Test, Xchg};
        use Operand::{Reg as R, Segment};
        let is_word = operands.iter().all(|operand| operand.width().is_none_or(|width| width == Width::Word));
        match (mnemonic, operands) {
            (Mov, [to, from]) => self.mov(to, from),
            (Lea, [R(reg), Operand::Memory(memory)]) if reg.width() == Width::Word => {
                self.put(&[0x8D]).and(self.memory(reg.code(), memory))
            }
            (Xchg, [R(Reg::Ax), R(reg)]) if is_word => self.put(&[0x90 | reg.code()]),
            (Xchg, [R(reg), other]) => self.paired(0x86, *reg, other),
            (Test, [other, R(reg)]) => self.paired(0x84, *reg, other),
            (Test, [to @ R(Reg::Al | Reg::Ax), mask]) => self.accumulator(0xA8, to, mask),
            (Test, [to, mask]) => self.sized(0xF6, 0, to).and(self.immediate(to, mask)),
            (Push, [R(reg)]) if is_word => self.put(&[0x50 | reg.code()]),
            (Pop, [R(reg)]) if is_word => self.put(&[0x58 | reg.code()]),
            (Push, [Segment(segment)]) => self.put(&[0x06 | (*segment as u8) << 3]),
            (Pop, [Segment(segment)]) if *segment != super::Segment::Cs => {
                self.put(&[0x07 | (*segment as u8) << 3])
            }
            (Push, [operand]) if is_word => self.sized(0xFE, 6, operand),
            (Pop, [operand]) if is_word => self.sized(0x8E, 0, operand),
            (Call, [Operand::Near(label)]) => self.near(0xE8, label),
            (Jmp, [Operand::Near(label)]) => self.near(0xE9, label),
            (Jmp, [Operand::Short(label)]) => self.short(0xEB, label),
            (Call, [operand]) if is_word => self.sized(0xFE, 2, operand),
            (Jmp, [operand]) if is_word => self.sized(0xFE, 4, operand),
            (Ret, []) => self.put(&[0xC3]),
            (Ret, [Operand::Number(bytes)]) => self.put(&[0xC2]).and(self.number(Width::Word, *bytes)),
            (Int, [Operand::Number(number)]) => self.put(&[0xCD]).and(self.number(Width::Byte, *number)),
            _ => Err(invalid()),
        }
    }

    fn mov(&mut self, to: &Operand, from: &Operand) -> Encoded {
        match (to, from) {
            (Operand::Reg(reg @ (Reg::Al | Reg::Ax)), Operand::Memory(memory))
            | (Operand::Memory(memory), Operand::Reg(reg @ (Reg::Al | Reg::Ax)))
                if memory.base.is_none() && memory.width == reg.width() =>
            {
                let direction = if matches!(to, Operand::Reg(_)) { 0xA0 } else { 0xA2 };
                self.put(&[direction | word_bit(to)?]).and(self.displacement(memory))
            }
            (Operand::Reg(reg), _) if from.is_immediate() => {
                self.put(&[0xB0 | word_bit(to)? << 3 | reg.code()]).and(self.immediate(to, from))
            }
            (_, Operand::Segment(segment)) if to.width() == Some(Width::Word) => {
                self.put(&[0x8C]).and(self.addressing(*segment as u8, to))
            }
            (Operand::Reg(reg), _) => self.paired(0x8A, *reg, from),
            (_, Operand::Reg(reg)) => self.paired(0x88, *reg, to),
            _ => self.sized(0xC6, 0, to).and(self.immediate(to, from)),
        }
    }

    fn arithmetic(&mut self, group: u8, to: &Operand, from: &Operand) -> Encoded {
        match (to, from) {
            (_, &Operand::Number(number @ (-128..=127 | 0xFF80..=0xFFFF)))
                if to.width() == Some(Width::Word) =>
            {
                self.sized(0x82, group, to).and(self.put(&[number as u8]))
            }
            (Operand::Reg(Reg::Al | Reg::Ax), _) if from.is_immediate() => {
                self.accumulator(group << 3 | 4, to, from)
            }
            _ if from.is_immediate() => self.sized(0x80, group, to).and(self.immediate(to, from)),
            (Operand::Reg(reg), _) => self.paired(group << 3 | 2, *reg, from),
            (_, Operand::Reg(reg)) => self.paired(group << 3, *reg, to),
            _ => Err(invalid()),
        }
    }

    fn accumulator(&mut self, opcode: u8, to: &Operand, from: &Operand) -> Encoded {
        self.put(&[opcode | word_bit(to)?]).and(self.immediate(to, from))
    }

    /// A register, and a register or memory of the same width.
    fn paired(&mut self, opcode: u8, reg: Reg, other: &Operand) -> Encoded {
        if other.width() != Some(reg.width()) {
            return Err(invalid());
        }
        self.sized(opcode, reg.code(), other)
    }

    /// An opcode whose lowest bit tells words from bytes, and its operand.
    fn sized(&mut self, opcode: u8, middle: u8, operand: &Operand) -> Encoded {
        self.put(&[opcode | word_bit(operand)?]).and(self.addressing(middle, operand))
    }

    /// The ModR/M byte, with `middle` in its middle field, and any displacement.
    fn addressing(&mut self, middle: u8, operand: &Operand) -> Encoded {
        match operand {
            Operand::Reg(reg) => self.put(&[0xC0 | middle << 3 | reg.code()]),
            Operand::Memory(memory) => self.memory(middle, memory),
            _ => Err(invalid()),
        }
    }

    fn memory(&mut self, middle: u8, memory: &Memory) -> Encoded {
        let fields = middle << 3
            | match (memory.base, memory.index) {
                (Some(base @ (Reg::Bx | Reg::Bp)), Some(index @ (Reg::Si | Reg::Di))) => {
                    u8::from(base == Reg::Bp) << 1 | u8::from(index == Reg::Di)
                }
                (_, Some(_)) => return Err(invalid()),
                (Some(Reg::Si), _) => 4,
                (Some(Reg::Di), _) => 5,
                (Some(Reg::Bp) | None, _) => 6,
                (Some(Reg::Bx), _) => 7,
                (Some(other), _) => return Err(format!("`{}` cannot address memory", other.name())),
            };
        match (memory.base, &memory.anchor, memory.displacement) {
            (None, ..) => self.put(&[fields]).and(self.displacement(memory)),
            (Some(base), Anchor::Zero, 0) if base != Reg::Bp || memory.index.is_some() => self.put(&[fields]),
            (_, Anchor::Zero, near @ -128..=127) => self.put(&[0x40 | fields, near as u8]),
            _ => self.put(&[0x80 | fields]).and(self.displacement(memory)),
        }
    }

    fn displacement(&mut self, memory: &Memory) -> Encoded {
        match &memory.anchor {
            Anchor::Symbol(symbol) => self.address(symbol, memory.displacement),
            _ => self.number(Width::Word, memory.displacement),
        }
    }

    fn immediate(&mut self, to: &Operand, value: &Operand) -> Encoded {
        match (to.width(), value) {
            (Some(width @ (Width::Byte | Width::Word)), Operand::Number(number)) => {
                self.number(width, *number)
            }
            (Some(Width::Word), Operand::Offset(symbol, displacement)) => self.address(symbol, *displacement),
            _ => Err(invalid()),
        }
    }

    /// A byte or a word, signed or not.
    fn number(&mut self, width: Width, number: impl Into<i64>) -> Encoded {
        let (number, limit) = (number.into(), 1 << (8 * width as u8));
        if !(-limit / 2..limit).contains(&number) {
            return Err(format!("{number} does not fit in a {}", width.names().0));
        }
        self.put(&number.to_le_bytes()[..width as usize])
    }

    fn address(&mut self, symbol: &Symbol, displacement: i32) -> Encoded {
        let address = self.resolve(symbol)? + i64::from(displacement);
        self.put(&(address as u16).to_le_bytes())
    }

    fn short(&mut self, opcode: u8, label: &Symbol) -> Encoded {
        let distance = i8::try_from(self.resolve(label)? - self.start.cast_signed() - 2);
        self.put(&[opcode, distance.map_err(|_| format!("a short jump cannot reach `{label}`"))? as u8])
    }

    fn near(&mut self, opcode: u8, label: &Symbol) -> Encoded {
        let [low, high, ..] = (self.resolve(label)? - self.start.cast_signed() - 3).to_le_bytes();
        self.put(&[opcode, low, high])
    }

    fn resolve(&self, symbol: &Symbol) -> Encoded<i64> {
        (self.address_of)(symbol).map(u64::cast_signed).ok_or_else(|| format!("`{symbol}` is not defined"))
    }

    /// Cannot fail, but chains with what can.
    fn put(&mut self, bytes: &[u8]) -> Encoded {
        self.bytes.extend(bytes);
        Ok(())
    }
}

fn word_bit(operand: &Operand) -> Encoded<u8> {
    match operand.width() {
        Some(Width::Byte) => Ok(0),
        Some(Width::Word) => Ok(1),
        _ => Err(invalid()),
    }
}

fn invalid() -> String {
    "the 8086 has no such instruction with these operands".into()
}
