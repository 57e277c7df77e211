//! The assembler, against `iced-x86`'s decoder.

use iced_x86::{Code, CpuidFeature, Decoder, DecoderOptions, MemorySize, OpKind, Register};

use super::*;

/// Every kind of operand, with the values at which an encoding changes.
fn operands() -> Vec<Operand> {
    let mut operands: Vec<Operand> = Reg::ALL.map(Operand::Reg).into();
    operands.extend(Segment::ALL.map(Operand::Segment));
    operands.extend([0, 1, 7].map(Operand::Stack));
    operands.extend([-32768, -129, -128, -1, 0, 1, 127, 128, 255, 256, 0xFF80, 0xFFFF].map(Operand::Number));
    operands.extend([
        Operand::Offset("here".into(), 3),
        Operand::Short("here".into()),
        Operand::Near("here".into()),
    ]);
    for width in Width::ALL {
        let named = Memory::named("here".into()).sized(width);
        operands.extend([named.plus(2).into(), Memory { base: Some(Reg::Bx), ..named }.into()]);
        for (base, index) in [(Reg::Bx, Reg::Si), (Reg::Bx, Reg::Di), (Reg::Bp, Reg::Si), (Reg::Bp, Reg::Di)]
        {
            let pair = Memory { index: Some(index), ..Memory::at(base, 0).sized(width) };
            operands.extend([pair.plus(-128).into(), pair.plus(128).into(), pair.into()]);
        }
        for base in [Reg::Bx, Reg::Bp, Reg::Si, Reg::Di] {
            operands
                .extend([-129, -128, 0, 127, 128].map(|offset| Memory::at(base, offset).sized(width).into()));
        }
    }
    operands
}

fn register_name(register: Register) -> String {
    format!("{register:?}").to_lowercase()
}

/// Whether the decoder sees this operand at that position.
fn agrees(decoded: &iced_x86::Instruction, position: u32, operand: &Operand, width: Option<Width>) -> bool {
    let kind = decoded.op_kind(position);
    let is_register =
        |name: &str| kind == OpKind::Register && register_name(decoded.op_register(position)) == name;
    let is_immediate = |value: i32| {
        let mask = if width != Some(Width::Byte) && kind != OpKind::Immediate8 { 0xFFFF } else { 0xFF };
        decoded.try_immediate(position).is_ok_and(|found| (found as i32 ^ value) & mask == 0)
    };
    match operand {
        Operand::Reg(reg) => is_register(reg.name()),
        Operand::Segment(segment) => is_register(segment.name()),
        Operand::Stack(depth) => is_register(&format!("st{depth}")),
        Operand::Number(number) => is_immediate(*number),
        Operand::Offset(_, displacement) => is_immediate(ORIGIN as i32 + displacement),
        Operand::Short(_) | Operand::Near(_) => decoded.near_branch_target() == ORIGIN,
        Operand::Memory(memory) => {
            let anchor = if memory.anchor == Anchor::Zero { 0 } else { ORIGIN as i32 };
            let size = decoded.memory_size();
            kind == OpKind::Memory
                && register_name(decoded.memory_base()) == memory.base.map_or("none", Reg::name)
                && register_name(decoded.memory_index()) == memory.index.map_or("none", Reg::name)
                && decoded.memory_displacement32() as u16 == (anchor + memory.displacement) as u16
                && (size == MemorySize::Unknown || size.size() == memory.width as usize)
        }
    }
}

