//! Doubles the width of loops on vectors. Cranelift stops at 128 bits, but most AVX instructions have a form of 256,
//! one bit away, that does the same to each half. So two turns of a loop can run side by side:
//!
//! ```text
//!                                               vinsertf128 ymm0, ymm0, xmm0, 1
//! top: vmulpd  xmm1, xmm0, [rsi+rax*8]    wide: vmulpd  ymm1, ymm0, [rsi+rax*8]
//!      vmovupd [rdi+rax*8], xmm1                vmovupd [rdi+rax*8], ymm1
//!      add rax, 2                               add rax, 4
//!      cmp rax, rdx                             cmp rax, the last but two
//!      jl top                                   jl wide
//! ```
//!
//! The wide loop goes before Cranelift's, which does the last turns, at least one. A loop with any instruction
//! that is not known here is left as it is. The [quads](oedc_quads::Intrinsic) promise that turns may be joined.

use iced_x86::{Decoder, DecoderOptions, EncodingKind, Instruction, Mnemonic, OpKind, Register};

use super::decode::{Form, Item, Role};

/// A loop of up to this many instructions is also written out twice.
const SMALL_LOOP: usize = 12;

const OVERFLOW: u8 = 0;
const VINSERTF128: [u8; 3] = [3, 1, 0x18];
const VEXTRACTF128: [u8; 3] = [3, 1, 0x19];
/// Without it, the older instructions that follow would wait for the upper halves.
const VZEROUPPER: [u8; 3] = [0xC5, 0xF8, 0x77];

/// An instruction, with its bytes.
struct Step<'a> {
    instruction: Instruction,
    bytes: &'a [u8],
}

struct VectorLoop<'a> {
    work: Vec<Step<'a>>,
    position: Register,
    stride: i32,
    comparison: &'a [u8],
    /// The low half of the opcode of the jump that goes round.
    condition: u8,
}

pub(super) fn double_loops(items: &mut Vec<Item>, code: &[u8]) {
    let mut wide = Vec::new();
    for (last, item) in items.iter().enumerate() {
        let Form::Jump { target, .. } = item.form else { continue };
        let first = items.partition_point(|item| item.bytes.start < target);
        if first < last && matches!(code[target as usize], 0xC4 | 0xC5) {
            let found = VectorLoop::new(&items[first..=last], code).and_then(|the_loop| the_loop.doubled());
            wide.extend(found.map(|bytes| {
                (first, Item { bytes: target..target, form: Form::Added(bytes), role: Role::None })
            }));
        }
    }
    wide.into_iter().rev().for_each(|(before, item)| items.insert(before, item));
}

/// Whether each half of the wide form's result comes from the same half of its operands.
fn keeps_to_halves(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    gathers(mnemonic)
        || matches!(
            mnemonic,
            Vmovdqu
                | Vmovdqa
                | Vmovupd
                | Vmovapd
                | Vmovups
                | Vmovaps
                | Vaddpd
                | Vsubpd
                | Vmulpd
                | Vdivpd
                | Vsqrtpd
                | Vminpd
                | Vmaxpd
                | Vcmppd
                | Vandpd
                | Vandnpd
                | Vorpd
                | Vxorpd
                | Vandps
                | Vandnps
                | Vorps
                | Vxorps
                | Vpand
                | Vpandn
                | Vpblendvb
                | Vpsubb
                | Vpsubw
                | Vpsubd
                | Vpsubq
                | Vpmullw
                | Vpmulld
                | Vpabsw
                | Vpabsd
                | Vpcmpeqb
                | Vpcmpeqw
                | Vpcmpeqd
                | Vpcmpeqq
                | Vpcmpgtb
                | Vpcmpgtw
                | Vpcmpgtd
                | Vpcmpgtq
                | Vpunpcklbw
                | Vpunpckhbw
                | Vpunpcklwd
                | Vpunpckhwd
                | Vpunpckldq
                | Vpunpckhdq
                | Vpackuswb
                | Vpackssdw
                | Vshufps
        )
}

fn shifts(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    matches!(mnemonic, Vpsllw | Vpslld | Vpsllq | Vpsrlw | Vpsrld | Vpsrlq | Vpsraw | Vpsrad)
}

/// Whether a total can be kept by it, in any order.
fn gathers(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    matches!(
        mnemonic,
        Vpaddb
            | Vpaddw
            | Vpaddd
            | Vpaddq
            | Vpor
            | Vpxor
            | Vpminub
            | Vpmaxub
            | Vpminsw
            | Vpmaxsw
            | Vpminsd
            | Vpmaxsd
    )
}

