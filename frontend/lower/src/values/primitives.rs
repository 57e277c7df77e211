//! The primitives, on which the library builds strings and arrays. `core.oed` says what each does.
//!
//! Each is written out in place as a few quads. They are the only code that moves a value without counting
//! it, which is how `push` and `sort` avoid a retain and a release for each element.

use oedc_check::typed::{self, ExprId, ExprKind, Primitive};
use oedc_quads::{Check, Comparison, Const, Detail, Failure, Fault, Op, Operand, Place, Type};
use oedc_syntax::Span;

use super::paths::Access;
use crate::analysis::changes::Changes;
use crate::analysis::effects::Effects;
use crate::state::{Builder, Helper, Leaves, Location, Recipe};

impl Builder<'_, '_> {
    pub(crate) fn primitive(
        &mut self,
        at: Span,
        ty: typed::Type,
        primitive: Primitive,
        arguments: &[ExprId],
    ) -> Leaves {
        let result = match (primitive, arguments) {
            (Primitive::Elements, &[sequence]) => {
                let block = self.read_leaf(at, sequence, 0);
                let first = self.items(at, self.source.exprs[sequence].ty, block);
                Some(self.copy(at, first).into())
            }
            (Primitive::Unshare | Primitive::Reserve | Primitive::SetLength | Primitive::IsLent, _) => {
                self.on_sequence(at, primitive, arguments)
            }
            (Primitive::Fail(fault), _) => self.fail_primitive(at, fault, arguments.first().copied()),
            (Primitive::StartThread, &[call]) => return self.start_thread(at, call),
            _ => return self.on_scalars(at, ty, primitive, arguments),
        };
        result.into_iter().collect()
    }

    /// One whose first argument is a string or an array, `byref`.
    fn on_sequence(&mut self, at: Span, primitive: Primitive, arguments: &[ExprId]) -> Option<Operand> {
        let ExprKind::Address(target) = self.source.exprs[arguments[0]].kind else {
            unreachable!("it is passed `byref`")
        };
        let (path, ty) = (self.form(target, Effects::None), self.source.exprs[target].ty);
        let number = arguments.get(1).map(|&number| self.value(number));
        let location = self.follow(&path, Access::Change);
        let places = self.leaf_places(at, &location);
        let (block, length) = (Operand::Read(places[0]), Operand::Read(places[1]));
        match (primitive, number) {
            (Primitive::SetLength, Some(length)) => self.set(at, places[1], length),
            (Primitive::IsLent, _) => return Some(self.is_lent(at, block)),
            _ => {
                let helper = if primitive == Primitive::Reserve { Helper::Reserve } else { Helper::Unshare };
                let operands: Leaves =
                    [block, length].into_iter().chain(number).chain([self.site(at)]).collect();
                let own = self.call_helper(at, helper, ty, &operands, &[self.type_of(block)]);
                self.set(at, places[0], own[0]);
            }
        }
        None
    }

    fn is_lent(&mut self, at: Span, block: Operand) -> Operand {
        let result = self.copy(at, Operand::Const(Const::Bool(false)));
        if !self.unit.changes.lent_types.is_empty() {
            self.unless_is(at, block, Comparison::Equal, 0, |builder| {
                let count = Operand::Read(builder.count_of(at, block));
                builder.unless_is(at, count, Comparison::GreaterOrEqual, 0, |builder| {
                    builder.set(at, Place::Local(result), Operand::Const(Const::Bool(true)));
                });
            });
        }
        result.into()
    }

    fn fail_primitive(&mut self, at: Span, fault: Fault, message: Option<ExprId>) -> Option<Operand> {
        let detail = message.map_or(Detail::None, |message| {
            let text = self.hold(message, Changes::default()).leaves;
            Detail::Text { bytes: self.items(at, typed::Type::STRING, text[0]), length: text[1] }
        });
        self.fail(at, fault, detail);
        None
    }

    /// One whose arguments are all evaluated to values that it owns.
    fn on_scalars(
        &mut self,
        at: Span,
        ty: typed::Type,
        primitive: Primitive,
        arguments: &[ExprId],
    ) -> Leaves {
        let operands = self.own_each(at, arguments, &Vec::from_iter(0..arguments.len()));
        let cell = |builder: &mut Self| Location::Place(Place::Deref(builder.in_local(at, operands[0])));
        match (primitive, &operands[..]) {
            (Primitive::MoveElements, &[to, from, count]) => self.emit(at, Op::Move { from, to, count }),
            (Primitive::FailIndex, &[index, length]) => {
                self.fail(at, Fault::OutOfBounds, Detail::Index { index, length })
            }
            (Primitive::FailUncaught, &[exception, text, length]) => {
                let site = Operand::Read(self.site_of_throw(at, exception));
                let (site, bytes) = (self.copy(at, site).into(), self.items(at, typed::Type::STRING, text));
                let detail = Detail::Text { bytes, length };
                self.emit(
                    at,
                    Op::Fail(Box::new(Failure { fault: Fault::UncaughtException, site: Some(site), detail })),
                );
            }
            (Primitive::Put, [_, value @ ..]) => {
                let cell = cell(self);
                self.write(at, &cell, value);
            }
            (Primitive::Take, _) => {
                let cell = cell(self);
                return self.load(at, &cell);
            }
            (Primitive::NotNil, &[object]) => {
                self.check(at, Check::NotNil(object));
                return operands;
            }
            (Primitive::Identity, &[of]) => {
                return [self.compute(at, Type::INT, |to| Op::Identity { of, to }).into()]
                    .into_iter()
                    .collect();
            }
            (Primitive::ClassName, &[object]) => {
                let (class, results) =
                    (self.compute(at, Type::INT, |to| Op::ClassOf { object, to }), self.unit.leaves(ty));
                return self.call_recipe(at, Recipe::ClassName, vec![class.into()], &results);
            }
            _ => unreachable!("the checker writes the others out"),
        }
        Leaves::new()
    }
}
