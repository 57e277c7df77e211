//! A program's own operators. Most are static functions with a symbol, which are called as any other is.

use crate::build::Builder;
use crate::build::place::Use;
use crate::model::{Base, FuncId, FunctionKind, Home, Role, Subscript, Symbol, Type};
use crate::syntax::{Binary, Callee, Expr, Prelude, Stmt};

/// `*` is kept for the multimethods.
const SYMBOLS: [Symbol; 15] = [
    Symbol::Overloaded(Binary::Add),
    Symbol::Overloaded(Binary::Subtract),
    Symbol::Overloaded(Binary::Divide),
    Symbol::Overloaded(Binary::Remainder),
    Symbol::Overloaded(Binary::BitAnd),
    Symbol::Overloaded(Binary::BitOr),
    Symbol::Overloaded(Binary::ShiftLeft),
    Symbol::Negate,
    Symbol::Complement,
    Symbol::Pipe,
    Symbol::Spaceship,
    Symbol::Join,
    Symbol::Power,
    Symbol::Twice,
    Symbol::Bang,
];

impl Builder {
    pub(in crate::build) fn declare_operators(&mut self) {
        let mut symbols = SYMBOLS;
        self.rng.shuffle(&mut symbols);
        for &symbol in &symbols[..if self.model.config.fits_dos { 2 } else { 5 }] {
            self.declare_operator(symbol);
        }
        for ty in self.palette.clone() {
            if self.is_own_data(ty) && self.chance(50) {
                self.declare_comparisons(ty);
            }
        }
        let mut owners = self.own_types();
        owners.retain(|&ty| ty.is_class() || self.model.is_aggregate(ty));
        self.rng.shuffle(&mut owners);
        for &owner in owners.iter().take(if self.model.config.fits_dos { 1 } else { 3 }) {
            self.declare_subscript(owner);
        }
    }

    /// The types that the program declares, one of which an overloaded operator must take.
    fn own_types(&self) -> Vec<Type> {
        let classes = self.reference_types().into_iter().filter(|&ty| !self.model.is_predefined(ty));
        let data = self.palette.iter().copied().filter(|&ty| self.is_own_data(ty));
        classes.chain(data).chain(self.model.members.first().map(|_| Type::ENUM)).collect()
    }

    fn declare_operator(&mut self, symbol: Symbol) -> Option<()> {
        // Most declared symbols take and give numbers, so that they often meet other operators.
        let first = match self.rng.u8(..4) {
            _ if symbol.is_built_in() => self.pick(&self.own_types())?,
            0 => self.closed_value_type(),
            _ => Type::INT,
        };
        let second = if self.rng.bool() { first } else { self.simple_type() };
        let mut types = [first, second][..symbol.arity()].to_vec();
        if self.chance(20) {
            types.reverse();
        }
        let result = if self.chance(70) { first } else { self.closed_value_type() };
        let parameters = types.into_iter().map(|ty| self.variable(ty, Home::Local)).collect();
        let function = self.function(FunctionKind::Static, parameters, Some(result));
        self.model[function].symbol = Some(symbol);
        Some(())
    }

    /// `==`, and perhaps `<`, of a record. Both go by one key and have no effects, as the language does
    /// not say how often the comparison of a larger value calls each.
    fn declare_comparisons(&mut self, ty: Type) -> Option<()> {
        let data = self.model.data(ty)?;
        self.rank(Expr::This, ty)?;
        let compare = |this: &mut Builder, op| {
            let parameters = [(); 2].map(|()| this.variable(ty, Home::Local));
            let [left, right] = parameters.map(|parameter| this.rank(Expr::Variable(parameter), ty));
            let function = this.function(FunctionKind::Comparison, parameters.into(), Some(Type::BOOL));
            this.model[function].symbol = Some(Symbol::Overloaded(op));
            this.model[function].body = Some(vec![Stmt::Return(Some(left?.binary(op, right?)))]);
            Some(function)
        };
        self.model[data].equal = compare(self, Binary::Equal);
        self.model[data].less = if self.chance(70) { compare(self, Binary::Less) } else { None };
        Some(())
    }

    /// What `this` holds in a class or a record, for which `receiver` then stands.
    fn holdings(&self, owner: Type, receiver: Expr) -> Vec<(Expr, Type)> {
        let Base::Class(class) = owner.base else {
            let parts = self.model.parts(owner).iter().enumerate();
            return parts.map(|(number, &ty)| (receiver.clone().component(owner, number), ty)).collect();
        };
        let fields = self.model.visible_fields(class).into_iter();
        let fields =
            fields.filter(|&field| self.model[field].length.is_none() && !self.model[field].ty.is_pointer());
        fields.map(|field| (Expr::Field(Expr::This.into(), field), self.model[field].ty)).collect()
    }

    fn declare_subscript(&mut self, owner: Type) -> Option<()> {
        let is_rival = |other: &Subscript| self.model.have_common_heir(owner, other.owner);
        (!self.model.subscripts.iter().any(is_rival)).then_some(())?;
        let mut held: Vec<Type> = self.holdings(owner, Expr::This).into_iter().map(|(_, ty)| ty).collect();
        self.rng.shuffle(&mut held);
        let element = held.iter().find_map(|&ty| self.model.element(ty)).or(held.first().copied())?;
        self.global(element);
        let indices = self.rng.u8(1..3);
        let [reading, changing] = [false, true].map(|is_changing| {
            let parameters = (0..indices).map(|_| self.variable(Type::INT, Home::Local)).collect();
            let kind = if let Base::Class(class) = owner.base {
                FunctionKind::Method(class)
            } else {
                FunctionKind::Static
            };
            let function = self.function(kind, parameters, Some(element));
            self.model[function].symbol = Some(Symbol::Subscript { is_changing });
            if !owner.is_class() {
                self.make_member(
                    function,
                    owner,
                    if is_changing { Home::ByRef } else { Home::Local },
                    Role::Subscript,
                );
            }
            function
        });
        self.model.subscripts.push(Subscript { owner, element, reading, changing });
        Some(())
    }

