//! Evaluates expressions, from left to right.

use super::memory::Value;
use super::pointer::Cell;
use super::{Evaluation, Evaluator, blame, fault, fault_with, undefined};
use crate::model::{FaultKind, Home, Type, VarId};
use crate::syntax::{Binary, Conversion, Expr};

/// The most elements in a `new` block. More might not be granted.
const MAX_DOS_BLOCK: i64 = 200;
const MAX_NATIVE_BLOCK: i64 = 40_000;

impl<'m> Evaluator<'m> {
    pub(super) fn value(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        self.spend_step()?;
        let value = self.compute(expr)?;
        self.portable(value)
    }

    /// Refuses a value on which back ends may differ.
    fn portable(&self, value: Value) -> Evaluation<'m, Value> {
        match value {
            Value::Double(real) if self.model.config.fits_dos && real != 0.0 => {
                if (1e-60..1e60).contains(&real.abs()) { Ok(value) } else { Err(undefined()) }
            }
            _ => Ok(value),
        }
    }

    fn compute(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        Ok(match *expr {
            Expr::Literal(literal) => literal.into(),
            Expr::Read(reading) => self.read(reading, expr)?,
            Expr::Text(text) => self.memory.text(text),
            Expr::This => Value::Reference(self.this),
            Expr::Variable(variable) | Expr::Field(_, variable) if self.model[variable].length.is_some() => {
                Value::Pointer(Some(self.address(expr)?))
            }
            Expr::Variable(_) | Expr::Field(..) | Expr::Index(..) | Expr::Deref(_) => {
                let place = self.place(expr)?;
                self.memory.load(place)?
            }
            Expr::Address(ref target) => Value::Pointer(Some(self.address(target)?)),
            Expr::Unary(op, ref operand) => self.value(operand).map(|operand| self.unary(op, operand))?,
            Expr::Binary(op, ref left, ref right) => match (op, self.value(left)?) {
                (Binary::And, decided @ Value::Bool(false)) | (Binary::Or, decided @ Value::Bool(true)) => {
                    decided
                }
                (Binary::And | Binary::Or | Binary::Comma, _) => self.value(right)?,
                (_, left) => {
                    let right = self.value(right)?;
                    self.binary(op, left, right, expr)?
                }
            },
            Expr::Conditional(ref operands) => {
                let holds = self.value(&operands[0])?.is_true();
                self.value(&operands[if holds { 1 } else { 2 }])?
            }
            Expr::Assign(op, ref target, ref source) => {
                let place = self.place(target)?;
                let update = op.map(|op| self.memory.load(place).map(|old| (op, old))).transpose()?;
                let mut value = self.value(source)?;
                if let Some((op, old)) = update {
                    value = self.binary(op, old, value, expr)?;
                }
                self.memory.store(place, value).map(|()| value)?
            }
            Expr::Step { ref target, by, is_prefix } => {
                let place = self.place(target)?;
                let old = self.memory.load(place)?;
                let new = match old {
                    Value::Char(code) => Value::Char(code.wrapping_add(by as u8)),
                    _ => self.binary(Binary::Add, old, Value::Int(by), expr)?,
                };
                self.memory.store(place, new).map(|()| if is_prefix { new } else { old })?
            }
            Expr::Convert(conversion, to, ref operand) => match self.living(operand)? {
                Value::Pointer(Some(cell)) => Value::Pointer(Some(self.memory.cast(cell, to.pointee())?)),
                Value::Reference(Some(object)) if !self.is_instance(object, to) => {
                    if conversion != Conversion::As {
                        let from = Type::class(self.memory.objects[object].class);
                        let detail = format!(": {} is not a {}", from.name(), to.name());
                        return Err(fault_with(FaultKind::InvalidDowncast, detail, expr));
                    }
                    Value::Reference(None)
                }
                value => self.convert(value, to),
            },
            Expr::InstanceOf(ref operand, ty) => Value::Bool(
                matches!(self.living(operand)?, Value::Reference(Some(object)) if self.is_instance(object, ty)),
            ),
            Expr::MemberValue(ref operand) => Value::Int(self.model.members[self.member(operand)?]),
            Expr::MemberName(ref operand) => {
                let name = format!("M{}", self.member(operand)?);
                self.memory.text(&name)
            }
            Expr::Call(ref callee, ref arguments) => self.call(callee, arguments, expr)?,
            Expr::New(element, ref count) => match self.value(count)?.int() {
                ..0 => return Err(fault(FaultKind::NegativeArraySize, expr)),
                count
                    if count <= if self.model.config.fits_dos { MAX_DOS_BLOCK } else { MAX_NATIVE_BLOCK } =>
                {
                    self.memory.unfreed += 1;
                    Value::Pointer(Some(Cell::first(self.memory.allocate(element, count as usize))))
                }
                _ => return Err(undefined()),
            },
            // The builder deletes only fixed variables that hold what `new` gave.
            Expr::Delete(ref pointer) => {
                if let Value::Pointer(Some(cell)) = self.value(pointer)? {
                    self.memory.release(cell.block);
                    self.memory.unfreed -= 1;
                }
                Value::Pointer(None)
            }
            Expr::Destroy(ref reference) => {
                if let Value::Reference(Some(object)) = self.value(reference)? {
                    self.destroy(object)?;
                }
                Value::Reference(None)
            }
            Expr::Optional(part, constant, _) if self.omissions.contains(&part) => constant.into(),
            Expr::Optional(part, _, ref operand) => blame(part, self.value(operand))?,
        })
    }

    fn living(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        self.value(expr).and_then(|value| self.memory.alive(value))
    }

    fn member(&mut self, expr: &'m Expr) -> Evaluation<'m, usize> {
        let Value::Member(index) = self.value(expr)? else { unreachable!("the program is well typed") };
        Ok(index)
    }

    fn is_instance(&self, object: usize, ty: Type) -> bool {
        self.model.is_subtype(Type::class(self.memory.objects[object].class), ty)
    }

    pub(super) fn variable(&self, variable: VarId) -> Cell {
        match self.model[variable].home {
            Home::Field(_) => self.field(self.this.expect("only instance code names a field"), variable),
            _ => *self.bindings[variable.0].last().expect("it is in scope"),
        }
    }

    fn field(&self, object: usize, field: VarId) -> Cell {
        let found = self.memory.objects[object].fields.iter().find(|(variable, _)| *variable == field);
        Cell::first(found.expect("the program is well typed").1)
    }

    /// An l-value that is about to be read or written.
    pub(super) fn place(&mut self, expr: &'m Expr) -> Evaluation<'m, Cell> {
        let cell = self.address(expr)?;
        self.memory.check(cell).map(|()| cell)
    }

    /// Only forms the address, which even the field of a destroyed object has.
    fn address(&mut self, expr: &'m Expr) -> Evaluation<'m, Cell> {
        let pointee = |pointer| match pointer {
            Value::Pointer(Some(cell)) => Ok(cell),
            _ => Err(fault(FaultKind::NullPointer, expr)),
        };
        match *expr {
            Expr::Variable(variable) => Ok(self.variable(variable)),
            Expr::Field(ref object, field) => match self.value(object)? {
                Value::Reference(Some(object)) => Ok(self.field(object, field)),
                _ => Err(fault(FaultKind::NilReference, expr)),
            },
            Expr::Deref(ref pointer) => pointee(self.value(pointer)?),
            Expr::Index(ref pointer, ref index) => {
                let (pointer, index) = (self.value(pointer)?, self.value(index)?.int());
                pointee(pointer)?.advance(index)
            }
            _ => unreachable!("the builder gives an l-value here"),
        }
    }
}
