//! Builds `switch`es on any type.
//!
//! The compiler refuses an arm that can never match, and a `switch` that misses a value. So the arms are
//! made by *splitting* a type: each row of a split matches something that no earlier row does, and
//! together they match everything. A row of a split, with one part split in turn, keeps both properties.

use crate::build::Builder;
use crate::model::{Base, Home, Shape, Type, VarId};
use crate::syntax::{Arm, Expr, Literal, Pattern, Stmt, Style};

/// A pattern whose variables are still to be made, since every arm needs its own.
#[derive(Clone)]
enum Row {
    Anything(Type),
    Constant(Literal),
    Test(Type),
    Parts(Type, usize, Vec<Row>),
}

impl Builder {
    fn split(&mut self, ty: Type, depth: u8) -> Vec<Row> {
        let constants = |literals: &[Literal]| literals.iter().copied().map(Row::Constant).collect();
        // The rows to choose from, and whether all of them together match everything.
        let (mut rows, is_complete): (Vec<Row>, bool) = match ty.base {
            Base::Bool => (constants(&[false, true].map(Literal::Bool)), true),
            Base::Enum => {
                ((0..self.model.members.len()).map(Literal::Member).map(Row::Constant).collect(), true)
            }
            Base::Char => (constants(&[0, b'a', b'b', 255].map(Literal::Char)), false),
            Base::Int => (constants(&[-1, 0, 1, 2, 3].map(Literal::Int)), false),
            Base::Long => (constants(&[-1, 0, 1, 1 << 40].map(Literal::Long)), false),
            Base::String => (constants(&["", "a", "ab", "zebra"].map(Literal::String)), false),
            Base::Any => (self.held_rows(), false),
            Base::Class(_) => {
                let heir = self.reference_type(|model, heir| heir != ty && model.is_subtype(heir, ty));
                (vec![heir.map_or(Row::Constant(Literal::Nil), Row::Test)], false)
            }
            _ if self.model.signature(ty).is_some() => (constants(&[Literal::Nil]), false),
            _ if self.model.parts(ty).is_empty() || self.model.element(ty).is_some() => (Vec::new(), false),
            _ => (
                (0..self.model.data(ty).map_or(1, |data| self.model[data].cases.len()))
                    .map(|case| self.case_row(ty, case))
                    .collect(),
                true,
            ),
        };
        self.rng.shuffle(&mut rows);
        let kept =
            if is_complete && self.chance(70) { rows.len() } else { rows.len().min(self.rng.usize(1..4)) };
        let rest = (!is_complete || kept < rows.len()).then_some(Row::Anything(ty));
        rows.truncate(kept);
        rows.into_iter().flat_map(|row| self.refine(row, depth)).chain(rest).collect()
    }

    fn case_row(&self, ty: Type, case: usize) -> Row {
        Row::Parts(ty, case, self.model.case_types(ty, case).into_iter().map(Row::Anything).collect())
    }

    /// Types of which none covers another, so at most one is a reference.
    fn held_rows(&mut self) -> Vec<Row> {
        let mut types: Vec<Type> = Vec::new();
        for _ in 0..4 {
            let ty = self.held_type();
            if types.iter().all(|&other| other != ty && !(other.is_reference() && ty.is_reference())) {
                types.push(ty);
            }
        }
        types.into_iter().map(Row::Test).chain([Row::Constant(Literal::Nil)]).collect()
    }

    /// Perhaps splits one part of a row.
    fn refine(&mut self, row: Row, depth: u8) -> Vec<Row> {
        let Row::Parts(ty, case, parts) = &row else { return vec![row] };
        let splits = depth > 0 && self.chance(if self.model.is_union(*ty) { 30 } else { 85 });
        let Some(position) = self.rng.choice(0..parts.len()).filter(|_| splits) else { return vec![row] };
        let inner = self.split(self.model.case_types(*ty, *case)[position], depth - 1);
        let with = |inner: Row| {
            let mut parts = parts.clone();
            parts[position] = inner;
            Row::Parts(*ty, *case, parts)
        };
        inner.into_iter().map(with).collect()
    }

    /// Brings the pattern's variables into scope.
    fn pattern(&mut self, row: &Row, may_bind: bool) -> Pattern {
        match *row {
            Row::Anything(ty) if may_bind && self.chance(75) => self.binding(ty, true),
            Row::Anything(_) => Pattern::Wildcard,
            Row::Constant(constant) => Pattern::Constant(constant),
            Row::Test(ty) => Pattern::Test(self.pattern_variable(ty, true)),
            Row::Parts(ty, case, ref parts) => {
                Pattern::Parts(ty, case, parts.iter().map(|part| self.pattern(part, may_bind)).collect())
            }
        }
    }

