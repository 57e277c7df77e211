//! Builds calls of the prelude. The arguments have exact types, so that inference has one answer.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{DataId, Home, Shape, Signature, Type};
use crate::syntax::{Binary, Callee, Expr, Notation, Prelude, Reading};

/// A function, its first argument, and the others.
type Call = (Prelude, Expr, Vec<Expr>);

impl Builder {
    pub(in crate::build) fn prelude_call(&mut self, function: Prelude, first: Expr, rest: Vec<Expr>) -> Expr {
        let notation = match function {
            Prelude::IsSome | Prelude::IsNone | Prelude::OrElse => Notation::Dot,
            // A record's own method would be found first.
            Prelude::ToString => Notation::Prefix,
            _ => self.one_of([Notation::Prefix, Notation::Dot, Notation::Dot]),
        };
        Expr::Call(Callee::Prelude(function, notation), [first].into_iter().chain(rest).collect())
    }

    pub(in crate::build) fn prelude_result(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        let (function, first, rest) = match ty {
            _ if ty.is_pointer() || self.model.is_open(ty) => None,
            _ if self.chance(35) => self.picking(ty, depth),
            Type::BOOL => self.question(depth),
            Type::INT => self.counting(depth),
            Type::LONG => Some((Prelude::Abs, self.expr(ty, depth), Vec::new())),
            Type::DOUBLE => {
                Some((self.one_of([Prelude::Floor, Prelude::Ceil]), self.expr(ty, depth), Vec::new()))
            }
            Type::STRING => self.wording(depth),
            _ => self.listing(ty, depth),
        }?;
        Some(self.prelude_call(function, first, rest))
    }

    /// The functions that give any type.
    fn picking(&mut self, ty: Type, depth: u8) -> Option<Call> {
        let array = self.array_type(|element| element == ty).map(|(array, _)| array);
        let extreme = self.one_of([Prelude::Min, Prelude::Max]);
        Some(match self.rng.u8(..8) {
            0 => (Prelude::Last, self.expr(array?, depth), Vec::new()),
            1 => (Prelude::Pop, self.place(array?, Use::Lend, depth + 1)?, Vec::new()),
            2 => (Prelude::RemoveAt, self.place(array?, Use::Lend, depth + 1)?, vec![self.small(0)]),
            3 if self.model.is_ordered(ty) => (extreme, self.expr(array?, depth), Vec::new()),
            4 if self.model.is_ordered(ty) => (extreme, self.expr(ty, depth), vec![self.expr(ty, depth)]),
            5 => {
                let (array, element) = self.array_type(|_| true)?;
                let rest = vec![self.expr(ty, depth), self.callback(&[ty, element], ty, depth)];
                (Prelude::Fold, self.expr(array, depth), rest)
            }
            _ => (Prelude::OrElse, self.option(ty, depth)?, vec![self.expr(ty, depth)]),
        })
    }

    fn option(&mut self, held: Type, depth: u8) -> Option<Expr> {
        let option = self.model.intern(Shape::Data(DataId::OPTION, Some(held)));
        let parse = match held {
            _ if self.palette.contains(&option) && self.chance(70) => return Some(self.expr(option, depth)),
            Type::STRING => return Some(Expr::Read(Reading::Line(self.one_of(["", "one line", " 42"])))),
            Type::INT => Prelude::ParseInt,
            Type::LONG => Prelude::ParseLong,
            _ => return None,
        };
        let text = if self.rng.bool() {
            Expr::prelude(Prelude::ToString, [self.expr(Type::LONG, depth)])
        } else {
            self.expr(Type::STRING, depth)
        };
        Some(self.prelude_call(parse, text, Vec::new()))
    }

    /// `contains` or `indexOf`.
    fn search(&mut self, function: Prelude, depth: u8) -> Option<Call> {
        let (whole, sought) = match self.array_type(|_| true).filter(|_| self.chance(60)) {
            Some(types) => types,
            None => (Type::STRING, self.one_of([Type::STRING, Type::CHAR])),
        };
        self.model
            .is_comparable(sought)
            .then(|| (function, self.expr(whole, depth), vec![self.expr(sought, depth)]))
    }

    fn question(&mut self, depth: u8) -> Option<Call> {
        Some(match self.rng.u8(..6) {
            0 => self.search(Prelude::Contains, depth)?,
            1 => {
                let sought = self.one_of([Type::STRING, Type::CHAR]);
                (
                    self.one_of([Prelude::StartsWith, Prelude::EndsWith]),
                    self.expr(Type::STRING, depth),
                    vec![self.expr(sought, depth)],
                )
            }
            2 => (
                self.one_of([Prelude::IsDigit, Prelude::IsLetter, Prelude::IsSpace]),
                self.expr(Type::CHAR, depth),
                Vec::new(),
            ),
            3 => {
                let held = self.one_of([Type::INT, Type::STRING]);
                (self.one_of([Prelude::IsSome, Prelude::IsNone]), self.option(held, depth)?, Vec::new())
            }
            _ => {
                let (array, element) = self.array_type(|_| true)?;
                (
                    self.one_of([Prelude::Any, Prelude::All]),
                    self.expr(array, depth),
                    vec![self.callback(&[element], Type::BOOL, depth)],
                )
            }
        })
    }

