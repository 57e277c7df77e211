//! From a type as it is written to the type that it means.

use oedc_syntax::ast::{Name, TypeBase, TypeName};
use oedc_syntax::{Code, Feature};

use crate::state::{Checker, Entity};
use crate::typed::{Base, Type};

impl Checker<'_> {
    pub(crate) fn type_named(&mut self, name: Name) -> Type {
        let Some(&base) = self.tables.types.get(&name.symbol) else {
            self.unknown_type(name);
            return Type::ERROR;
        };
        self.refer(name.span, Entity::Type(base));
        if self.program.name(name) == "System" {
            self.require(Feature::System, name.span);
            self.tables.system_is_a_type = true;
        }
        Type::of(base)
    }

    /// The type of a variable, a parameter or a cast.
    pub(crate) fn value_type(&mut self, name: TypeName) -> Type {
        let base = match name.base {
            TypeBase::Bool => Base::Bool,
            TypeBase::Char => Base::Char,
            TypeBase::Int => Base::Int,
            TypeBase::Double => Base::Double,
            TypeBase::Named(symbol) => self.type_named(Name { symbol, span: name.span }).base,
            TypeBase::Void | TypeBase::Var | TypeBase::Constructor | TypeBase::Destructor => {
                let message = match name.base {
                    TypeBase::Var => {
                        "`var` declares only a local with an initialiser, as in `var x = 1;`".into()
                    }
                    TypeBase::Void if name.depth > 0 => {
                        "there is no `void*`; any pointer casts to `char*`".into()
                    }
                    _ => format!("`{}` is not the type of a value", self.sources.text(name.span)),
                };
                self.error(Code::BadDeclaration, name.span, message);
                Base::Error
            }
        };
        let ty = if base == Base::Error { Type::ERROR } else { Type { base, depth: name.depth } };
        if ty.is_pointer() && ty.holds_references() {
            self.require(Feature::ObjectArray, name.span);
        }
        ty
    }
}