    fn pattern_variable(&mut self, ty: Type, is_final: bool) -> VarId {
        let variable = self.variable(ty, Home::Local);
        self.model[variable].is_fixed = is_final;
        self.context.variables.push(variable);
        variable
    }

    /// Written with its type, a variable that may be a reference or an `Any` would be a test.
    fn binding(&mut self, ty: Type, is_final: bool) -> Pattern {
        let may_be_typed = !ty.is_reference() && ty != Type::ANY && ty != Type::PARAMETER;
        let style = if may_be_typed && self.chance(30) { Style::Plain } else { Style::Var };
        Pattern::Bind(self.pattern_variable(ty, is_final), style)
    }

    /// A variable or, for a tuple, perhaps one for each component.
    pub(in crate::build) fn binder(&mut self, ty: Type, is_final: bool) -> Pattern {
        if !matches!(self.model.shape(ty), Some(Shape::Tuple(_))) || self.chance(15) {
            return self.binding(ty, is_final);
        }
        self.unpacking(ty, is_final)
    }

    pub(in crate::build) fn unpacking(&mut self, tuple: Type, is_final: bool) -> Pattern {
        let components = self.model.case_types(tuple, 0).into_iter();
        Pattern::Parts(
            tuple,
            0,
            components
                .map(|ty| if self.chance(15) { Pattern::Wildcard } else { self.binder(ty, is_final) })
                .collect(),
        )
    }

    fn arms<Body>(&mut self, ty: Type, body: impl Fn(&mut Builder) -> Body) -> Vec<Arm<Body>> {
        let depth = if self.model.config.fits_dos { 1 } else { 2 };
        let rows = self.split(ty, depth);
        let mut arms = Vec::new();
        let mut arm = |this: &mut Builder, rows: &[Row], is_guarded: bool| {
            arms.push(this.scoped(|this| Arm {
                labels: rows.iter().map(|row| this.pattern(row, rows.len() == 1)).collect(),
                guard: is_guarded.then(|| this.expr(Type::BOOL, 1)),
                body: body(this),
            }));
        };
        let mut rest = &rows[..];
        while !rest.is_empty() {
            // Labels that are joined by a comma bind nothing.
            let can_join = rest.len() > 2 && rest[..2].iter().all(Row::can_do_without_variables);
            let (joined, later) = rest.split_at(if can_join && self.chance(30) { 2 } else { 1 });
            if self.chance(15) {
                arm(self, joined, true);
            }
            arm(self, joined, false);
            rest = later;
        }
        arms
    }

    fn subject(&mut self, depth: u8) -> (Expr, Type) {
        if let Some(variable) = self.focus().filter(|_| self.chance(50)) {
            return (Expr::Variable(variable), self.model[variable].ty);
        }
        let has_cases = |&ty: &Type| ty == Type::ANY || self.model.is_union(ty);
        let favourites: Vec<Type> = self.palette.iter().copied().filter(has_cases).collect();
        match self.pick(&favourites).filter(|_| self.chance(60)) {
            Some(ty) => (self.expr(ty, depth), ty),
            None => self.printable(depth),
        }
    }

    pub(in crate::build) fn switch_expression(&mut self, ty: Type, depth: u8) -> Expr {
        let (subject, examined) = self.subject(depth);
        Expr::Switch(subject.into(), self.arms(examined, |this| this.expr(ty, depth.min(1))))
    }

    pub(in crate::build) fn pattern_switch(&mut self, depth: u8) -> Stmt {
        let (subject, examined) = self.subject(2);
        self.scoped(|this| {
            let (target, known) = (this.target(false), this.context.variables.len());
            let arms = this.arms(examined, |this| {
                let bound = this.context.variables[known..].to_vec();
                let mut body = this.statements(0..2, depth.min(1));
                body.push(this.show_all(&bound));
                body
            });
            Stmt::Switch { target, subject, arms }
        })
    }
}

impl Row {
    fn can_do_without_variables(&self) -> bool {
        match self {
            Row::Test(_) => false,
            Row::Parts(_, _, parts) => parts.iter().all(Row::can_do_without_variables),
            _ => true,
        }
    }
}
