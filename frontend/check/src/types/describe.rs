//! Types and declarations as messages spell them.

use crate::state::Checker;
use crate::typed::{Base, FunctionId, FunctionKind, Owner, Type, VariableId, VariableKind};

impl Checker<'_> {
    pub(crate) fn type_name(&self, ty: Type) -> String {
        let program = &self.program;
        let base = match ty.base {
            Base::Bool => "bool",
            Base::Char => "char",
            Base::Int => "int",
            Base::Double => "double",
            Base::Class(id) => program.name(program.classes[id].name),
            Base::Interface(id) => program.name(program.interfaces[id].name),
            Base::Enum(id) => program.name(program.enums[id].name),
            Base::Void => "void",
            Base::Null => "NULL",
            Base::Nil => "nil",
            Base::Error => "?",
        };
        format!("{base}{}", "*".repeat(ty.depth.into()))
    }

    /// The class or interface that something is a member of.
    pub(crate) fn container(&self, owner: Owner) -> Option<Base> {
        match owner {
            Owner::Class(class) => Some(Base::Class(class)),
            Owner::Interface(interface) => Some(Base::Interface(interface)),
            Owner::Library => Some(Base::Class(self.system())),
            Owner::Program | Owner::Function(_) => None,
        }
    }

    /// `Class.`, or nothing.
    pub(crate) fn prefix(&self, owner: Owner) -> String {
        self.container(owner).map(|base| self.type_name(Type::of(base)) + ".").unwrap_or_default()
    }

    /// Such as `int Stack.push(int value)`.
    pub(crate) fn describe(&self, id: FunctionId) -> String {
        let function = &self.program.functions[id];
        let result = match function.kind {
            FunctionKind::Constructor => "constructor".into(),
            FunctionKind::Destructor => "destructor".into(),
            _ => self.type_name(function.result),
        };
        let parameter = |&id: &VariableId| self.describe_parameter(id, self.program.variables[id].ty);
        let parameters: Vec<_> = function.parameters.iter().map(parameter).collect();
        format!(
            "{result} {}{}({})",
            self.prefix(function.owner),
            self.program.name(function.name),
            parameters.join(", ")
        )
    }

    pub(crate) fn describe_parameter(&self, id: VariableId, ty: Type) -> String {
        let parameter = &self.program.variables[id];
        let mode = if parameter.kind == VariableKind::ByRef { "byref " } else { "" };
        format!("{mode}{} {}", self.type_name(ty), self.program.name(parameter.name))
    }

    pub(crate) fn how_to_construct(&self, ty: Type) -> String {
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
