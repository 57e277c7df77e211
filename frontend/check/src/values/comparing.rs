//! Equality, order and hashes of values, part by part.
//!
//! ```text
//! a == b   on a record     @equal(a, b)  { return a.x == b.x && a.y == b.y; }
//! a < b    on a tuple      @order(a, b) < 0
//! ```

use oedc_quads::{Comparison, Const};
use oedc_syntax::{Code, Diagnostic, Span};

use super::synthesis::only_if;
use crate::state::{Checker, Derived};
use crate::typed::{Base, ExprId, ExprKind, Primitive, StmtKind, Type};

impl Checker<'_> {
    /// Compares two values of one type, which allows this comparison.
    pub(crate) fn compare(&mut self, op: Comparison, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let ty = self.type_of(left);
        if !ty.is_value() {
            return self.push(ExprKind::Compare(op, left, right), Type::BOOL, at);
        } else if ty == Type::ANY || self.program.shapes.is_function(ty) {
            // One side is `nil`, whose tag is its own.
            let (left, right) = (self.tag(left, at), self.tag(right, at));
            return self.push(ExprKind::Compare(op, left, right), Type::BOOL, at);
        } else if !matches!(op, Comparison::Equal | Comparison::NotEqual) {
            let order = self.order(left, right, at);
            return self.compare_with(op, order, 0, at);
        }
        let equal = self.equal(left, right, at);
        self.negated_unless(op == Comparison::Equal, equal, at)
    }

    /// `==` or `!=` between a `char*` and a string. `NULL` equals none.
    pub(crate) fn compare_chars(&mut self, op: Comparison, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let equal = self.call_prelude("equalChars", &[left, right], at);
        self.negated_unless(op == Comparison::Equal, equal, at)
    }

    pub(crate) fn negated_unless(&mut self, keeps: bool, condition: ExprId, at: Span) -> ExprId {
        if keeps { condition } else { self.push_unless_faulty(ExprKind::Not(condition), Type::BOOL, at) }
    }

    /// By the built-in rule, whatever `==` the type itself has.
    pub(crate) fn equal(&mut self, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let ty = self.type_of(left);
        let is_bare_case = |expr: ExprId| matches!(&self.program.exprs[expr].kind, ExprKind::Construct { parts, .. } if parts.is_empty());
        match () {
            () if !ty.is_value() => {
                self.push(ExprKind::Compare(Comparison::Equal, left, right), Type::BOOL, at)
            }
            () if self.item_type(ty).is_some() => self.call_prelude("equalItems", &[left, right], at),
            () if self.program.union(ty).is_some() && (is_bare_case(left) || is_bare_case(right)) => {
                let (left, right) = (self.tag(left, at), self.tag(right, at));
                self.equal(left, right, at)
            }
            () if self.has_parts(ty) => self.call_derived(Derived::Equality, ty, vec![left, right], at),
            () => self.lacks(ty, "has no `==`, except with `nil`", at),
        }
    }

    /// Less than, equal to or greater than 0.
    pub(crate) fn order(&mut self, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let ty = self.type_of(left);
        match () {
            () if self.item_type(ty).is_some() => self.call_prelude("orderItems", &[left, right], at),
            () if self.program.shapes.tuple(ty).is_some() => {
                self.call_derived(Derived::Order, ty, vec![left, right], at)
            }
            () => self.call_prelude("orderByLess", &[left, right], at),
        }
    }

    /// `<`, or else a `panic`: the library cannot know whether a `Heap` will be given an order of its own.
    pub(crate) fn less_if_ordered(&mut self, left: ExprId, right: ExprId, at: Span) -> ExprId {
        let ty = self.type_of(left);
        if self.is_ordered(ty, at) {
            return self.call_prelude("isLess", &[left, right], at);
        }
        let message = format!("`{}` has no `<`; make the heap with `heapBy`", self.type_name(ty));
        let message = self.text(message.as_bytes(), at);
        let failure = self.call_prelude("panic", &[message], at);
        self.convert(failure, Type::BOOL)
    }

    fn is_ordered(&mut self, ty: Type, at: Span) -> bool {
        let parts = self
            .item_type(ty)
            .map(|item| vec![item])
            .or_else(|| self.program.shapes.tuple(ty).map(<[Type]>::to_vec));
        match parts {
            Some(parts) => {
                parts.into_iter().all(|part| oedc_syntax::with_stack(|| self.is_ordered(part, at)))
            }
            None => ty.is_pointer() || ty.rank().is_some() || ty == Type::BOOL || self.has_own_order(ty, at),
        }
    }

    pub(crate) fn hash(&mut self, value: ExprId, at: Span) -> ExprId {
        if let Some(own) = self.own_hash(value, at) {
            return own;
        }
        let ty = self.type_of(value);
        match ty.base {
            _ if ty.is_pointer() || ty.is_reference() => {
                self.push(ExprKind::Primitive(Primitive::Identity, [value].into()), Type::INT, at)
            }
            Base::Bool | Base::Char | Base::Int | Base::Enum(_) => {
                self.push(ExprKind::Convert(value), Type::INT, at)
            }
            Base::Long | Base::Double => self.call_prelude("hashNumber", &[value], at),
            _ if self.item_type(ty).is_some() => self.call_prelude("hashItems", &[value], at),
            _ if self.has_parts(ty) => self.call_derived(Derived::Hash, ty, vec![value], at),
            _ => self.lacks(ty, "has no hash", at),
        }
    }

    /// Whether it is a tuple, a record or a union.
    pub(super) fn has_parts(&self, ty: Type) -> bool {
        self.program.shapes.tuple(ty).is_some() || self.program.shapes.data(ty).is_some()
    }

    fn lacks(&mut self, ty: Type, what: &str, at: Span) -> ExprId {
        if ty.is_error() {
            self.invalid()
        } else {
            self.fail(Diagnostic::new(Code::BadOperands, at, format!("`{}` {what}", self.type_name(ty))))
        }
    }

    pub(super) fn equality_of_parts(&mut self, left: ExprId, right: ExprId, at: Span) -> Vec<StmtKind> {
        let [no, yes] =
            [false, true].map(|truth| self.push(ExprKind::Const(Const::Bool(truth)), Type::BOOL, at));
        let mut statements = Vec::new();
        if self.program.union(self.type_of(left)).is_some() {
            let tags = ExprKind::Compare(Comparison::NotEqual, self.tag(left, at), self.tag(right, at));
            statements.push(only_if(self.push(tags, Type::BOOL, at), StmtKind::Return(Some(no)), at));
        }
        statements.extend(self.for_each_case(&[left, right], at, |checker, _, parts| {
            let tests: Vec<_> = parts
                .iter()
                .map(|pair| {
                    checker
                        .own_equality(pair[0], pair[1], at)
                        .unwrap_or_else(|| checker.equal(pair[0], pair[1], at))
                })
                .collect();
            vec![StmtKind::Return(Some(checker.all_of(tests, at).unwrap_or(yes)))]
        }));
        statements
    }

    pub(super) fn order_of_parts(&mut self, left: ExprId, right: ExprId, at: Span) -> Vec<StmtKind> {
        self.for_each_case(&[left, right], at, |checker, _, parts| {
            let mut statements = Vec::new();
            for pair in parts {
                let variable = checker.hidden(Type::INT, at);
                checker.program.variables[variable].initialiser = Some(checker.order(pair[0], pair[1], at));
                let order = checker.local(variable, at);
                let differs = checker.compare_with(Comparison::NotEqual, order, 0, at);
                statements.extend([
                    StmtKind::Declare(vec![variable]),
                    only_if(differs, StmtKind::Return(Some(order)), at),
                ]);
            }
            statements.push(StmtKind::Return(Some(checker.int(0, at))));
            statements
        })
    }

    pub(super) fn hash_of_parts(&mut self, value: ExprId, at: Span) -> Vec<StmtKind> {
        self.for_each_case(&[value], at, |checker, case, parts| {
            let start = checker.int(case as i64, at);
            let hash = parts.iter().fold(start, |hash, part| {
                let part = checker.hash(part[0], at);
                checker.call_prelude("hashAfter", &[hash, part], at)
            });
            vec![StmtKind::Return(Some(hash))]
        })
    }
}
