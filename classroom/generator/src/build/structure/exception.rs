//! Exceptions: where they are thrown, and what takes them.
//!
//! A `throw` under a random condition would fire always or never. So most are *trips*, which count down
//! a global *fuse* and throw when it reaches 0. They stand anywhere, even between two operands. `main`
//! then *drills* a statement: it runs it with a longer fuse each time, so that one trip after another fires.
//!
//! ```text
//! for (int i = 0; i < 4; i++) {
//!     fuse = i + 1;
//!     try { statement; break; } catch (Exception e) { println(e); }
//! }
//! fuse = 0;
//! ```

use crate::build::{Builder, Context};
use crate::model::{Base, ClassId, FaultKind, FuncId, FunctionKind, Home, Model, Type, VarId};
use crate::syntax::{Arm, Binary, Callee, Catch, Declaration, Expr, Literal, Pattern, Prelude, Stmt, Style};

#[derive(Clone)]
pub(in crate::build) struct Fuse {
    variable: VarId,
    /// The percentage of operands that have a trip.
    density: u8,
    /// Functions that are just a trip.
    trips: Vec<FuncId>,
}

fn print_line(value: Expr) -> Stmt {
    Stmt::Expr(Expr::prelude(Prelude::Println, [value]))
}

/// `switch (condition) { case true -> throw …; default -> value; }`
fn throw_or(condition: Expr, throw: Expr, value: Expr) -> Expr {
    let arm = |label, body| Arm { labels: vec![label], guard: None, body };
    let arms = vec![arm(Pattern::Constant(Literal::Bool(true)), throw), arm(Pattern::Wildcard, value)];
    Expr::Switch(condition.into(), arms)
}

impl Builder {
    /// `Exception`, which must be the first class and have the first function.
    pub(in crate::build) fn predefine_exception(&mut self) {
        let class = self.new_class(Vec::new());
        let [field, parameter] =
            [Home::Field(class), Home::Local].map(|home| self.variable(Type::STRING, home));
        self.model[parameter].name = field;
        self.model[class].fields.push(Declaration {
            variable: field,
            initialiser: None,
            style: Style::Plain,
        });
        let constructor = self.function(FunctionKind::Constructor(class), vec![parameter], None);
        let body = Stmt::Expr(Expr::Variable(field).assign(Expr::Variable(parameter)));
        self.model[constructor].body = Some(vec![body]);
    }

    pub(in crate::build) fn lay_fuse(&mut self) {
        let variable = self.global(Type::INT);
        self.model[variable].is_fixed = true;
        let mut fuse = Fuse { variable, density: self.one_of([1, 3, 3, 6, 10]), trips: Vec::new() };
        self.scoped(|this| {
            this.context.rank = this.model.main.0;
            for _ in 0..this.rng.u8(1..if this.model.config.fits_dos { 3 } else { 4 }) {
                let burns_out = Builder::burns_out(variable);
                let trip = this.helper(&[], None, |this, _, _| vec![this.throw_if(burns_out)]);
                fuse.trips.push(trip);
            }
        });
        self.fuse = Some(fuse);
    }

    fn is_lit(fuse: VarId) -> Expr {
        Expr::Variable(fuse).binary(Binary::Greater, Expr::int(0))
    }

    fn burns_out(fuse: VarId) -> Expr {
        let is_spent = Expr::Variable(fuse).step(-1, true).binary(Binary::Equal, Expr::int(0));
        Builder::is_lit(fuse).binary(Binary::And, is_spent)
    }

    fn throw(&mut self) -> Expr {
        let class = self.reference_type(|model, ty| model.is_throwable(ty));
        let exception = match class.and_then(|class| self.construction(class, 0)) {
            _ if self.risks(FaultKind::NilReference) && self.chance(20) => {
                Expr::Literal(Literal::Nil).cast(Type::class(ClassId(0)))
            }
            Some(exception) => exception,
            None => Expr::call(FuncId(0), [self.string_literal().binary(Binary::Add, self.disguised(0..9))]),
        };
        Expr::Throw(exception.into())
    }

