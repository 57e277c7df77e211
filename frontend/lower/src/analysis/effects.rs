//! What evaluating an expression may change.
//!
//! An operand names a variable and is read only when its quad runs. A value once read must stay read,
//! so it is copied first if, and only if, something evaluated in between may change it.

use cranelift_entity::PrimaryMap;
use oedc_check::typed::{ExprId, ExprKind, Primitive, Program};

use super::changes::is_step;

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effects {
    None,
    /// Anything but a local that has no alias.
    Memory,
    Anything,
}

pub(crate) fn of_each(program: &Program) -> PrimaryMap<ExprId, Effects> {
    let mut all = PrimaryMap::with_capacity(program.exprs.len());
    for expr in program.exprs.values() {
        let mut effects = match expr.kind {
            ExprKind::Assign { .. }
            | ExprKind::Update { .. }
            | ExprKind::Extend { .. }
            | ExprKind::Modify { .. }
            | ExprKind::AssignParts { .. } => Effects::Anything,
            // A value that is passed `byref`, or has a part that is, may be a local without an alias.
            ExprKind::Address(place) if program.exprs[place].ty.is_value() || is_step(program, place) => {
                Effects::Anything
            }
            ExprKind::Primitive(Primitive::Elements, _) => Effects::None,
            ExprKind::Apply { .. } | ExprKind::Primitive(..) => Effects::Memory,
            ExprKind::Call { .. } | ExprKind::Delete(_) | ExprKind::Destroy(_) => Effects::Memory,
            _ => Effects::None,
        };
        expr.kind.for_each_child(|child| effects = effects.max(all[child]));
        all.push(effects);
    }
    all
}
