//! Types and declarations as messages spell them.

use crate::state::Checker;
use crate::typed::{Base, FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

impl Checker<'_> {
    pub(crate) fn type_name(&self, ty: Type) -> String {
        self.program.type_name(ty)
    }

    /// As in "an `int`" or "a `string`".
    pub(crate) fn a_type(&self, ty: Type) -> String {
        let name = self.type_name(ty);
        let article = if name.starts_with(|first| "AEIOaeio".contains(first)) { "an" } else { "a" };
        format!("{article} `{name}`")
    }

    /// The type that something is a member of.
    pub(crate) fn container(&self, owner: Owner) -> Option<Base> {
        match owner {
            Owner::Class(class) => Some(Base::Class(class)),
            Owner::Interface(interface) => Some(Base::Interface(interface)),
            Owner::Library => Some(Base::Class(self.system())),
            Owner::Data(data) => Some(self.program.data[data].ty.base),
            Owner::Enum(id) => Some(Base::Enum(id)),
            _ => None,
        }
    }

    /// The owner of a type's members.
    pub(crate) fn owner_of(&self, ty: Type) -> Option<Owner> {
        match (ty.base, ty.depth) {
            (Base::Class(class), 0) => Some(Owner::Class(class)),
            (Base::Interface(interface), 0) => Some(Owner::Interface(interface)),
            (Base::Enum(id), 0) => Some(Owner::Enum(id)),
            _ => self.program.shapes.data(ty).map(Owner::Data),
        }
    }

    /// `Class.`, or nothing.
    pub(crate) fn prefix(&self, owner: Owner) -> String {
        self.container(owner).map(|base| self.type_name(Type::of(base)) + ".").unwrap_or_default()
    }

    /// Such as `int Stack.push(int value)`.
    pub(crate) fn describe(&self, id: FunctionId) -> String {
        let function = &self.program.functions[id];
        let is_mutating =
            function.receiver.is_some_and(|this| self.program.variables[this].kind == VariableKind::ByRef);
        let head = match function.kind {
            FunctionKind::Constructor => format!("constructor {}", self.prefix(function.owner)),
            FunctionKind::Destructor => format!("destructor {}", self.prefix(function.owner)),
            FunctionKind::Case(_) => String::new(),
            _ if function.loans.is_some() => format!(
                "{}byref {} {}",
                if is_mutating { "mutating " } else { "" },
                self.type_name(function.result.pointee().unwrap_or(Type::ERROR)),
                self.prefix(function.owner)
            ),
            _ => format!(
                "{}{} {}",
                if is_mutating { "mutating " } else { "" },
                self.type_name(function.result),
                self.prefix(function.owner)
            ),
        };
        let parameter = |&id: &VariableId| self.describe_parameter(id, self.program.variables[id].ty);
        let parameters: Vec<_> = function.parameters.iter().map(parameter).collect();
        format!(
            "{head}{}({})",
            self.program.applied_name(function.name, &function.type_arguments).trim_start_matches("byref "),
            parameters.join(", ")
        )
    }

    pub(crate) fn describe_parameter(&self, id: VariableId, ty: Type) -> String {
        let parameter = &self.program.variables[id];
        let mode = if parameter.kind == VariableKind::ByRef { "byref " } else { "" };
        let label =
            parameter.label.map(|label| format!("{}: ", self.program.name(label))).unwrap_or_default();
        format!("{label}{mode}{} {}", self.type_name(ty), self.program.name(parameter.name))
    }

    pub(crate) fn how_to_construct(&self, ty: Type) -> String {
        if let Some(data) = self.program.shapes.data(ty).map(|id| &self.program.data[id]) {
            let case = &data.cases[0];
            return format!(
                "write `{}{}`, without `new`",
                self.program.name(case.name),
                if case.fields.is_empty() && data.is_union { "" } else { "(…)" }
            );
        }
        let functions =
            if let Base::Class(class) = ty.base { &self.program.classes[class].functions[..] } else { &[] };
        let mut functions = functions.iter().map(|&id| &self.program.functions[id]);
        match functions.find(|function| function.kind == FunctionKind::Constructor) {
            Some(found) => {
                let arguments = if found.parameters.is_empty() { "" } else { "…" };
                format!("call a constructor by its name: `{}({arguments})`", self.program.name(found.name))
            }
            None => "declare `constructor make() { … }` in a class, and call `make()`".into(),
        }
    }
}