    fn throw_if(&mut self, condition: Expr) -> Stmt {
        Stmt::If(condition, vec![Stmt::Expr(self.throw())], Vec::new())
    }

    /// Now and then, puts a trip before an operand or, for a value, just after it.
    pub(in crate::build) fn perhaps_tripped(&mut self, operand: Expr, ty: Type) -> Expr {
        let Some(fuse) = self.fuse.clone().filter(|fuse| self.chance(fuse.density)) else { return operand };
        let trip = Expr::call(fuse.trips[self.rng.usize(..fuse.trips.len())], []);
        let is_roomy = !self.model.config.fits_dos;
        match self.rng.u8(..6) {
            0 if is_roomy && !ty.is_pointer() => {
                throw_or(Builder::burns_out(fuse.variable), self.throw(), operand)
            }
            1 | 2 if is_roomy && ty.is_value() && !self.model.is_open(ty) => {
                let relay = self.helper(&[ty], Some(ty), |_, _, names| {
                    vec![Stmt::Expr(trip), Stmt::Return(Some(names[0].clone()))]
                });
                Expr::call(relay, [operand])
            }
            _ => trip.binary(Binary::Comma, operand),
        }
    }

    /// A `less` for a sort that throws at its first call or never, since the number of calls is open.
    pub(in crate::build) fn fragile(&mut self, comparison: Expr) -> Expr {
        let Some(fuse) = self.fuse.as_ref().map(|fuse| fuse.variable) else { return comparison };
        throw_or(Builder::is_lit(fuse), self.throw(), comparison)
    }

    pub(in crate::build) fn trip(&mut self) -> Option<Stmt> {
        let fuse = self.fuse.clone()?;
        let trip = if self.model.config.fits_dos || self.chance(60) {
            Stmt::Expr(Expr::call(self.pick(&fuse.trips)?, []))
        } else {
            self.throw_if(Builder::burns_out(fuse.variable))
        };
        Some(self.optional(trip))
    }

    pub(in crate::build) fn perhaps_trip(&mut self) -> Option<Stmt> {
        self.fuse.as_ref()?;
        self.chance(40).then(|| self.trip())?
    }

    pub(in crate::build) fn exception_statement(&mut self, depth: u8) -> Stmt {
        let inner = depth.checked_sub(1);
        self.attempt(&[
            (3, &|this| this.trip()),
            (3, &|this| this.trip_past_value()),
            (8, &|this| Some(this.try_statement(inner?))),
            (5, &|this| Some(Stmt::Defer(this.last_words(depth.saturating_sub(1))))),
            (1, &|this| {
                let condition = this.expr(Type::BOOL, 1);
                Some(this.throw_if(condition))
            }),
        ])
    }

    fn trip_past_value(&mut self) -> Option<Stmt> {
        self.scoped(|this| {
            let ty = this.value_type();
            let value = this.value_operation(ty, 1)?;
            let (declaration, variable) = this.mutable_local(ty, value);
            Some(Stmt::Block(vec![declaration, this.trip()?, this.show_all(&[variable])]))
        })
    }

    /// Makes and destroys an object that has a destructor.
    pub(in crate::build) fn destruction(&mut self) -> Option<Stmt> {
        let is_mortal = |model: &Model, ty: Type| matches!(ty.base, Base::Class(class) if !model[class].is_abstract && model.destructor(class).is_some());
        let class = self.reference_type(is_mortal)?;
        let object = self.construction(class, 0)?;
        Some(self.optional(Stmt::Expr(Expr::Destroy(object.into()))))
    }

