//! How optimised procedures call each other. Nothing outside the program calls them, so they need not follow
//! the course's convention.

use oedc_quads::{Repr, Target, Type};

use super::steps::Registers;
use crate::asm::Reg::{self, Ax, Bx, Cx, Di, Dx, Si};

/// The most `double`s that travel in the 8087.
const MAX_REALS: usize = 4;

/// Where an argument or a result travels.
#[derive(Clone, Debug)]
pub(super) enum Carrier {
    /// One for each word.
    Registers(Vec<Reg>),
    /// The 8087's stack, with the last one on top.
    Coprocessor,
    /// So many bytes of the stack, with the first one lowest.
    Stack(i64),
}

/// What a caller must know of a procedure.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(super) changes: Registers,
    /// The bytes of stack that it may take before it checks the stack, if it ever does.
    pub(super) unchecked: i64,
}

/// With a receiver, `bx` is left for the method's table.
pub(super) fn carriers(types: impl IntoIterator<Item = Type>, has_receiver: bool) -> Vec<Carrier> {
    let mut free = if has_receiver { Registers::ALL.without(Bx) } else { Registers::ALL };
    let mut reals = 0;
    let carrier = |ty: Type| {
        let (wanted, count): (&[Reg], _) = match ty.repr() {
            Repr::Bool | Repr::Char => (&[Ax, Dx, Cx, Bx], 1),
            Repr::Int => (&[Ax, Dx, Cx, Bx, Di, Si], 1),
            Repr::Pointer | Repr::Object => (&[Si, Di, Bx, Cx, Dx, Ax], 1),
            Repr::Interface => (&[Si, Di, Bx, Cx, Dx, Ax], 2),
            Repr::Double if reals < MAX_REALS => {
                reals += 1;
                return Carrier::Coprocessor;
            }
            _ => (&[], 1),
        };
        let regs: Vec<_> = wanted.iter().copied().filter(|&reg| free.has(reg)).take(count).collect();
        if regs.len() < count {
            return Carrier::Stack((Target::DOS.size_of(ty).cast_signed() + 1) & !1);
        }
        free = regs.iter().fold(free, |free, &reg| free.without(reg));
        Carrier::Registers(regs)
    };
    types.into_iter().map(carrier).collect()
}

pub(super) fn stack_bytes(carriers: &[Carrier]) -> i64 {
    carriers.iter().map(|carrier| if let Carrier::Stack(bytes) = carrier { *bytes } else { 0 }).sum()
}
