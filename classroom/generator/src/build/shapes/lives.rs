//! Objects and blocks that end while the program goes on, and what is left of them afterwards.

use crate::build::{Builder, SHORT_ARRAY};
use crate::model::{Base, Type};
use crate::syntax::{Binary, Expr, Literal, Stmt};

/// From this many elements on, an allocator may give a freed block back to the system.
const BULKY: usize = 20_000;

fn end_of(name: Expr, ty: Type) -> Stmt {
    Stmt::Expr(if ty.is_pointer() { Expr::Delete(name.into()) } else { Expr::Destroy(name.into()) })
}

impl Builder {
    /// An object or a block that is made, used and freed within a few lines. It may still escape.
    pub(in crate::build) fn short_life(&mut self, depth: u8) -> Option<Stmt> {
        let (ty, value) = match self.reference_type(|_, ty| ty.is_class()).filter(|_| self.chance(80)) {
            Some(class) => {
                let view =
                    self.reference_type(|model, ty| model.is_subtype(class, ty)).filter(|_| self.chance(40));
                (view.unwrap_or(class), self.construction(class, 1)?)
            }
            None => {
                let ty = self.element_type().pointer();
                (ty, self.new_block(ty, SHORT_ARRAY))
            }
        };
        Some(Stmt::Block(self.scoped(|this| {
            let (declaration, name) = this.local(ty, Some(value));
            let mut block = vec![declaration];
            let is_deferred = this.model.features.exceptions && this.chance(90);
            block.extend(is_deferred.then(|| this.optional(Stmt::Defer(vec![end_of(name.clone(), ty)]))));
            block.extend(this.statements(1..3, depth));
            block.push(this.show_anything());
            block.extend((!is_deferred).then(|| this.optional(end_of(name, ty))));
            block
        })))
    }

    /// An object or a block that is visited before its end and again after it, when the visit is told
    /// not to follow it. A load that the compiler moves ahead of that test reads freed memory.
    pub(in crate::build) fn afterlife(&mut self) -> Option<Stmt> {
        let (ty, value) = match self.bulkiest_class().filter(|_| self.chance(80)) {
            Some(class) => (class, self.construction(class, 0)?),
            None => {
                let length = if self.model.config.fits_dos { SHORT_ARRAY } else { BULKY };
                (Type::DOUBLE.pointer(), self.new_block(Type::DOUBLE.pointer(), length))
            }
        };
        let visitor = self
            .chance(80)
            .then(|| self.helper(&[ty, Type::BOOL, Type::INT], None, |this, _, names| this.visit(ty, names)));
        Some(Stmt::Block(self.scoped(|this| {
            let (declaration, name) = this.local(ty, Some(value));
            let visit = |this: &mut Builder, is_alive: bool| {
                let is_alive = Expr::hidden(is_alive.into()).binary(Binary::Greater, Expr::int(0));
                let passes = Expr::hidden(this.rng.i64(1..4));
                let statement = match visitor {
                    Some(visitor) => Stmt::Expr(Expr::call(visitor, [name.clone(), is_alive, passes])),
                    None => Stmt::Block(this.scoped(|this| {
                        let (first, is_alive) = this.local(Type::BOOL, Some(is_alive));
                        let (second, passes) = this.local(Type::INT, Some(passes));
                        vec![first, second, Stmt::Block(this.visit(ty, &[name.clone(), is_alive, passes]))]
                    })),
                };
                this.optional(statement)
            };
            let end = this.optional(end_of(name.clone(), ty));
            vec![declaration, visit(this, true), end, visit(this, false)]
        })))
    }

    fn bulkiest_class(&mut self) -> Option<Type> {
        let mut classes = self.concrete_classes();
        self.rng.shuffle(&mut classes);
        let is_bulky = |&class: &_| {
            let mut fields = self.model.ancestry(class).flat_map(|class| &self.model[class].fields);
            fields.any(|field| self.model[field.variable].length >= Some(BULKY))
        };
        classes.into_iter().max_by_key(is_bulky).map(Type::class)
    }

    /// What may be done to something dead, and then a loop that follows it only if it is alive.
    fn visit(&mut self, ty: Type, names: &[Expr]) -> Vec<Stmt> {
        let [subject, is_alive, passes] = names else { unreachable!("a visit has three operands") };
        let mut body = Vec::new();
        for _ in 0..self.rng.u8(1..3) {
            let is_there = subject.clone().binary(Binary::NotEqual, Expr::Literal(Literal::zero(ty)));
            body.push(match (self.part_of_subject(subject, ty), self.rng.u8(..5)) {
                (Some((field @ Expr::Field(..), ty)), 0..=2) if !ty.is_reference() => {
                    self.local(ty.pointer(), Some(Expr::Address(field.into()))).0
                }
                (_, 3) => self.local(ty, Some(subject.clone())).0,
                _ => self.show(is_there, Type::BOOL),
            });
        }
        body.push(self.count_to(passes.clone(), |this, counter| {
            let mut guarded = Vec::new();
            for _ in 0..this.rng.u8(1..3) {
                guarded.extend(this.part_of_subject(subject, ty).map(|(part, ty)| this.show(part, ty)));
            }
            guarded.extend(this.scoped(|this| this.statements(0..2, 0)));
            vec![Stmt::If(is_alive.clone(), guarded, Vec::new()), this.show(counter, Type::INT)]
        }));
        body
    }

    /// A field of the object, or an element of the block.
    fn part_of_subject(&mut self, subject: &Expr, ty: Type) -> Option<(Expr, Type)> {
        let Base::Class(class) = ty.base else {
            return Some((subject.clone().index(Expr::int(self.rng.i64(0..4))), ty.pointee()));
        };
        let mut fields = self.model.visible_fields(class);
        fields.retain(|&field| self.model[field].length.is_none());
        let field = self.pick(&fields)?;
        Some((Expr::Field(subject.clone().into(), field), self.model[field].ty))
    }
}
