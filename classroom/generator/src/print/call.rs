//! Writes calls, and marks the called name, at which their errors are reported.

use super::Printer;
use super::expr::Level;
use super::layout::{Item, is_in_extension};
use crate::Dialect;
use crate::model::{FuncId, FunctionKind, Type};
use crate::syntax::{Callee, Expr, Library, Literal, Notation, Reading};

/// The name of a predefined function, from that of its variant.
fn name_of(variant: impl std::fmt::Debug) -> String {
    let name = format!("{variant:?}");
    name[..1].to_lowercase() + &name[1..]
}

impl Printer<'_> {
    pub(super) fn reading(&mut self, reading: Reading, call: &Expr) {
        match reading {
            Reading::Number(Literal::Double(_)) => self.library("readReal()", call),
            Reading::Number(_) | Reading::Malformed => self.library("readInteger()", call),
            Reading::Char(_) => self.library("readChar()", call),
            Reading::IsAtEnd { .. } => self.library("eof()", call),
            Reading::Line(_) => self.write("readLine()"),
        }
    }

    fn library(&mut self, name: &str, call: &Expr) {
        self.write(if self.is(Dialect::Edsger) { "" } else { "System." });
        self.token(name, call);
    }

    pub(super) fn call(&mut self, callee: &Callee, arguments: &[Expr], call: &Expr) {
        let (callee, labels) = match *callee {
            Callee::Named(function) if self.model[function].symbol.is_some() => {
                return self.operation(function, arguments, call);
            }
            Callee::Labelled(ref callee, ref labels) => (&**callee, Some(labels)),
            _ => (callee, None),
        };
        let is_dotted = matches!(callee, Callee::Dotted(_) | Callee::Prelude(_, Notation::Dot));
        if is_dotted {
            self.receiver(&arguments[0]);
        }
        self.callee(callee, call);
        let positional = usize::from(is_dotted)..labels.map_or(arguments.len(), |labels| labels.positional);
        let mut written: Vec<(String, usize)> =
            positional.map(|position| (String::new(), position)).collect();
        if let Some(labels) = labels {
            for &position in &labels.labelled {
                written.push((
                    self.label_of(self.model[labels.declaration].parameters[position]) + ": ",
                    position,
                ));
            }
        }
        self.write("(");
        self.list(&written, |printer, (label, position)| {
            printer.write(label);
            printer.operand(&arguments[*position], Level::Assignment);
        });
        self.write(")");
    }

    /// A number needs parentheses, lest the dot be taken for its point.
    fn receiver(&mut self, receiver: &Expr) {
        let is_number = matches!(self.written(receiver), Expr::Literal(Literal::Int(_) | Literal::Double(_)));
        self.operand(receiver, if is_number { Level::Enclosed } else { Level::Postfix });
        self.write(".");
    }

    pub(super) fn method(&mut self, receiver: &Expr, method: FuncId, of: &Expr) {
        self.note_function(method, true);
        let name = self.function_name(method);
        self.suffixed(receiver, Level::Postfix, &format!(".{name}"), of);
    }

    pub(super) fn named_function(&mut self, function: FuncId, of: &Expr) {
        let model = self.model;
        let qualifier = match model[function].kind {
            FunctionKind::Nested | FunctionKind::Selector | FunctionKind::Member(_) => String::new(),
            FunctionKind::Constructor(class) if model.exception() == Some(class) => String::new(),
            FunctionKind::Constructor(class)
                if Item::Class(class).is_nested(model) || is_in_extension(model, function) =>
            {
                self.one_word(Type::class(class)) + "."
            }
            FunctionKind::Constructor(class) => self.qualifier(Item::Class(class)),
            _ => self.qualifier(Item::Function(function)),
        };
        self.write(&qualifier);
        let name = self.function_name(function);
        self.token(&name, of);
    }

    fn callee(&mut self, callee: &Callee, call: &Expr) {
        match *callee {
            Callee::Library(Library::ReadString(_)) => self.library("readString", call),
            Callee::Library(function) => self.library(&name_of(function), call),
            Callee::Prelude(function, _) => self.token(&name_of(function), call),
            Callee::Virtual(Some(ref receiver), selector) => self.method(receiver, selector, call),
            Callee::Labelled(ref callee, _) => self.callee(callee, call),
            Callee::Dotted(function) if self.model[function].kind == FunctionKind::Static => {
                self.use_bare(Item::Function(function));
                let name = self.function_name(function);
                self.token(&name, call);
            }
            Callee::Virtual(None, function) | Callee::Named(function) | Callee::Dotted(function) => {
                self.named_function(function, call);
            }
            Callee::Super(parent, function) => {
                let name = self.function_name(function);
                let parent = parent.map_or(String::new(), |parent| self.one_word(Type::class(parent)) + ".");
                self.write(&format!("{parent}super."));
                self.token(&name, call);
            }
            Callee::Generic { function, argument, is_inferred } => {
                self.named_function(function, call);
                if !is_inferred {
                    let argument = self.type_name(argument);
                    self.write(&format!("<{argument}>"));
                }
            }
            Callee::Value(ref called, _) => match **called {
                Expr::Variable(variable) => self.variable(variable, call),
                _ => self.operand(called, Level::Postfix),
            },
        }
    }
}
