//! Two versions of a function: one for any x86-64 processor, and one for those of the last decade. An executable is
//! then quick where it can be, and still runs everywhere.
//!
//! Only a function that would gain has both. Its own symbol is three instructions that read what the runtime found
//! out at the start:
//!
//! ```text
//! blur:   cmp byte [is_newer], 0
//!         jne blur.newer
//!         jmp blur.any
//! ```

use cranelift_codegen::binemit::Reloc;
use cranelift_entity::SecondaryMap;
use oedc_quads::{Function, Intrinsic, Op, Operand, Repr, Type};

use crate::compile::Unit;
use crate::image::{Piece, Relocation, Symbol};

const CHOOSER: [u8; 18] = [0x80, 0x3D, 0, 0, 0, 0, 0, 0x0F, 0x85, 0, 0, 0, 0, 0xE9, 0, 0, 0, 0];

/// With less to gain than this, a loop is not worth compiling twice. An operation on `double`s counts for 1.
const WORTHWHILE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Version {
    Any,
    Newer,
}

/// Whether a loop has vectors, rotations, several shifts by a variable, or much arithmetic on `double`s. The newer
/// instructions do those without overwriting an operand, and have more operations for vectors.
pub(crate) fn gains(function: &Function) -> bool {
    // For each label, what had been seen before it.
    let (mut passed, mut gain) = (SecondaryMap::<_, Option<usize>>::new(), 0);
    function.quads.iter().any(|quad| {
        match quad.op {
            Op::Label(label) => passed[label] = Some(gain),
            Op::Intrinsic { op: Intrinsic::RotateLeft, .. } => gain += WORTHWHILE,
            Op::Binary { op, right: Operand::Read(_), .. } if op.shifts() => gain += WORTHWHILE / 4,
            Op::Convert { to, .. } if Type::of(function.local_type(to).base).repr() == Repr::Vector => {
                gain += WORTHWHILE
            }
            Op::Binary { to, .. } if function.local_type(to) == Type::DOUBLE => gain += 1,
            _ => {}
        }
        quad.op.targets().any(|label| passed[label].is_some_and(|before| gain - before >= WORTHWHILE))
    })
}

pub(crate) fn choosers(unit: &Unit) -> impl Iterator<Item = Piece> {
    let flag = unit.data.is_newer_offset;
    unit.doubled.iter().map(move |id| {
        // Each distance counts from the end of its instruction.
        let gaps = [
            (2, Reloc::X86PCRel4, Symbol::Zeroed, flag - 5),
            (9, Reloc::X86CallPCRel4, Symbol::Version(id, Version::Newer), -4),
            (14, Reloc::X86CallPCRel4, Symbol::Version(id, Version::Any), -4),
        ];
        let relocations =
            gaps.map(|(offset, kind, target, addend)| Relocation { offset, kind, target, addend });
        Piece { symbol: Symbol::Function(id), bytes: CHOOSER.into(), relocations: relocations.into() }
    })
}