    fn counting(&mut self, depth: u8) -> Option<Call> {
        match self.array_type(|element| element == Type::INT).filter(|_| self.chance(40)) {
            Some((array, _)) => Some((Prelude::Sum, self.expr(array, depth), Vec::new())),
            None => self.search(Prelude::IndexOf, depth),
        }
    }

    fn wording(&mut self, depth: u8) -> Option<Call> {
        let text = self.expr(Type::STRING, depth);
        Some(match self.rng.u8(..9) {
            0 | 1 => (self.one_of([Prelude::Trim, Prelude::Upper, Prelude::Lower]), text, Vec::new()),
            2 => (Prelude::Repeat, text, vec![self.count()]),
            3 => (Prelude::Replace, text, vec![self.separator(), self.expr(Type::STRING, 0)]),
            4 => (Prelude::Text, self.prelude_call(Prelude::Bytes, text, Vec::new()), Vec::new()),
            5 => (Prelude::ToString, self.printable(depth).0, Vec::new()),
            _ => {
                let (array, _) = self.array_type(|_| true)?;
                (Prelude::Join, self.expr(array, depth), vec![self.string_literal()])
            }
        })
    }

    fn separator(&mut self) -> Expr {
        Expr::string(self.one_of(["a", " ", ",", ", ", "ab"]))
    }

    /// The functions that give an array.
    fn listing(&mut self, ty: Type, depth: u8) -> Option<Call> {
        let element = self.model.element(ty)?;
        Some(match (self.rng.u8(..8), element) {
            (0 | 1, Type::STRING) => (Prelude::Split, self.expr(element, depth), vec![self.separator()]),
            (2, Type::STRING) => {
                (self.one_of([Prelude::Words, Prelude::Lines]), self.expr(element, depth), Vec::new())
            }
            (0..=2, Type::CHAR) => (Prelude::Bytes, self.expr(Type::STRING, depth), Vec::new()),
            (3, _) if !self.model.config.fits_dos => {
                (Prelude::Sorted, self.expr(ty, depth), self.sort_order(element, true)?)
            }
            (4 | 5, _) => {
                (Prelude::Filter, self.expr(ty, depth), vec![self.callback(&[element], Type::BOOL, depth)])
            }
            _ => {
                let (source, from) = self.array_type(|_| true)?;
                (Prelude::Map, self.expr(source, depth), vec![self.callback(&[from], element, depth)])
            }
        })
    }

    fn function_type(&mut self, parameters: &[Type], result: Type) -> Type {
        let parameters = parameters.iter().map(|&ty| (ty, Home::Local)).collect();
        self.model.intern(Shape::Function(Signature { parameters, result: Some(result) }))
    }

    fn callback(&mut self, parameters: &[Type], result: Type, depth: u8) -> Expr {
        let ty = self.function_type(parameters, result);
        if self.chance(70) { self.lambda(ty, false, depth) } else { self.expr(ty, depth) }
    }

    /// An `int` by which values of a type can be sorted. Many of them tie, so stability matters.
    pub(in crate::build) fn rank(&self, value: Expr, ty: Type) -> Option<Expr> {
        match ty {
            Type::INT | Type::LONG | Type::CHAR => {
                Some(value.cast(Type::INT).binary(Binary::Remainder, Expr::int(3)))
            }
            _ if ty == Type::STRING || self.model.element(ty).is_some() => Some(value.length()),
            _ if self.model.is_aggregate(ty) => self.rank(value.component(ty, 0), self.model.parts(ty)[0]),
            _ => None,
        }
    }

    pub(in crate::build) fn sort_key(&mut self, element: Type) -> Option<Expr> {
        let ty = self.function_type(&[element], Type::INT);
        self.formula(ty, false, |this, names| this.rank(names[0].clone(), element))
    }

    /// The arguments of a sort after its array: `less`, or none. It may throw only if the array is a copy, as
    /// the language does not say how far the sort would have got.
    pub(in crate::build) fn sort_order(&mut self, element: Type, may_throw: bool) -> Option<Vec<Expr>> {
        if self.model.has_order(element) && self.rng.bool() {
            return Some(Vec::new());
        }
        let ty = self.function_type(&[element, element], Type::BOOL);
        let less = self.formula(ty, false, |this, names| {
            let op = this.one_of([Binary::Less, Binary::Greater]);
            let less =
                this.rank(names[0].clone(), element)?.binary(op, this.rank(names[1].clone(), element)?);
            Some(if may_throw { this.fragile(less) } else { less })
        });
        Some(vec![less?])
    }
}
