//! From a type as it is written to the type that it means. What each name in it stands for is found in `names::types`.

use oedc_syntax::ast::{CompoundType, Name, Symbol, TypeBase, TypeName};
use oedc_syntax::{Code, Diagnostic, Feature, Span, limits};

use crate::state::{Alias, Checker, Definition, Qualifier};
use crate::typed::{Base, Form, Signature, Type};

impl Checker<'_> {
    /// The type that a name stands for, with the type arguments that follow it.
    pub(crate) fn applied_type(&mut self, name: Name, arguments: &[TypeName]) -> Type {
        let meaning = self.meaning_of(None, name, arguments);
        self.as_type(meaning, name)
    }

    fn as_type(&mut self, meaning: Qualifier, name: Name) -> Type {
        match meaning {
            Qualifier::Type(ty) => {
                self.tables.system_is_a_type |= self.tables.system.map(Base::Class) == Some(ty.base);
                return ty;
            }
            Qualifier::Generic(id) => {
                _ = self.has_type_arguments(
                    name,
                    self.on_demand.generics[id].syntax.type_parameters().len(),
                    0,
                )
            }
            _ => self.error(
                Code::UnknownType,
                name.span,
                format!("`{}` is a package, not a type", self.program.name(name)),
            ),
        }
        Type::ERROR
    }

    pub(crate) fn type_named(&mut self, name: Name) -> Type {
        self.applied_type(name, &[])
    }

    /// Reports a wrong number of them.
    pub(crate) fn has_type_arguments(&mut self, name: Name, wanted: usize, given: usize) -> bool {
        let word = self.program.name(name);
        let message = match wanted {
            _ if wanted == given => return true,
            0 => format!("`{word}` is not generic, and takes no type arguments"),
            1 => format!("`{word}` takes one type argument, as in `{word}<int>`"),
            _ => format!(
                "`{word}` takes {wanted} type arguments, as in `{word}<{}>`",
                vec!["int"; wanted].join(", ")
            ),
        };
        self.error(Code::BadTypeArguments, name.span, message);
        false
    }

    pub(crate) fn resolve_alias(&mut self, definition: Definition, name: Name) -> Type {
        let Definition::Alias(id) = definition else { return Type::ERROR };
        let ty = match std::mem::replace(&mut self.on_demand.aliases[id], Alias::Resolving) {
            Alias::Resolved(ty) => ty,
            Alias::Unresolved(syntax, environment) => {
                // A type that it names may name it in turn, so that type's members must wait.
                let could_complete = std::mem::take(&mut self.on_demand.may_complete);
                let ty = self.elsewhere(environment, |checker| checker.value_type(syntax.ty));
                self.on_demand.may_complete = could_complete;
                ty
            }
            Alias::Resolving => {
                let message = format!("the alias `{}` stands for itself", self.program.name(name));
                self.report(
                    Diagnostic::new(Code::RecursiveType, name.span, message)
                        .help("a type that contains itself is a `record` or a `union`"),
                );
                Type::ERROR
            }
        };
        self.on_demand.aliases[id] = Alias::Resolved(ty);
        self.complete_types();
        ty
    }

    /// The type of a result, which may be `void`.
    pub(crate) fn result_type(&mut self, name: TypeName) -> Type {
        if (name.base, name.depth) == (TypeBase::Void, 0) { Type::VOID } else { self.value_type(name) }
    }

    /// The type of a variable, a parameter or a cast.
    pub(crate) fn value_type(&mut self, name: TypeName) -> Type {
        let beneath = match name.base {
            TypeBase::Bool => Type::BOOL,
            TypeBase::Char => Type::CHAR,
            TypeBase::Int => Type::INT,
            TypeBase::Long => Type::LONG,
            TypeBase::Double => Type::DOUBLE,
            TypeBase::String => Type::STRING,
            TypeBase::Named(symbol) => self.type_named(Name { symbol, span: name.span }),
            TypeBase::Compound(id) => self.compound_type(&self.ast.types[id], name.span),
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
                Type::ERROR
            }
        };
        let ty = self.pointers_to(beneath, name.depth, name.span);
        if ty.is_pointer() && ty.holds_references() {
            self.require(Feature::ObjectArray, name.span);
        }
        ty
    }

    pub(crate) fn pointers_to(&mut self, ty: Type, stars: u8, at: Span) -> Type {
        match ty.depth.checked_add(stars).filter(|&depth| depth <= limits::POINTER_DEPTH) {
            _ if ty.is_error() => ty,
            Some(depth) => Type { depth, ..ty },
            None => {
                self.error(Code::LimitExceeded, at, "this pointer type has too many `*`s");
                Type::ERROR
            }
        }
    }

    fn compound_type(&mut self, syntax: &CompoundType, at: Span) -> Type {
        match syntax {
            CompoundType::Array(element) => {
                let element = self.value_type(*element);
                self.array_of(element, at)
            }
            CompoundType::Tuple(parts) => {
                let types: Vec<_> = parts.iter().map(|&(ty, _)| self.value_type(ty)).collect();
                self.check_distinct("the part", parts.iter().filter_map(|&(_, name)| name));
                let names: Vec<_> = parts.iter().map(|(_, name)| name.map(|name| name.symbol)).collect();
                self.make_type(Form::Tuple, &types, &names, at)
            }
            CompoundType::Function(parameters, result) => {
                let parameters =
                    parameters.iter().map(|&(by_ref, ty)| (self.value_type(ty), by_ref)).collect();
                let result = self.result_type(*result);
                self.function_type(&Signature { parameters, result }, at)
            }
            CompoundType::Applied(name, arguments) => self.applied_type(*name, arguments),
            CompoundType::Member(outer, name, arguments) => {
                let scope = self.scope_named(*outer);
                let meaning = self.meaning_of(Some(scope), *name, arguments);
                self.as_type(meaning, *name)
            }
            _ => unreachable!("the parser makes no other type"),
        }
    }

    pub(crate) fn check_distinct(&mut self, what: &str, names: impl Iterator<Item = Name>) {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.duplicate(what, name, first);
            }
        }
    }

    pub(crate) fn array_of(&mut self, element: Type, at: Span) -> Type {
        self.make_type(Form::Array, &[element], &[], at)
    }

    pub(crate) fn function_type(&mut self, signature: &Signature, at: Span) -> Type {
        let (mut parts, modes): (Vec<_>, Vec<_>) = signature.parameters.iter().copied().unzip();
        parts.push(signature.result);
        self.make_type(Form::Function(modes.into()), &parts, &[], at)
    }

    /// Inference and generics can nest a type deeper than any that is written, so the limit is tested here too.
    pub(crate) fn make_type(
        &mut self,
        form: Form,
        parts: &[Type],
        names: &[Option<Symbol>],
        at: Span,
    ) -> Type {
        let is_tuple = form == Form::Tuple;
        let ty = self.program.shapes.intern(form, parts, names);
        if self.program.shapes.of(ty).is_some_and(|shape| shape.depth > limits::TYPE_DEPTH) {
            self.error(
                Code::LimitExceeded,
                at,
                format!("this type is nested deeper than the limit of {}", limits::TYPE_DEPTH),
            );
            return Type::ERROR;
        } else if is_tuple {
            let at = self
                .environment
                .reason
                .as_ref()
                .and_then(|reason| reason.chain().last())
                .map_or(at, |outermost| outermost.at);
            self.on_demand.tuples.entry(ty).or_insert(at);
        }
        ty
    }
}