fn check(instruction: &Instruction, bytes: &[u8]) {
    let mut all: Vec<_> = Decoder::with_ip(16, bytes, ORIGIN, DecoderOptions::NONE).into_iter().collect();
    let decoded = all.pop().unwrap();
    let waits = usize::from(instruction.mnemonic.needs_coprocessor());
    assert_eq!(all.iter().map(|before| before.code()).collect::<Vec<_>>(), vec![Code::Wait; waits]);
    let is_old = |feature: &_| matches!(feature, CpuidFeature::INTEL8086 | CpuidFeature::FPU);
    assert!(decoded.cpuid_features().iter().all(is_old), "{instruction} needs a later processor");

    let prefix =
        if matches!(decoded.code(), Code::Scasw_AX_m16 | Code::Cmpsb_m8_m8) && decoded.has_repe_prefix() {
            "repe "
        } else if decoded.has_rep_prefix() {
            "rep "
        } else if decoded.has_repne_prefix() {
            "repne "
        } else {
            ""
        };
    let name = match format!("{prefix}{:?}", decoded.mnemonic()).to_lowercase().as_str() {
        "wait" => "fwait".into(),
        "nop" => return assert_eq!(instruction.to_string(), "xchg\tax, ax"),
        name => name.replacen("fn", "f", 1),
    };
    assert_eq!(name, instruction.mnemonic.name());
    let width = instruction.operands.first().and_then(Operand::width);
    // The decoder shows the `st` that these imply.
    let first = u32::from(
        matches!(instruction.mnemonic, Mnemonic::Fxch | Mnemonic::Fcom | Mnemonic::Fcomp)
            && matches!(instruction.operands[..], [Operand::Stack(_)]),
    );
    let in_order =
        (first..).zip(&instruction.operands).all(|(at, operand)| agrees(&decoded, at, operand, width));
    let swapped =
        || (0..).zip(instruction.operands.iter().rev()).all(|(at, it)| agrees(&decoded, at, it, width));
    assert!(
        in_order || (instruction.mnemonic == Mnemonic::Xchg && swapped()),
        "{instruction} gave {bytes:02X?}"
    );
}

#[test]
fn every_encodable_instruction_prints_parses_and_decodes_as_itself() {
    let operands = operands();
    let mut lists = vec![Vec::new()];
    for first in &operands {
        lists.push(vec![first.clone()]);
        let is_memory = |operand: &Operand| matches!(operand, Operand::Memory(_));
        let seconds = operands.iter().filter(|second| !(is_memory(first) && is_memory(second)));
        lists.extend(seconds.map(|second| vec![first.clone(), second.clone()]));
    }
    for &mnemonic in Mnemonic::ALL {
        let mut forms = 0;
        for operands in &lists {
            let instruction = Instruction { mnemonic, operands: operands.clone() };
            let lines = [Line::Label("here".into()), Line::Instruction(instruction.clone())];
            if size_of(&lines[1]) > 0 {
                let image = assemble(&print(&lines)).unwrap_or_else(|error| panic!("{instruction}: {error}"));
                assert_eq!(image.bytes.len() as u64, size_of(&lines[1]));
                check(&instruction, &image.bytes);
                forms += 1;
            }
        }
        assert!(forms > 0, "{mnemonic:?} has no encoding");
    }
}

#[test]
fn faulty_text_gets_its_line_and_cause() {
    let later = "line 1 of the assembly: the 8086 has no such instruction with these operands";
    for (text, expected) in [
        ("push 5", later),
        ("shl ax, 3", later),
        ("fstsw ax", later),
        ("mov al, bx", later),
        ("ret\nfsin", "line 2 of the assembly: unknown instruction `fsin`"),
        ("mov al, 256", "line 1 of the assembly: 256 does not fit in a byte"),
        ("call away", "line 1 of the assembly: `away` is not defined"),
        ("a: ret\nA: ret", "line 2 of the assembly: `A` is defined twice"),
        ("je b\na db 128 dup (?)\nb: ret", "line 1 of the assembly: a short jump cannot reach `b`"),
        ("a db 65281 dup (?)", "line 1 of the assembly: the segment is full"),
    ] {
        assert_eq!(assemble(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_jump_is_lengthened_exactly_when_it_must_be() {
    for (gap, expected) in [(127, &[0x74, 127][..]), (128, &[0x75, 3, 0xE9, 128, 0])] {
        let jump = instruction!(Mnemonic::Je, Operand::Near("far".into()));
        let lines = vec![jump, Line::Reserve("gap".into(), gap), Line::Label("far".into())];
        assert_eq!(assemble(&print(&relax(lines, || "skip".into()))).unwrap().bytes, expected);
    }
}

#[test]
fn damaged_text_never_panics() {
    let program = oedc_quads::Program::new(oedc_quads::Target::DOS);
    let text = print(&crate::library::units(&program, crate::LibraryMode::Included).concat());
    let lines: Vec<_> = text.lines().collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..20_000 {
        let mut line: Vec<char> = lines[random.usize(..lines.len())].chars().collect();
        let noise = random.choice("'[]+-,;:h09 λ".chars().collect::<Vec<_>>()).unwrap();
        line.insert(random.usize(..=line.len()), noise);
        line.remove(random.usize(..line.len()));
        refused += usize::from(assemble(&line.into_iter().collect::<String>()).is_err());
    }
    assert!(refused > 10_000);
}
