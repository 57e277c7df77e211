//! Writes the expressions and patterns that make values and take them apart.

use super::Printer;
use super::expr::Level;
use super::layout::Item;
use crate::model::{FuncId, Type};
use crate::syntax::{Arm, Expr, Hole, Pattern, Stmt, Style};

impl Printer<'_> {
    /// `a, b, c`.
    pub(super) fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        for (index, each) in items.iter().enumerate() {
            self.write(if index > 0 { ", " } else { "" });
            item(self, each);
        }
    }

    /// An array, a tuple, a record or a union's case, as an expression or as a pattern.
    fn parts<T>(&mut self, ty: Type, case: usize, parts: &[T], part: impl FnMut(&mut Self, &T)) {
        let (open, close) = match self.model.data(ty) {
            None if self.model.element(ty).is_some() => ("[", "]"),
            None => ("#(", ")"),
            Some(data) => {
                let name = if self.model.is_union(ty) {
                    self.model.case_name(data, case)
                } else {
                    self.data_name(data)
                };
                self.write(&name);
                if parts.is_empty() { ("", "") } else { ("(", ")") }
            }
        };
        self.write(open);
        self.list(parts, part);
        self.write(close);
    }

    pub(super) fn composition(&mut self, ty: Type, case: usize, parts: &[Expr]) {
        match self.model.data(ty).filter(|&data| self.model.is_union(ty) && !data.is_predefined()) {
            Some(data) if self.model[data].is_generic => self.use_bare(Item::Data(data)),
            Some(data) => {
                // Every other case is written with its union's name, and so is one whose union needs more.
                let name = self.data_name(data);
                if case.is_multiple_of(2) || name != data.name() || Item::Data(data).is_nested(self.model) {
                    self.write(&format!("{name}."));
                }
            }
            None => {}
        }
        let model = self.model;
        // Half of the cases label all their arguments but the first.
        let labelled = model.data(ty).filter(|data| model.features.labels && (data.0 + case) % 2 == 1);
        let mut labels = labelled.into_iter().flat_map(|data| {
            let rest =
                model[data].cases[case].iter().skip(1).map(move |&field| data.field_name(field) + ": ");
            [String::new()].into_iter().chain(rest)
        });
        self.parts(ty, case, parts, |printer, part| {
            printer.write(&labels.next().unwrap_or_default());
            printer.operand(part, Level::Assignment);
        });
    }

    pub(super) fn component(&mut self, subject: &Expr, ty: Type, number: usize, of: &Expr) {
        let name = self.model.data(ty).map_or(number.to_string(), |data| data.field_name(number));
        let is_own = matches!(*subject, Expr::Variable(variable) if self.model[variable].is_receiver);
        if is_own && !self.model.is_union(ty) && number.is_multiple_of(2) {
            self.write(&name);
        } else {
            self.suffixed(subject, Level::Postfix, &format!(".{name}"), of);
        }
    }

    pub(super) fn slice(&mut self, subject: &Expr, bounds: &[Option<Expr>; 2], of: &Expr) {
        self.suffixed(subject, Level::Postfix, "[", of);
        for (bound, after) in bounds.iter().zip(["..", "]"]) {
            bound.iter().for_each(|bound| self.operand(bound, Level::Shift));
            self.write(after);
        }
    }

    pub(super) fn interpolation(&mut self, holes: &[Hole]) {
        let was_in_string = std::mem::replace(&mut self.is_in_string, true);
        self.write("$\"");
        for hole in holes {
            self.write(&hole.before.replace('{', "{{").replace('}', "}}"));
            self.write("{");
            self.operand(&hole.value, Level::Or);
            let zero = if hole.pads_with_zeros { "0" } else { "" };
            let width = if hole.width == 0 { String::new() } else { format!("{zero}{}", hole.width) };
            let format = width + &hole.decimals.map_or(String::new(), |decimals| format!(".{decimals}"));
            self.write(&if format.is_empty() { "}".to_string() } else { format!(":{format}}}") });
        }
        self.write("\"");
        self.is_in_string = was_in_string;
    }

    pub(super) fn lambda(&mut self, id: FuncId, has_types: bool) {
        let function = &self.model[id];
        let is_bare = !has_types && function.parameters.len() == 1;
        self.write(if is_bare { "" } else { "(" });
        self.list(&function.parameters, |printer, &parameter| {
            let text =
                if has_types { printer.parameter(parameter) } else { printer.variable_name(parameter) };
            printer.write(&text);
        });
        self.write(if is_bare { " => " } else { ") => " });
        match function.body.as_deref().unwrap_or_default() {
            [Stmt::Return(Some(result))] => self.operand(result, Level::Assignment),
            body => self.block(body),
        }
    }

    pub(super) fn switch<Body>(
        &mut self,
        subject: &Expr,
        arms: &[Arm<Body>],
        body: impl Fn(&mut Self, &Body),
    ) {
        self.heading("switch", subject);
        self.braces(|printer| {
            for arm in arms {
                if let ([Pattern::Wildcard], None) = (&arm.labels[..], &arm.guard) {
                    printer.line("default ");
                } else {
                    printer.line("case ");
                    printer.list(&arm.labels, Self::pattern);
                    printer.write(" ");
                    arm.guard.iter().for_each(|guard| printer.heading("if", guard));
                }
                printer.write("-> ");
                body(printer, &arm.body);
            }
        });
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let text = match *pattern {
            Pattern::Wildcard => "_".to_string(),
            Pattern::Constant(constant) => self.literal(constant),
            Pattern::Bind(variable, Style::Var) => format!("var {}", self.variable_name(variable)),
            Pattern::Bind(variable, _) | Pattern::Test(variable) => self.parameter(variable),
            Pattern::Parts(ty, case, ref parts) => return self.parts(ty, case, parts, Self::pattern),
        };
        self.write(&text);
    }

    /// A pattern that cannot fail. One `var` serves a whole tuple: `var #(a, #(b, _))`.
    pub(super) fn binder(&mut self, pattern: &Pattern) {
        if let Pattern::Parts(..) = pattern {
            self.write("var ");
            self.names(pattern);
        } else {
            self.pattern(pattern);
        }
    }

    fn names(&mut self, pattern: &Pattern) {
        match *pattern {
            Pattern::Bind(variable, _) => {
                let name = self.variable_name(variable);
                self.write(&name);
            }
            Pattern::Parts(ty, case, ref parts) => self.parts(ty, case, parts, Self::names),
            _ => self.pattern(pattern),
        }
    }
}
