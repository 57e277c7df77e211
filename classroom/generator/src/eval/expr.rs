//! Evaluates expressions, from left to right.

use super::memory::{Cell, Value};
use super::{Evaluation, Evaluator, Fault, Reason, Site, blame, fault, stop, undefined};
use crate::model::{FaultKind, Home, Type, VarId};
use crate::syntax::{Binary, Conversion, Expr, Literal};

/// A malformed number.
const BAD_TOKEN: &str = "12a";

const MAX_BLOCK: i64 = 200;

/// An l-value that has been formed: a cell, or one byte of the `int` in it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: Cell,
    byte: Option<usize>,
}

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
            _ => self.memory.alive(value),
        }
    }

    fn compute(&mut self, expr: &'m Expr) -> Evaluation<'m, Value> {
        Ok(match *expr {
            Expr::Literal(literal) => literal.into(),
            Expr::Input(number) => self.read(number, expr)?,
            Expr::Text(text) => self.memory.text(text),
            Expr::This => Value::Reference(self.this),
            Expr::Variable(variable) | Expr::Field(_, variable) if self.model[variable].length.is_some() => {
                Value::Pointer(Some(self.place(expr)?.cell))
            }
            Expr::Variable(_) | Expr::Field(..) | Expr::Index(..) | Expr::Deref(_) | Expr::Byte(..) => {
                let place = self.place(expr)?;
                self.load(place)?
            }
            Expr::Address(ref target) => Value::Pointer(Some(self.place(target)?.cell)),
            Expr::Unary(op, ref operand) => self.value(operand).map(|operand| self.unary(op, operand))?,
            Expr::Binary(op, ref left, ref right) => match (op, self.value(left)?) {
                (Binary::And, decided @ Value::Bool(false)) | (Binary::Or, decided @ Value::Bool(true)) => {
                    decided
                }
                (Binary::And | Binary::Or | Binary::Comma, _) => self.value(right)?,
                (_, left) => {
                    let right = self.value(right)?;
                    self.binary(op, self.memory.alive(left)?, right, expr)?
                }
            },
            Expr::Conditional(ref operands) => {
                let holds = self.value(&operands[0])?.is_true();
                self.value(&operands[if holds { 1 } else { 2 }])?
            }
            Expr::Assign(op, ref target, ref source) => {
                let place = self.place(target)?;
                let update = op.map(|op| self.load(place).map(|old| (op, old))).transpose()?;
                let mut value = self.value(source)?;
                if let Some((op, old)) = update {
                    value = self.binary(op, old, value, expr)?;
                }
                self.store(place, value)?
            }
            Expr::Step { ref target, by, is_prefix } => {
                let place = self.place(target)?;
                let old = self.load(place)?;
                let new = match old {
                    Value::Char(code) => Value::Char(code.wrapping_add(by as u8)),
                    _ => self.binary(Binary::Add, old, Value::Int(by), expr)?,
                };
                self.store(place, new).map(|new| if is_prefix { new } else { old })?
            }
            Expr::Convert(conversion, to, ref operand) => match self.value(operand)? {
                Value::Reference(Some(object)) if !self.is_instance(object, to) => {
                    if conversion != Conversion::As {
                        let from = Type::class(self.memory.objects[object].class);
                        let detail = format!(": {} is not a {}", from.name(), to.name());
                        let kind = FaultKind::InvalidDowncast;
                        return Err(stop(Reason::Fault(Fault { kind, detail, site: Site::Expr(expr) })));
                    }
                    Value::Reference(None)
                }
                value => self.convert(value, to),
            },
            Expr::InstanceOf(ref operand, ty) => Value::Bool(
                matches!(self.value(operand)?, Value::Reference(Some(object)) if self.is_instance(object, ty)),
            ),
            Expr::MemberValue(ref operand) => Value::Int(self.model.members[self.member(operand)?]),
            Expr::MemberName(ref operand) => {
                let name = format!("M{}", self.member(operand)?);
                self.memory.text(&name)
            }
            Expr::Call(ref callee, ref arguments) => self.call(callee, arguments, expr)?,
            Expr::New(element, ref count) => match self.value(count)?.int() {
                ..0 => return Err(fault(FaultKind::NegativeArraySize, expr)),
                count @ ..=MAX_BLOCK => {
                    Value::Pointer(Some(Cell::first(self.memory.allocate(element, count as usize))))
                }
                _ => return Err(undefined()),
            },
            // The builder deletes only fixed variables that hold what `new` gave.
            Expr::Delete(ref pointer) => {
                if let Value::Pointer(Some(cell)) = self.value(pointer)? {
                    self.memory.release(cell.block);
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

    /// Adds to the input what the program is about to read.
    fn read(&mut self, number: Option<Literal>, at: &'m Expr) -> Evaluation<'m, Value> {
        self.input += &match number {
            Some(Literal::Int(value)) => format!("{value} "),
            Some(Literal::Double(value)) => format!("{value:?}\n"),
            _ => BAD_TOKEN.to_string(),
        };
        number.map(Value::from).ok_or_else(|| {
            let detail = format!(": \"{BAD_TOKEN}\"");
            stop(Reason::Fault(Fault { kind: FaultKind::InvalidInput, detail, site: Site::Expr(at) }))
        })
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

    pub(super) fn place(&mut self, expr: &'m Expr) -> Evaluation<'m, Place> {
        let pointee = |pointer| match pointer {
            Value::Pointer(Some(cell)) => Ok(cell),
            _ => Err(fault(FaultKind::NullPointer, expr)),
        };
        let cell = match *expr {
            Expr::Variable(variable) => self.variable(variable),
            Expr::Field(ref object, field) => match self.value(object)? {
                Value::Reference(Some(object)) => self.field(object, field),
                _ => return Err(fault(FaultKind::NilReference, expr)),
            },
            Expr::Deref(ref pointer) | Expr::Byte(ref pointer, _) => pointee(self.value(pointer)?)?,
            Expr::Index(ref pointer, ref index) => {
                let (pointer, index) = (self.value(pointer)?, self.value(index)?.int());
                self.memory.advance(Some(pointee(pointer)?), index)?
            }
            _ => unreachable!("the builder gives an l-value here"),
        };
        self.memory.cell(cell)?;
        Ok(Place { cell, byte: if let Expr::Byte(_, byte) = *expr { Some(byte) } else { None } })
    }

    fn load(&mut self, place: Place) -> Evaluation<'m, Value> {
        let value = *self.memory.cell(place.cell)?;
        self.memory.alive(place.byte.map_or(value, |byte| Value::Char(value.int().to_le_bytes()[byte])))
    }

    fn store(&mut self, place: Place, value: Value) -> Evaluation<'m, Value> {
        let cell = self.memory.cell(place.cell)?;
        *cell = place.byte.map_or(value, |byte| {
            let mut bytes = cell.int().to_le_bytes();
            bytes[byte] = value.int() as u8;
            Value::Int(self.model.wrap(i64::from_le_bytes(bytes)))
        });
        Ok(value)
    }
}
