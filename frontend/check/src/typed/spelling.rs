//! A type as its user would write it.

use oedc_syntax::ast::Name;

use super::{Base, Form, Program, Shape, Type};

/// A few copies of a generic can double a type's length each, so a spelling is cut short here.
const LONGEST: usize = 200;

impl Program {
    pub fn type_name(&self, ty: Type) -> String {
        let mut text = String::new();
        self.spell(ty, &mut text);
        text
    }

    /// A declared name with its type arguments, if it has any.
    pub fn applied_name(&self, name: Name, arguments: &[Type]) -> String {
        let mut text = String::new();
        self.spell_applied(name, arguments, &mut text);
        text
    }

    fn spell(&self, ty: Type, text: &mut String) {
        match ty.base {
            Base::Class(id) => self.spell_applied(self.classes[id].name, &self.classes[id].arguments, text),
            Base::Interface(id) => {
                self.spell_applied(self.interfaces[id].name, &self.interfaces[id].arguments, text)
            }
            Base::Enum(id) => self.spell_applied(self.enums[id].name, &[], text),
            Base::Compound(compound) => self.spell_shape(&self.shapes.all[compound.written], text),
            Base::Bool => *text += "bool",
            Base::Char => *text += "char",
            Base::Int => *text += "int",
            Base::Long => *text += "long",
            Base::Double => *text += "double",
            Base::String => *text += "string",
            Base::Any => *text += "Any",
            Base::Void => *text += "void",
            Base::Null => *text += "NULL",
            Base::Nil => *text += "nil",
            Base::Error => *text += "?",
        }
        *text += &"*".repeat(ty.depth.into());
    }

    fn spell_shape(&self, shape: &Shape, text: &mut String) {
        let name =
            |index: usize| shape.names.get(index).copied().flatten().map(|symbol| &self.symbols[symbol]);
        match &shape.form {
            Form::Array if self.shapes.is_function(shape.parts[0]) => {
                self.spell_list(["(", ")[]"], &shape.parts, text, |_| ("", None))
            }
            Form::Array => self.spell_list(["", "[]"], &shape.parts, text, |_| ("", None)),
            Form::Tuple => self.spell_list(["#(", ")"], &shape.parts, text, |index| ("", name(index))),
            Form::Function(modes) => {
                let mode = |index: usize| (if modes[index] { "byref " } else { "" }, None);
                self.spell_list(["fn(", ") -> "], &shape.parts[..modes.len()], text, mode);
                self.spell_list(["", ""], &shape.parts[modes.len()..], text, |_| ("", None));
            }
            Form::Data(id) => self.spell_applied(self.data[*id].name, &shape.parts, text),
            Form::Generic(id) => self.spell_applied(self.generics[*id], &shape.parts, text),
            Form::Parameter(_) => *text += name(0).unwrap_or("T"),
        }
    }

    fn spell_applied(&self, name: Name, arguments: &[Type], text: &mut String) {
        text.extend(self.prefixes.get(&name.span).into_iter().flat_map(|prefix| [prefix, "."]));
        *text += self.name(name);
        if !arguments.is_empty() {
            self.spell_list(["<", ">"], arguments, text, |_| ("", None));
        }
    }

    /// `around` gives what stands before each part, and the name after it.
    fn spell_list<'s>(
        &self,
        [open, close]: [&str; 2],
        parts: &[Type],
        text: &mut String,
        around: impl Fn(usize) -> (&'s str, Option<&'s str>),
    ) {
        *text += open;
        for (index, &part) in parts.iter().enumerate() {
            *text += if index == 0 { "" } else { ", " };
            if text.len() > LONGEST {
                *text += "…";
                break;
            }
            let (before, name) = around(index);
            *text += before;
            self.spell(part, text);
            text.extend(name.into_iter().flat_map(|name| [" ", name]));
        }
        *text += close;
    }
}