    /// It says that it ran, and gives an element or a field of `this`, or else a global.
    pub(in crate::build) fn subscript_body(&mut self, id: FuncId) -> Vec<Stmt> {
        let mut subscripts = self.model.subscripts.iter().copied();
        let Subscript { owner, element, changing, .. } =
            subscripts.find(|each| each.reading == id || each.changing == id).expect("it is one of a pair");
        let (parameters, is_changing) = (self.model[id].parameters.clone(), id == changing);
        let index = Expr::Variable(parameters[parameters.len() - 1]);
        let give = |path| if is_changing { Stmt::Lend(path) } else { Stmt::Return(Some(path)) };
        let mark = Expr::string(if is_changing { "w" } else { "r" }).binary(Binary::Add, index.clone());
        let mut body =
            Vec::from_iter(self.chance(60).then(|| Stmt::Expr(Expr::prelude(Prelude::Print, [mark]))));
        body.extend(self.perhaps_trip());
        for (path, ty) in self.holdings(owner, Expr::Variable(parameters[0])) {
            if self.model.element(ty) == Some(element) {
                let is_there = index.clone().binary(Binary::Less, path.clone().length());
                body.push(Stmt::If(is_there, vec![give(path.element(index.clone()))], Vec::new()));
            } else if ty == element {
                let is_chosen = index.clone().binary(Binary::Less, Expr::int(self.rng.i64(1..4)));
                body.push(Stmt::If(is_chosen, vec![give(path)], Vec::new()));
            }
        }
        let mut globals =
            self.writable_variables().into_iter().filter(|&id| self.model[id].home == Home::Global);
        let spare = globals.find(|&id| self.model[id].ty == element).expect("one was declared with it");
        body.push(give(Expr::Variable(spare)));
        body
    }

    /// `a[i]` by the program's own operator. The indices of a reading are quiet.
    pub(in crate::build) fn subscript(
        &mut self,
        subscript: Subscript,
        usage: Use,
        depth: u8,
    ) -> Option<Expr> {
        let subject = if usage == Use::Read || subscript.owner.is_class() {
            self.expr(subscript.owner, depth)
        } else {
            self.place(subscript.owner, usage, depth)?
        };
        let count = self.model[subscript.reading].parameters.len() - usize::from(!subscript.owner.is_class());
        let index = |_| if usage == Use::Read { Expr::int(self.rng.i64(0..4)) } else { self.small(depth) };
        Some(Expr::Subscript(subject.into(), subscript, (0..count).map(index).collect()))
    }

    pub(in crate::build) fn subscript_for(&mut self, ty: Type, usage: Use, depth: u8) -> Option<Expr> {
        let subscript = self.model.subscripts.iter().copied().find(|subscript| subscript.element == ty)?;
        self.subscript(subscript, usage, depth)
    }

    /// The operands have exactly their parameters' types, since nothing is expected of them.
    pub(in crate::build) fn operator_call(&mut self, function: FuncId, depth: u8) -> Expr {
        let operands = self.model.parameter_types(function).into_iter().map(|ty| self.expr(ty, depth));
        Expr::Call(Callee::Named(function), operands.collect())
    }

    fn any_operator(&mut self, suits: impl Fn(&Builder, FuncId) -> bool) -> Option<FuncId> {
        let is_operator =
            |&id: &FuncId| self.model[id].kind == FunctionKind::Static && self.model[id].symbol.is_some();
        let operators = self.model.function_ids().filter(is_operator);
        self.pick(&operators.filter(|&id| self.is_callable(id) && suits(self, id)).collect::<Vec<_>>())
    }

    pub(in crate::build) fn by_way_of_operator(&mut self, ty: Type, depth: u8) -> Option<Expr> {
        match self.any_operator(|this, id| this.model[id].result == Some(ty)) {
            Some(function) if self.chance(70) => Some(self.operator_call(function, depth)),
            _ => self.subscript_for(ty, Use::Read, depth),
        }
    }

    /// A change through `operator []`, an `op=` that follows from an operator, or a comparison.
    pub(in crate::build) fn operator_statement(&mut self) -> Option<Stmt> {
        match self.rng.u8(..5) {
            0..=2 => {
                let subscript = self.pick(&self.model.subscripts.clone())?;
                let place = self.subscript(subscript, Use::Write, 1)?;
                Some(Stmt::Expr(self.change(place, subscript.element, 1)))
            }
            3 => {
                let function = self.any_operator(|this, id| {
                    matches!(this.model[id].symbol, Some(Symbol::Overloaded(_)))
                        && this.model[id].result == Some(this.model.parameter_types(id)[0])
                })?;
                let types = self.model.parameter_types(function);
                let target = self.place(types[0], Use::Write, 1)?;
                Some(Stmt::Expr(target.update(Binary::Own(function), self.expr(types[1], 1))))
            }
            _ => {
                let has_own = |ty| self.model.data(ty).is_some_and(|data| self.model[data].equal.is_some());
                let types =
                    self.palette.iter().copied().filter(|&ty| self.model.within(ty).into_iter().any(has_own));
                let ty = self.pick(&types.collect::<Vec<_>>())?;
                let comparison = self.value_comparison(ty, 1)?;
                Some(self.show(comparison, Type::BOOL))
            }
        }
    }
}
