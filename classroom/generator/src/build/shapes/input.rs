//! Reading text: lines into buffers that may be too short, and bytes up to the end of the input.

use crate::build::{Builder, SHORT_ARRAY};
use crate::model::{Home, Type};
use crate::syntax::{Binary, Expr, Library, Reading, Stmt, Unary};

impl Builder {
    pub(in crate::build) fn any_character(&mut self) -> Expr {
        Expr::Read(Reading::Char(self.one_of([b'x', b'7', b'-', b' ', b'\t', b'\n', b'\n', 200])))
    }

    pub(in crate::build) fn read_line(&mut self) -> Stmt {
        let buffer = self.variable(Type::CHAR, Home::Local);
        self.model[buffer].length = Some(SHORT_ARRAY);
        let line = self.one_of(["", "x", "12 34", " lead", "seven77", "rather too long"]);
        let size = self.disguised(2..SHORT_ARRAY as i64 + 1);
        Stmt::Block(self.scoped(|this| {
            vec![
                this.declare_plainly(buffer),
                Stmt::Expr(Expr::library(Library::ReadString(line), [size, Expr::Variable(buffer)])),
                Stmt::Expr(Expr::library(Library::WriteString, [Expr::Variable(buffer)])),
            ]
        }))
    }

    /// Reads all that is left of the input, and then some more.
    pub(in crate::build) fn drain_input(&mut self) -> Stmt {
        let at_end = Expr::Read(Reading::IsAtEnd { after: self.rng.u8(..5) });
        let read = |this: &mut Builder| {
            if this.chance(30) {
                return this.read_line();
            }
            let character = this.any_character();
            this.show(character, Type::CHAR)
        };
        let control = |_: &mut Builder, counter: Expr| {
            let has_more = Expr::Unary(Unary::Not, at_end.into());
            let condition = has_more.binary(Binary::And, counter.clone().binary(Binary::Less, Expr::int(9)));
            (condition, Some(counter.step(1, false)))
        };
        let drain = self.counted(Expr::int(0), control, |this, _| vec![read(this)]);
        let block = Stmt::Block(vec![drain, read(self)]);
        self.optional(block)
    }
}