    /// The body of a `defer` or a `finally`, which no jump may leave.
    fn last_words(&mut self, depth: u8) -> Vec<Stmt> {
        self.scoped(|this| {
            this.context = Context { targets: Vec::new(), is_sealed: true, ..this.context.clone() };
            let mut body = this.statements(0..2, depth);
            let mut locals = this.context.variables.clone();
            locals.retain(|&id| {
                let variable = this.model[id];
                variable.home != Home::Global
                    && variable.length.is_none()
                    && (variable.ty.is_simple() || variable.ty.is_value())
            });
            let shown = Vec::from_iter(this.pick(&locals));
            body.push(this.show_all(&shown));
            // It would replace an exception under way.
            if this.chance(30) {
                let condition = this.expr(Type::BOOL, 0);
                let throw = this.throw_if(condition);
                body.push(this.optional(throw));
            }
            body
        })
    }

    fn try_statement(&mut self, depth: u8) -> Stmt {
        let body = self.scoped(|this| {
            let mut body = this.statements(1..3, depth);
            if this.chance(50) {
                let condition = this.expr(Type::BOOL, 1);
                let throw = if this.rng.bool() { this.throw_if(condition) } else { Stmt::Expr(this.throw()) };
                body.push(this.optional(throw));
            } else {
                let exit = this.jump().map(|jump| Stmt::If(this.expr(Type::BOOL, 1), vec![jump], Vec::new()));
                body.extend(exit.map(|exit| this.optional(exit)));
            }
            body
        });
        let catches: Vec<Catch> =
            self.caught_types(0..3).into_iter().map(|ty| self.catch(ty, depth)).collect();
        let finally = (catches.is_empty() || self.chance(40)).then(|| self.last_words(depth));
        Stmt::Try { body, catches, finally }
    }

    /// Classes of which none covers a later one.
    fn caught_types(&mut self, count: std::ops::Range<u8>) -> Vec<Type> {
        let mut types: Vec<Type> = Vec::new();
        for _ in 0..self.rng.u8(count) {
            let is_new = |model: &Model, ty| !types.iter().any(|&earlier| model.is_subtype(ty, earlier));
            let next = self.reference_type(|model, ty| model.is_throwable(ty) && is_new(model, ty));
            types.extend(next);
        }
        types
    }

    /// Who owns the exception depends on the text, so random code never names it, and the use that makes
    /// the program its owner cannot be left out.
    fn catch(&mut self, ty: Type, depth: u8) -> Catch {
        let variable = self.variable(ty, Home::Local);
        let name = Expr::Variable(variable);
        self.scoped(|this| {
            let mut body = vec![this.glance(name.clone(), ty)];
            body.extend(this.statements(0..2, depth));
            let takes_ownership = this.chance(25);
            if takes_ownership {
                body.extend(this.dispose_of(name, ty));
            } else if this.chance(65) {
                let rethrow = Stmt::Expr(Expr::Throw(name.into()));
                let exit = match this.rng.u8(..4) {
                    0 => Stmt::Expr(this.throw()),
                    1 => this.jump().unwrap_or(rethrow),
                    _ => rethrow,
                };
                let is_certain = this.rng.bool();
                let exit = if is_certain {
                    exit
                } else {
                    Stmt::If(this.expr(Type::BOOL, 0), vec![exit], Vec::new())
                };
                body.push(this.optional(exit));
            }
            Catch { variable, takes_ownership, body }
        })
    }

