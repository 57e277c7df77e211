//! Evaluates expressions, from left to right.

use super::call::Argument;
use super::pointer::Cell;
use super::value::Value;
use super::{Evaluation, Evaluator, blame, fault, fault_with, undefined};
use crate::Event;
use crate::model::{FaultKind, Type};
use crate::syntax::{Binary, Conversion, Expr};

impl<'m> Evaluator<'m> {
    pub(super) fn value(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        self.spend_step()?;
        let value = self.compute(expr)?;
        self.portable(value)
    }

    /// Refuses a value on which back ends may differ, or that they may have no room for.
    pub(super) fn portable(&self, value: Value) -> Evaluation<'m, Value> {
        let is_portable = match value {
            Value::Double(real) if self.model.config.fits_dos => {
                real == 0.0 || (1e-60..1e60).contains(&real.abs())
            }
            _ => value.weight() <= self.budget().value_weight,
        };
        if is_portable { Ok(value) } else { Err(undefined()) }
    }

    fn compute(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        match *expr {
            Expr::Literal(literal) => Ok(literal.into()),
            Expr::Read(reading) => self.read(reading, expr),
            Expr::Text(text) => Ok(self.memory.text(text)),
            Expr::This => Ok(Value::Reference(self.surroundings.this)),
            Expr::Variable(variable) | Expr::Field(_, variable) if self.model[variable].length.is_some() => {
                self.address(expr)
            }
            Expr::Variable(_) | Expr::Field(..) | Expr::Index(..) | Expr::Deref(_) => self.fetch(expr),
            Expr::Element(..) | Expr::Component(..) => self.fetch(expr),
            Expr::Address(ref target) => self.address(target),
            Expr::Unary(op, ref operand) => self.value(operand).map(|operand| self.unary(op, operand)),
            Expr::Binary(op, ref left, ref right) => self.operation(op, left, right, expr),
            Expr::Conditional(ref operands) => {
                let holds = self.value(&operands[0])?.is_true();
                self.value(&operands[if holds { 1 } else { 2 }])
            }
            Expr::Assign(op, ref target, ref source) => self.assign(op, target, source, expr),
            Expr::Step { ref target, by, is_prefix } => self.step(target, by, is_prefix, expr),
            Expr::Convert(conversion, to, ref operand) => self.conversion(conversion, to, operand, expr),
            Expr::InstanceOf(ref operand, ty) => {
                self.living(operand).map(|value| Value::Bool(self.has_type(&value, ty)))
            }
            Expr::MemberValue(ref operand) if self.model.features.string_enum => {
                let index = self.member(operand)?;
                self.trace.note(Event::StringOfEnum, true);
                Ok(Value::String(self.model.member_text(index).unwrap_or(format!("M{index}")).into_bytes()))
            }
            Expr::MemberValue(ref operand) => Ok(Value::Int(self.model.members[self.member(operand)?])),
            Expr::MemberName(ref operand) => {
                self.member(operand).map(|index| self.memory.text(&format!("M{index}")))
            }
            Expr::Call(ref callee, ref arguments) => self.call(callee, arguments, expr),
            Expr::New(element, ref count) => self.new_block(element, count, expr),
            Expr::Delete(ref operand) | Expr::Destroy(ref operand) => self.free(operand),
            Expr::Optional(part, ref constant, _) if self.omissions.contains(&part) => self.value(constant),
            Expr::Optional(part, _, ref operand) => blame(part, self.value(operand)),
            Expr::Compose(ty, case, ref parts) => {
                let parts = parts.iter().map(|part| self.value(part)).collect::<Evaluation<_>>()?;
                Ok(Value::compose(self.model, ty, case, parts))
            }
            Expr::Slice(ref subject, ref bounds) => self.slice(subject, bounds, expr),
            Expr::Length(ref subject) => {
                self.value(subject).map(|subject| Value::Int(subject.length() as i64))
            }
            Expr::Interpolation(ref holes) => self.interpolate(holes),
            Expr::Switch(ref subject, ref arms) => {
                let result = self.switch(subject, arms, Self::value)?;
                Ok(result.expect("a `switch` expression covers every value"))
            }
            Expr::Boxed(ty, ref held) if ty.is_reference() => self.living(held),
            Expr::Boxed(ty, ref held) => self.value(held).map(|held| Value::Boxed(ty, held.into())),
            Expr::Unboxed(to, ref any) => match self.living(any)? {
                Value::Reference(None) if to.is_reference() => Ok(Value::NIL),
                any => self.narrowed(&any, to).ok_or_else(|| fault(FaultKind::InvalidDowncast, expr)),
            },
            Expr::Lambda { function, .. } | Expr::Function(function) => self.close(function),
            Expr::Bound(ref receiver, function) => self.bind_method(receiver, function),
            Expr::Members => Ok(Value::Array((0..self.model.members.len()).map(Value::Member).collect())),
            Expr::Subscript(ref subject, subscript, ref indices) => {
                let (subject, indices) = (self.value(subject)?, self.indices(indices)?);
                self.run_subscript(subscript.reading, Argument::Copied(subject), &indices)
            }
            Expr::Throw(ref exception) => self.throw(exception, expr),
        }
    }

    fn operation(
        &mut self,
        op: Binary,
        left: &'m Expr,
        right: &'m Expr,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        match (op, self.value(left)?) {
            (Binary::And, decided @ Value::Bool(false)) | (Binary::Or, decided @ Value::Bool(true)) => {
                Ok(decided)
            }
            (Binary::And | Binary::Or | Binary::Comma, _) => self.value(right),
            (_, left) => {
                let right = self.value(right);
                self.trace.note_operand(&left, &right);
                self.binary(op, left, right?, at)
            }
        }
    }

    fn step(&mut self, target: &'m Expr, by: i64, is_prefix: bool, at: &'m Expr) -> Evaluation<'m, Value> {
        let route = self.route(target)?;
        let (_, old) = self.follow(&route)?;
        let new = match old {
            Value::Char(code) => Value::Char(code.wrapping_add(by as u8)),
            _ => self.binary(Binary::Add, old.clone(), Value::Int(by), at)?,
        };
        let (place, _) = self.follow(&route)?;
        self.store(&place, new.clone(), at).map(|()| if is_prefix { new } else { old })
    }

    fn conversion(
        &mut self,
        conversion: Conversion,
        to: Type,
        operand: &'m Expr,
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        match self.living(operand)? {
            value if to == Type::STRING => self.text(&value).map(Value::String),
            value if to == Type::ANY || self.has_type(&value, to) => Ok(value),
            Value::Pointer(cell) if to == Type::BOOL => {
                Ok(Value::Bool(self.memory.compare(cell, None)?.is_none()))
            }
            Value::Pointer(Some(cell)) => Ok(Value::Pointer(Some(self.memory.cast(cell, to.pointee())?))),
            Value::Reference(Some(_)) if conversion == Conversion::As => Ok(Value::NIL),
            Value::Reference(Some(object)) => {
                let from = Type::class(self.memory.objects[object].class);
                let detail =
                    format!(": {} is not a {}", self.model.base_name(from), self.model.base_name(to));
                Err(fault_with(FaultKind::InvalidDowncast, detail, at))
            }
            value => Ok(self.convert(value, to)),
        }
    }

    fn new_block(&mut self, element: Type, count: &'m Expr, at: &'m Expr) -> Evaluation<'m, Value> {
        let count =
            usize::try_from(self.value(count)?.int()).map_err(|_| fault(FaultKind::NegativeArraySize, at))?;
        if count > self.budget().block_length {
            return Err(undefined());
        }
        self.memory.unfreed += 1;
        Ok(Value::Pointer(Some(Cell::first(self.memory.allocate(element, count, None)))))
    }

    /// `delete` or `destroy`, only ever as a statement. The builder deletes only what `new` gave.
    fn free(&mut self, operand: &'m Expr) -> Evaluation<'m, Value> {
        match self.value(operand)? {
            Value::Pointer(Some(cell)) => {
                self.memory.release(cell.block);
                self.memory.unfreed -= 1;
            }
            Value::Reference(Some(object)) => self.destroy(object)?,
            _ => {}
        }
        self.check_loans().map(|()| Value::Void)
    }

    fn slice(
        &mut self,
        subject: &'m Expr,
        bounds: &'m [Option<Expr>; 2],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let whole = self.value(subject)?;
        let length = whole.length() as i64;
        let mut bound = |bound: &'m Option<Expr>, open| {
            bound.as_ref().map_or(Ok(open), |bound| self.value(bound).map(|bound| bound.int()))
        };
        let (low, high) = (bound(&bounds[0], 0)?, bound(&bounds[1], length)?);
        let range = low as usize..high as usize;
        match whole {
            _ if low < 0 || low > high || high > length => Err(fault(FaultKind::OutOfBounds, at)),
            Value::String(bytes) => Ok(Value::String(bytes[range].to_vec())),
            _ => Ok(Value::Array(whole.parts()[range].to_vec())),
        }
    }

    pub(super) fn living(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        let value = self.value(expr)?;
        self.memory.check_alive(&value).map(|()| value)
    }

    fn member(&mut self, expr: &'m Expr) -> Evaluation<'m, usize> {
        let Value::Member(index) = self.value(expr)? else { unreachable!("the program is well typed") };
        Ok(index)
    }

    /// Whether a reference or an `Any` holds something of this type.
    fn has_type(&self, value: &Value, ty: Type) -> bool {
        match *value {
            Value::Reference(Some(object)) => {
                self.model.is_subtype(Type::class(self.memory.objects[object].class), ty)
            }
            Value::Boxed(held, _) => held == ty,
            _ => false,
        }
    }

    /// What a reference or an `Any` holds, if that has this type.
    pub(super) fn narrowed(&self, value: &Value, ty: Type) -> Option<Value> {
        let held = if let Value::Boxed(_, held) = value { held } else { value };
        self.has_type(value, ty).then(|| held.clone())
    }
}
