//! Writes a program's own operators: their symbols' declarations, and their uses.

use super::Printer;
use super::expr::{Level, describe};
use super::layout::Item;
use crate::model::{FuncId, Subscript, Symbol};
use crate::syntax::Expr;

/// How a symbol is written.
pub(super) struct Spelling {
    pub(super) text: &'static str,
    pub(super) level: Level,
    /// The loosest levels of its operands.
    operands: [Level; 2],
    /// What follows it in its declaration, if it needs one.
    fixity: Option<&'static str>,
}

pub(super) fn spelling(symbol: Symbol) -> Spelling {
    let (text, level, operands, fixity) = match symbol {
        Symbol::Overloaded(op) => {
            let (text, own, tighter) = describe(op);
            (text, own, [own, tighter], None)
        }
        Symbol::Negate => ("-", Level::Prefix, [Level::Postfix; 2], None),
        Symbol::Complement => ("~", Level::Prefix, [Level::Prefix; 2], None),
        Symbol::Pipe => ("|>", Level::Pipe, [Level::Pipe, Level::Or], Some("left 50")),
        Symbol::Spaceship => ("<=>", Level::Spaceship, [Level::Shift; 2], Some("none 675")),
        Symbol::Join => ("<+>", Level::Sum, [Level::Sum, Level::Product], Some("left 800")),
        Symbol::Power => ("**", Level::Power, [Level::TypeTest, Level::Power], Some("right 950")),
        Symbol::Twice => ("@@", Level::Prefix, [Level::Prefix; 2], Some("prefix")),
        Symbol::Bang => ("!", Level::Postfix, [Level::Postfix; 2], Some("postfix")),
        Symbol::Subscript { .. } => ("[]", Level::Postfix, [Level::Postfix, Level::Assignment], None),
    };
    Spelling { text, level, operands, fixity }
}

impl Printer<'_> {
    pub(super) fn symbol_declarations(&mut self) {
        let model = self.model;
        for symbol in
            model.function_ids().filter(|&id| model[id].family == id).filter_map(|id| model[id].symbol)
        {
            if let Spelling { text, fixity: Some(fixity), .. } = spelling(symbol) {
                self.line(&format!("operator {text} {fixity};"));
            }
        }
    }

    /// The symbol of an operator's function, at a use.
    pub(super) fn symbol_of(&mut self, function: FuncId) -> Spelling {
        self.function_name(function);
        self.use_bare(Item::Function(function));
        spelling(self.model[function].symbol.expect("it is an operator"))
    }

    pub(super) fn operation(&mut self, function: FuncId, operands: &[Expr], call: &Expr) {
        let Spelling { text, level, operands: levels, .. } = self.symbol_of(function);
        match operands {
            [left, right] => self.infix(text, call, [(left, levels[0]), (right, levels[1])]),
            _ if level == Level::Prefix => self.prefixed(text, call, &operands[0], levels[0]),
            _ => self.suffixed(&operands[0], levels[0], text, call),
        }
    }

    pub(super) fn subscript(&mut self, subject: &Expr, subscript: Subscript, indices: &[Expr], of: &Expr) {
        for function in [subscript.reading, subscript.changing] {
            self.function_name(function);
        }
        self.suffixed(subject, Level::Postfix, "[", of);
        self.list(indices, |printer, index| printer.operand(index, Level::Assignment));
        self.write("]");
    }
}
