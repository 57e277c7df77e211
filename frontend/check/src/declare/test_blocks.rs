//! `test` blocks. They are no part of the program, but an editor wants their errors and their names.

use oedc_syntax::Span;
use oedc_syntax::ast::{self, Item, Name};

use crate::state::{Checker, Context, Environment};
use crate::typed::{FunctionKind, Owner, Type};

impl<'a> Checker<'a> {
    pub(crate) fn check_test_blocks(&mut self) {
        for (items, environment) in self.top_levels() {
            self.environment = environment;
            for (item, syntax) in (items.start as u32..).zip(&self.tree.items[items]) {
                if let (Item::Test(test), false) = (syntax, self.is_in_library_code()) {
                    self.test_block(test, item);
                }
            }
        }
        self.environment = Environment::top_level(self.tree, Owner::Program);
    }

    /// It is checked as a function that nothing can call.
    fn test_block(&mut self, test: &'a ast::Test, item: u32) {
        let keyword = Span { end: test.span.start + "test".len() as u32, ..test.span };
        let name = Name { symbol: self.program.symbols.intern("the test"), span: keyword };
        let id =
            self.new_function(name, FunctionKind::Static, self.environment.package, Vec::new(), Type::VOID);
        let context = Context {
            function: Some(id),
            position: u32::MAX,
            is_muted: test.is_damaged,
            item,
            ..Context::default()
        };
        self.within(context, |checker| {
            let known = checker.diagnostics.len();
            let body = checker.with_parameters(id, test.span.end, |checker| checker.statement(test.body));
            checker.finish_body(id, body, known);
        });
    }
}