/// A VEX instruction on three registers. `map` and `prefix` choose the table of opcodes.
fn vex(is_wide: bool, [map, prefix, opcode]: [u8; 3], [reg, extra, rm]: [u8; 3]) -> [u8; 5] {
    let extension = (!reg & 8) << 4 | 0x40 | (!rm & 8) << 2;
    [
        0xC4,
        extension | map,
        (!extra & 15) << 3 | u8::from(is_wide) << 2 | prefix,
        opcode,
        0xC0 | (reg & 7) << 3 | rm & 7,
    ]
}

impl Step<'_> {
    /// Where the opcode is. The byte before it has the width and the prefix.
    fn opcode_offset(&self) -> usize {
        if self.bytes[0] == 0xC5 { 2 } else { 3 }
    }

    fn opcode(&self) -> [u8; 3] {
        let at = self.opcode_offset();
        [if at == 2 { 1 } else { self.bytes[1] & 31 }, self.bytes[at - 1] & 3, self.bytes[at]]
    }

    fn register(&self, operand: u32) -> Option<u8> {
        let is_register =
            operand < self.instruction.op_count() && self.instruction.op_kind(operand) == OpKind::Register;
        is_register.then(|| self.instruction.op_register(operand).number() as u8)
    }

    fn has_memory(&self) -> bool {
        self.instruction.op_kinds().any(|kind| kind == OpKind::Memory)
    }

    /// The registers that it reads. One that is compared with itself, or cleared, gives a constant.
    fn sources(&self) -> impl Iterator<Item = u8> {
        use Mnemonic::*;
        let is_constant = matches!(
            self.instruction.mnemonic(),
            Vpxor | Vxorps | Vxorpd | Vpcmpeqb | Vpcmpeqw | Vpcmpeqd | Vpcmpeqq
        ) && self.register(1) == self.register(2);
        (1..4).filter(move |_| !is_constant).filter_map(|operand| self.register(operand))
    }

    /// The wide form, with any access moved by some bytes.
    fn widened(&self, shift: i32) -> Vec<u8> {
        let (mut bytes, modrm) = (self.bytes.to_vec(), self.opcode_offset() + 1);
        bytes[modrm - 2] |= 4;
        if self.has_memory() {
            // The address has an index, so a SIB byte comes before the displacement.
            let old_size = [0, 1, 4][usize::from(bytes[modrm] >> 6)];
            let displacement = self.instruction.memory_displacement32() as i32 + shift;
            bytes[modrm] = bytes[modrm] & 0x3F | 0x80;
            bytes.splice(modrm + 2..modrm + 2 + old_size, displacement.to_le_bytes());
        }
        bytes
    }
}

