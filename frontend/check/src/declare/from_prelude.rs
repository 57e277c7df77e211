//! Declares a name of the prelude when it is first looked up, and calls the prelude on the checker's behalf.

use oedc_quads::{Fault, Library};
use oedc_syntax::Span;
use oedc_syntax::ast::{Item, Name, Symbol};

use super::types::Unlinked;
use crate::state::{Call, Checker, Definition, Environment, Lookup, Round, Tier, TypeSyntax};
use crate::typed::{ExprId, FunctionKind, Owner, Primitive, Type};

/// What a prototype of the prelude stands for.
pub(super) fn primitive(name: &str) -> Option<FunctionKind> {
    Some(FunctionKind::Primitive(match name {
        "elements" => Primitive::Elements,
        "unshare" => Primitive::Unshare,
        "reserve" => Primitive::Reserve,
        "setLength" => Primitive::SetLength,
        "moveElements" => Primitive::MoveElements,
        "take" => Primitive::Take,
        "put" => Primitive::Put,
        "isLent" => Primitive::IsLent,
        "failAssertion" => Primitive::Fail(Fault::AssertionFailed),
        "failPanic" => Primitive::Fail(Fault::Panic),
        "failNull" => Primitive::Fail(Fault::NullPointer),
        "failNegative" => Primitive::Fail(Fault::NegativeArraySize),
        "failMemory" => Primitive::Fail(Fault::OutOfMemory),
        "failMissing" => Primitive::Fail(Fault::MissingKey),
        "failBounds" => Primitive::Fail(Fault::OutOfBounds),
        "lessIfOrdered" => Primitive::LessIfOrdered,
        "failIndex" => Primitive::FailIndex,
        "failUncaught" => Primitive::FailUncaught,
        "startThread" => Primitive::StartThread,
        "printAsLine" => Primitive::PrintLine,
        "className" => Primitive::ClassName,
        "appendText" => Primitive::AppendText,
        "order" => Primitive::Order,
        "hashOf" => Primitive::Hash,
        _ => {
            let named = |library: &&Library| {
                name.strip_prefix("raw").is_some_and(|name| name.eq_ignore_ascii_case(library.name()))
            };
            return Library::PRIMITIVES
                .iter()
                .chain(Library::SYSTEM)
                .chain(Library::THREADS)
                .find(named)
                .copied()
                .map(FunctionKind::Library);
        }
    }))
}

impl<'a> Checker<'a> {
    /// Enters all that the prelude declares with this name.
    pub(crate) fn load(&mut self, symbol: Symbol) {
        let Some(prelude) = self.prelude else { return };
        if std::mem::replace(&mut self.on_demand.is_loaded[symbol], true) {
            return;
        }
        for &(_, number) in prelude.find(&self.program.symbols[symbol]) {
            if !self.on_demand.loaded_declarations.insert(number) {
                continue;
            }
            let ast = prelude.parse(number, self.sources, &mut self.program.symbols);
            self.elsewhere(Environment::top_level(ast, Owner::Prelude), |checker| {
                checker.declare_late(&ast.items)
            });
        }
    }

    fn declare_late(&mut self, items: &'a [Item]) {
        let mut unlinked = Unlinked::default();
        self.name_levels(vec![(items, self.environment.clone())], &mut unlinked);
        self.link_types(unlinked);
        // A plain type's members may name a type that has no number yet, and so must wait like a copy's.
        let syntax = match &items[0] {
            Item::Class(class) => Some(TypeSyntax::Class(class)),
            Item::Data(data) if data.type_parameters.is_empty() => Some(TypeSyntax::Data(data)),
            _ => None,
        };
        match (syntax, self.declared_by(&items[0])) {
            (Some(syntax), Some(Definition::Type(ty))) => {
                let home = self.owner_of(ty).expect("it has members");
                self.on_demand.incomplete.push((syntax, self.environment.at_home(home)));
            }
            _ => self.declare_item(&items[0]),
        }
        self.complete_types();
    }

    /// Whether only the library may use this name, and the code being checked is the program's.
    pub(crate) fn is_kept_private(&self, symbol: Symbol) -> bool {
        let name = &self.program.symbols[symbol];
        !self.is_in_library_code()
            && self
                .prelude
                .is_some_and(|prelude| !prelude.find(name).is_empty() && !prelude.offers(name, self.sources))
    }

    /// What a name of a type means in the prelude, whatever the program declares.
    pub(crate) fn prelude_type(&mut self, name: &str) -> Definition {
        let symbol = self.program.symbols.intern(name);
        self.load(symbol);
        self.tables.types[&(Owner::Prelude, symbol)].definition
    }

    pub(crate) fn range_type(&mut self) -> Type {
        let Definition::Type(ty) = self.prelude_type("Range") else {
            unreachable!("`Range` is a plain record")
        };
        ty
    }

    /// Calls a function of the prelude, which may be a private one. A `byref` argument is given as an l-value.
    pub(crate) fn call_prelude(&mut self, name: &str, arguments: &[ExprId], at: Span) -> ExprId {
        let name = Name { symbol: self.program.symbols.intern(name), span: at };
        let functions = self.look_up(Lookup::DeclaredIn(Owner::Prelude), name.symbol);
        let tiers = [Tier { functions, round: Round::Prelude, has_object: false, takes_receiver: false }]
            .into_iter()
            .collect();
        let arguments = arguments.iter().map(|&argument| argument.into()).collect();
        self.finish_call(&Call::plain(name, tiers, arguments), None)
    }
}