    /// A use of a caught exception that leaves it to its `catch`.
    fn glance(&mut self, name: Expr, ty: Type) -> Stmt {
        let Base::Class(class) = ty.base else { unreachable!("only classes are caught") };
        self.attempt(&[
            (3, &|this| Some(this.optional(print_line(name.clone())))),
            (1, &|this| {
                let text = Expr::Interpolation(vec![this.hole(name.clone(), ty)]);
                Some(this.optional(print_line(text)))
            }),
            (1, &|this| {
                let heir = this.reference_type(|model, other| model.have_common_heir(ty, other))?;
                Some(this.show(Expr::InstanceOf(name.clone().into(), heir), Type::BOOL))
            }),
            (2, &|this| {
                let field = this.pick(&this.model.visible_fields(class))?;
                Some(this.show(Expr::Field(name.clone().into(), field), this.model[field].value_type()))
            }),
            (2, &|this| {
                let is_selector =
                    |&id: &FuncId| this.model[id].kind == FunctionKind::Selector && this.is_callable(id);
                let selector =
                    this.pick(&this.model.function_ids().filter(is_selector).collect::<Vec<_>>())?;
                let result = this.model[this.model.method(class, selector)?].result;
                let call = Expr::Call(
                    Callee::Virtual(Some(name.clone().into()), selector),
                    this.arguments(selector, 1),
                );
                Some(this.show_result(call, result))
            }),
        ])
    }

    /// Destroys an exception: at once, under another name, or in a function.
    fn dispose_of(&mut self, name: Expr, ty: Type) -> Vec<Stmt> {
        let destroy = |name: &Expr| Stmt::Expr(Expr::Destroy(name.clone().into()));
        match self.rng.u8(..3) {
            0 => vec![destroy(&name), print_line(self.string_literal())],
            1 => {
                let copy = self.variable(ty, Home::Local);
                let store = Stmt::Expr(Expr::Variable(copy).assign(name));
                vec![self.declare_plainly(copy), store, destroy(&Expr::Variable(copy))]
            }
            _ => {
                let disposer = self.helper(&[ty], None, |_, _, names| vec![destroy(&names[0])]);
                vec![Stmt::Expr(Expr::call(disposer, [name]))]
            }
        }
    }

    /// Random `catch`es seldom fit what is thrown. This one takes everything, and may pass it on.
    fn intercepted(&mut self, statement: Stmt) -> Stmt {
        let catches = vec![self.catch(Type::class(ClassId(0)), 0)];
        let finally = self.chance(50).then(|| self.last_words(0));
        Stmt::Try { body: vec![statement], catches, finally }
    }

    /// Takes whatever a statement of `main` throws, and most often drills it.
    pub(in crate::build) fn guarded(&mut self, statement: Stmt) -> Stmt {
        let (Some(fuse), Stmt::Optional(..)) = (&self.fuse, &statement) else { return statement };
        let fuse = Expr::Variable(fuse.variable);
        if statement.is_deferral() {
            return statement;
        }
        let exception = Type::class(ClassId(0));
        let statement = if self.chance(20) { self.intercepted(statement) } else { statement };
        let is_roomy = !self.model.config.fits_dos;
        let mut types = self.caught_types(0..1 + u8::from(is_roomy));
        types.retain(|&ty| ty != exception);
        let mut catches: Vec<Catch> = types.into_iter().map(|ty| self.catch(ty, 0)).collect();
        let finally = self.risks(FaultKind::UncaughtException).then(|| self.last_words(0));
        if finally.is_none() {
            let variable = self.variable(exception, Home::Local);
            let body = vec![self.optional(print_line(Expr::Variable(variable)))];
            catches.push(Catch { variable, takes_ownership: false, body });
        }
        if self.chance(20) {
            return self.optional(Stmt::Try { body: vec![statement], catches, finally });
        }
        let (passes, stride) = (Expr::int(self.rng.i64(2..8)), Expr::int(self.one_of([1, 1, 1, 2, 5])));
        let drill = self.count_to(passes, |this, pass| {
            let target = *this.context.targets.last().expect("the loop is one");
            let done = Stmt::Jump { target, continues: false, names_label: false };
            let length = pass.binary(Binary::Multiply, stride).plus(1);
            vec![
                Stmt::Expr(fuse.clone().assign(length)),
                Stmt::Try { body: vec![statement, done], catches, finally },
            ]
        });
        self.optional(Stmt::Block(vec![drill, Stmt::Expr(fuse.assign(Expr::int(0)))]))
    }
}