impl<'a> VectorLoop<'a> {
    /// The items end in `add; cmp; jcc top`, or in `add; cmp; jcc out`, moves and `jmp top`.
    fn new(items: &[Item], code: &'a [u8]) -> Option<VectorLoop<'a>> {
        let is_vector = |item: &Item| matches!(code[item.bytes.start as usize], 0xC4 | 0xC5);
        let (before, rest) = items.split_at(items.iter().position(|item| !is_vector(item))?);
        let [addition, comparison, branch, after @ ..] = rest else { return None };
        let Form::Jump { condition: Some(condition), target } = branch.form else { return None };
        let (moves, condition) = match after.split_last() {
            None => (after, condition),
            Some((back, moves))
                if matches!(back.form, Form::Jump { condition: None, .. }) && target >= back.bytes.end =>
            {
                (moves, condition ^ 1)
            }
            _ => return None,
        };
        let decode = |item: &Item| {
            let bytes = &code[item.bytes.start as usize..item.bytes.end as usize];
            Step { instruction: Decoder::new(64, bytes, DecoderOptions::NONE).decode(), bytes }
        };
        let (Step { instruction: addition, .. }, comparison) = (decode(addition), decode(comparison));
        let (position, stride) = (addition.op0_register(), addition.try_immediate(1).ok()? as i32);
        let is_counted = addition.mnemonic() == Mnemonic::Add
            && position.is_gpr64()
            && comparison.instruction.mnemonic() == Mnemonic::Cmp
            && comparison.instruction.op0_register() == position
            && !comparison.instruction.is_ip_rel_memory_operand();
        if !is_counted || !moves.iter().all(is_vector) || stride.abs() > 16 {
            return None;
        }
        let work = before.iter().chain(moves).map(decode).collect();
        let the_loop = VectorLoop { work, position, stride, comparison: comparison.bytes, condition };
        let (in_turn, afterwards) = the_loop.work.split_at(before.len());
        (in_turn.iter().all(|step| the_loop.can_widen(step))
            && afterwards.iter().all(|step| the_loop.can_widen(step) && !step.has_memory()))
        .then_some(the_loop)
    }

    /// An access must move on by just one vector in each turn, so that two turns' lie side by side.
    fn can_widen(&self, step: &Step) -> bool {
        let instruction = &step.instruction;
        let (base, index, scale) =
            (instruction.memory_base(), instruction.memory_index(), instruction.memory_index_scale());
        let follows = match (base == self.position, index == self.position) {
            (false, true) => base != Register::None && scale * self.stride.unsigned_abs() == 16,
            (true, false) => index != Register::None && self.stride.abs() == 16,
            _ => false,
        };
        // The wide form moves its displacement a little, which must still fit.
        let follows = follows && (instruction.memory_displacement32() as i32).unsigned_abs() < 1 << 30;
        let is_known = keeps_to_halves(instruction.mnemonic())
            || shifts(instruction.mnemonic()) && instruction.op2_kind() == OpKind::Immediate8;
        instruction.encoding() == EncodingKind::VEX && is_known && (follows || !step.has_memory())
    }

    /// The instruction that gathers into a total. There is none unless the old total goes into the new by that
    /// kind of instruction alone, and into nothing else.
    fn gatherer(&self, total: u8) -> Option<&Step<'a>> {
        let (mut holders, mut found) = (1u16 << total, None::<&Step>);
        for step in &self.work {
            let (mnemonic, written) =
                (step.instruction.mnemonic(), step.register(0).map_or(0, |register| 1 << register));
            match step.sources().filter(|register| holders >> register & 1 == 1).count() {
                0 => holders &= !written,
                1 if written != 0
                    && matches!(mnemonic, Mnemonic::Vmovdqa | Mnemonic::Vmovaps | Mnemonic::Vmovapd) =>
                {
                    holders |= written
                }
                1 if gathers(mnemonic)
                    && found.is_none_or(|first| first.instruction.mnemonic() == mnemonic) =>
                {
                    (holders, found) = (holders | written, Some(step));
                }
                _ => return None,
            }
        }
        found.filter(|_| holders >> total & 1 == 1)
    }

    /// The position runs a whole wide turn ahead, so that the loop's own comparison tells whether one more fits.
    fn doubled(&self) -> Option<Box<[u8]>> {
        let (mut entering, mut written) = (0u16, 0u16);
        for step in &self.work {
            entering |= step.sources().fold(0, |all, register| all | 1 << register) & !written;
            written |= step.register(0).map_or(0, |register| 1 << register);
        }
        let each = |set: u16| (0..16u8).filter(move |register| set >> register & 1 == 1);
        let (turns, direction) = (if self.work.len() <= SMALL_LOOP { 4 } else { 2 }, self.stride.signum());
        let number = self.position.number() as u8;
        let advance =
            |sign: i32| [0x48 | number >> 3, 0x83, 0xC0 | number & 7, (sign * turns * self.stride) as u8];
        let jump =
            |condition: u8, distance: i32| [&[0x0F, 0x80 | condition][..], &distance.to_le_bytes()].concat();
        // A position that overflows has passed any limit.
        let test = |condition: u8, distance: i32, on_overflow: i32| {
            let compare = [self.comparison, &jump(condition, distance)].concat();
            [&advance(1)[..], &jump(OVERFLOW, compare.len() as i32 + on_overflow), &compare].concat()
        };

        let mut wide = Vec::new();
        for pair in 0..turns / 2 {
            let lowest = 2 * pair + i32::from(direction < 0);
            wide.extend(self.work.iter().flat_map(|step| step.widened(16 * direction * (lowest - turns))));
        }
        wide.extend(test(self.condition, -((wide.len() + test(0, 0, 0).len()) as i32), 0));
        for total in each(entering & written) {
            let spare = each(written & !entering).next()?;
            wide.extend(vex(true, VEXTRACTF128, [total, 0, spare]).into_iter().chain([1]));
            wide.extend(vex(false, self.gatherer(total)?.opcode(), [total, total, spare]));
        }
        let spread =
            each(entering).flat_map(|register| vex(true, VINSERTF128, [register; 3]).into_iter().chain([1]));
        let guarded: Vec<_> = spread.chain(wide).chain(VZEROUPPER).collect();
        let past = guarded.len() as i32;
        Some([&test(self.condition ^ 1, past, past)[..], &guarded, &advance(-1)].concat().into())
    }
}
