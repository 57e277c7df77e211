//! Splits a function's bytes into items that can be moved one by one.

use std::ops::Range;

use iced_x86::{Code, Decoder, DecoderOptions, Instruction, Mnemonic, OpKind, Register};

use crate::image;

/// Every offset here is one in the code as Cranelift wrote it.
pub(super) struct Item {
    pub(super) bytes: Range<u32>,
    pub(super) form: Form,
    pub(super) role: Role,
}

/// What it takes to write an item at another offset.
#[derive(Clone)]
pub(super) enum Form {
    Fixed,
    Removed,
    /// New code, which refers to nothing outside itself. Only the item before leads to it.
    Added(Box<[u8]>),
    /// `condition` is the low half of a conditional jump's opcode.
    Jump {
        condition: Option<u8>,
        target: u32,
    },
    /// An instruction with the distance from its end to a constant or a jump table, `field` bytes in.
    Reference {
        field: u8,
        target: u32,
    },
    /// An `add` of a 32-bit constant that fits in 8 bits.
    SmallAddition,
    /// `add rsp, amount`, or a `sub` if that is negative.
    MoveStack {
        amount: i32,
    },
    /// An entry of a jump table: the distance from the table to the target.
    Case {
        table: u32,
        target: u32,
    },
    /// The constants that follow the code.
    Pool,
}

/// What an instruction has to do with the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    None,
    /// `push rbp`
    SavesFramePointer,
    /// `mov rbp, rsp`
    SetsFramePointer,
    /// `mov rsp, rbp`
    ResetsStack,
    /// `pop rbp`
    RestoresFramePointer,
    UsesFramePointer,
    UsesStack,
    Returns,
    /// `jmp`, which ends an epilogue if it is a tail call.
    Jumps,
}

/// Data lies among the instructions in two places, and an earlier instruction refers to each. A jump table
/// ends its basic block, and the constants follow the last block.
pub(super) fn decode(image::Code { piece, block_starts, .. }: &image::Code) -> Vec<Item> {
    let code = &piece.bytes[..];
    let mut decoder = Decoder::with_ip(64, code, 0, DecoderOptions::NONE);
    let mut relocations = piece.relocations.iter().map(|relocation| relocation.offset).peekable();
    let (mut items, mut instruction) = (Vec::with_capacity(code.len() / 3), Instruction::new());
    let (mut table, mut pool) = (None, code.len() as u32);
    let mut start = 0;
    while start < pool {
        if table == Some(start) {
            let end = block_starts.get(block_starts.partition_point(|&block| block <= start));
            let end = *end.expect("a table is followed by the edges that it leads to");
            items.extend((start..end).step_by(4).map(|entry| case(code, start, entry)));
            start = end;
            decoder.set_position(start as usize).expect("a block lies in its function");
            decoder.set_ip(start.into());
            continue;
        }
        // No instruction that Cranelift writes starts with a zero, but the padding before the pool does.
        if code[start as usize] == 0 {
            break;
        }
        decoder.decode_out(&mut instruction);
        let end = instruction.next_ip32();
        let form = if relocations.next_if(|&offset| offset < end).is_some() {
            Form::Fixed
        } else {
            form(&instruction, &decoder, code)
        };
        match form {
            Form::Reference { target, .. } if Some(&target) < block_starts.last() => table = Some(target),
            Form::Reference { target, .. } => pool = pool.min(target),
            _ => {}
        }
        items.push(Item { bytes: start..end, form, role: role(&instruction) });
        start = end;
    }
    items.push(Item { bytes: pool..code.len() as u32, form: Form::Pool, role: Role::None });
    items
}

fn case(code: &[u8], table: u32, entry: u32) -> Item {
    let distance = i32::from_le_bytes(*code[entry as usize..].first_chunk().expect("a whole entry"));
    let form = Form::Case { table, target: table.wrapping_add_signed(distance) };
    Item { bytes: entry..entry + 4, form, role: Role::None }
}

fn form(instruction: &Instruction, decoder: &Decoder, code: &[u8]) -> Form {
    if instruction.op0_kind() == OpKind::NearBranch64 {
        let condition = instruction.is_jcc_near().then(|| code[instruction.ip() as usize + 1] & 0xf);
        return Form::Jump { condition, target: instruction.near_branch64() as u32 };
    }
    if instruction.is_ip_rel_memory_operand() {
        let field = decoder.get_constant_offsets(instruction).displacement_offset() as u8;
        return Form::Reference { field, target: instruction.ip_rel_memory_address() as u32 };
    }
    let constant = || instruction.immediate(1) as i32;
    match (instruction.code(), instruction.op0_register()) {
        (Code::Add_rm64_imm8 | Code::Add_rm64_imm32, Register::RSP) => Form::MoveStack { amount: constant() },
        (Code::Sub_rm64_imm8 | Code::Sub_rm64_imm32, Register::RSP) => {
            Form::MoveStack { amount: -constant() }
        }
        (Code::Add_rm32_imm32 | Code::Add_rm64_imm32, register)
            if register != Register::None && i8::try_from(constant()).is_ok() =>
        {
            Form::SmallAddition
        }
        _ => Form::Fixed,
    }
}

fn role(instruction: &Instruction) -> Role {
    let registers = [instruction.op0_register(), instruction.op1_register(), instruction.memory_base()];
    match (instruction.mnemonic(), registers) {
        (Mnemonic::Push, [Register::RBP, ..]) => Role::SavesFramePointer,
        (Mnemonic::Mov, [Register::RBP, Register::RSP, _]) => Role::SetsFramePointer,
        (Mnemonic::Mov, [Register::RSP, Register::RBP, _]) => Role::ResetsStack,
        (Mnemonic::Pop, [Register::RBP, ..]) => Role::RestoresFramePointer,
        (Mnemonic::Ret, _) => Role::Returns,
        _ if registers.contains(&Register::RBP) => Role::UsesFramePointer,
        (Mnemonic::Call, _) => Role::UsesStack,
        _ if registers.contains(&Register::RSP) => Role::UsesStack,
        (Mnemonic::Jmp, _) => Role::Jumps,
        _ => Role::None,
    }
}
