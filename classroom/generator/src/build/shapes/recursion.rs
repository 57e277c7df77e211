//! Recursion: the forms that an optimiser turns into loops, and descents as deep as the language allows.

use crate::build::Builder;
use crate::model::{Descent, FuncId, Home, Type};
use crate::syntax::{Binary, Callee, Expr, Stmt};

/// The language promises room for a million small frames. The rest is for the callers.
const DEEPEST: i64 = 990_000;

impl Builder {
    /// A base case, some work, and then a tail call, an accumulation, or two calls.
    pub(in crate::build) fn recursion(&mut self, function: FuncId) -> Vec<Stmt> {
        let remaining = Expr::Variable(self.model[function].parameters[0]);
        let is_done = remaining.clone().binary(Binary::Less, Expr::int(self.rng.i64(1..3)));
        let base = Stmt::If(is_done, vec![self.return_statement()], Vec::new());
        let mut body = vec![self.optional(base)];
        body.extend(self.statements(0..3, 1));
        let again = |this: &mut Builder, less| {
            let mut arguments = this.arguments(function, 1);
            arguments[0] = remaining.clone().binary(Binary::Subtract, Expr::int(less));
            Expr::Call(Callee::Named(function), arguments)
        };
        let call = again(self, 1);
        let last = match (self.model[function].result, self.rng.u8(..4)) {
            (None, 0 | 1) => Stmt::Expr(call),
            (None, _) => {
                Stmt::Block(vec![Stmt::Expr(call), self.show_anything(), Stmt::Expr(again(self, 2))])
            }
            (Some(ty @ (Type::INT | Type::DOUBLE)), shape @ 1..) => {
                let op = self.kernel_operator(ty);
                Stmt::Return(Some(match shape {
                    1 => self.expr(ty, 1).binary(op, call),
                    2 => call.binary(op, self.expr(ty, 1)),
                    _ => call.binary(op, again(self, 2)),
                }))
            }
            (Some(_), _) => Stmt::Return(Some(call)),
        };
        body.push(self.optional(last));
        body
    }

    /// A very deep recursion with a small frame, whose last few levels call functions with big ones.
    /// It overflows the stack if the compiler merges those frames into its own.
    ///
    /// ```text
    /// int walk(int n) {
    ///     if (n < 1) return 7;
    ///     int below = walk(n - 1);
    ///     if (n > 3) return below - n;
    ///     below += table(n); below += table(n + 1); …
    ///     return below;
    /// }
    /// ```
    pub(in crate::build) fn descent(&mut self) -> Option<Stmt> {
        if !std::mem::take(&mut self.owes_descent) {
            return None;
        }
        let tables: Vec<FuncId> = (0..self.rng.u8(1..4)).map(|_| self.table_function()).collect();
        let descent = Descent { busy: self.rng.i64(1..4), op: self.one_of([Binary::Add, Binary::Subtract]) };
        let walk = self.helper(&[Type::INT], Some(Type::INT), |this, walk, names| {
            let level = &names[0];
            let is_done = level.clone().binary(Binary::Less, Expr::int(1));
            let start = Expr::Literal(this.literal(Type::INT));
            let deeper = Expr::call(walk, [level.clone().binary(Binary::Subtract, Expr::int(1))]);
            let (declaration, below) = this.local(Type::INT, None);
            let is_idle = level.clone().binary(Binary::Greater, Expr::int(descent.busy));
            let mut body = vec![
                Stmt::return_if(is_done, start),
                declaration,
                Stmt::Expr(below.clone().assign(deeper)),
                Stmt::return_if(is_idle, below.clone().binary(descent.op, level.clone())),
            ];
            for offset in 0..this.rng.i64(5..15) {
                let table = tables[this.rng.usize(..tables.len())];
                let value = Expr::call(table, [level.clone().binary(Binary::Add, Expr::int(offset))]);
                let op = this.one_of([Binary::Add, Binary::Subtract]);
                body.push(this.optional(Stmt::Expr(below.clone().update(op, value))));
            }
            body.push(Stmt::Return(Some(below)));
            body
        });
        self.model[walk].descent = Some(descent);
        let depth = DEEPEST.min(self.model.max_int()) - self.rng.i64(0..1000);
        Some(self.show(Expr::call(walk, [Expr::hidden(depth)]), Type::INT))
    }

    /// A short function with a local array, which it indexes so that the array must stay in memory.
    fn table_function(&mut self) -> FuncId {
        let bytes = self.one_of([48, 64, 96, 112, 128, 128, 200, 4000]);
        let length = bytes * 8 / i64::from(self.model.config.int_bits);
        self.helper(&[Type::INT], Some(Type::INT), |this, _, names| {
            let table = this.variable(Type::INT, Home::Local);
            this.model[table].length = Some(length as usize);
            let cell =
                |key: Expr| Expr::Variable(table).index(key.binary(Binary::Remainder, Expr::int(length)));
            let store = cell(names[0].clone()).assign(this.expr(Type::INT, 0));
            let key = names[0].clone().binary(Binary::Multiply, Expr::int(this.rng.i64(1..4)));
            vec![this.declare_plainly(table), this.optional(Stmt::Expr(store)), Stmt::Return(Some(cell(key)))]
        })
    }
}
