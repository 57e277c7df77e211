//! Who may use what.
//!
//! `private` at the top level means "within this package". On a member it means "within the outermost type
//! around it", so nested types see each other's, and only from the package that declares it, so an extension
//! elsewhere does not.

use oedc_quads::RefType;
use oedc_syntax::{Code, Diagnostic, Span};

use crate::state::Checker;
use crate::typed::{Access, FunctionId, Owner, VariableId};

impl Checker<'_> {
    /// Whether the code in hand may use what `owner` has with this access, and `package` declares.
    pub(crate) fn can_use(&self, access: Access, owner: Owner, package: Owner) -> bool {
        // All the copies of a generic type were written as one.
        let outermost = |innermost| self.enclosing(innermost).last().map(|outer| self.as_written(outer));
        let inherits = |home| matches!((home, owner), (Owner::Class(class), Owner::Class(owner)) if self.program.is_instance(class, RefType::Class(owner)));
        match access {
            Access::Public => true,
            // What is private to the prelude is never found from outside the library.
            _ if owner == Owner::Prelude => true,
            Access::Protected if self.homes().any(inherits) => true,
            _ => {
                package == self.environment.package
                    && (owner.is_top_level() || outermost(owner) == outermost(self.environment.home))
            }
        }
    }

    pub(crate) fn can_use_variable(&self, id: VariableId) -> bool {
        let variable = &self.program.variables[id];
        self.can_use(variable.access, variable.owner, variable.package)
    }

    pub(crate) fn can_use_function(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        self.can_use(function.access, function.owner, function.package)
    }

    pub(crate) fn inaccessible(&self, what: &str, access: Access, at: Span, declared: Span) -> Diagnostic {
        let word = if access == Access::Private { "private" } else { "protected" };
        Diagnostic::new(Code::Inaccessible, at, format!("`{what}` is {word}"))
            .related(declared, "declared here")
    }
}
