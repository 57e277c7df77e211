//! Writes statements.

use super::Printer;
use super::expr::Level;
use crate::Dialect;
use crate::model::Part;
use crate::syntax::{Declaration, Expr, Literal, LoopForm, Stmt, Style, Target};

impl Printer<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => self.expression_line(std::slice::from_ref(expr)),
            Stmt::Line(exprs) => self.expression_line(exprs),
            Stmt::Declare(declaration) if self.is(Dialect::Edsger) => self.late_initialiser(declaration),
            Stmt::Declare(declaration) => self.declaration_line("", declaration),
            Stmt::Function(_) if self.is(Dialect::Edsger) => {}
            Stmt::Function(function) => self.function("", *function),
            Stmt::Block(statements) => {
                self.line("");
                self.block(statements);
            }
            Stmt::If(condition, then, otherwise) => {
                self.line("");
                self.heading("if", condition);
                self.block(then);
                if !otherwise.is_empty() {
                    self.write(" else ");
                    self.block(otherwise);
                }
            }
            Stmt::Loop { target, form, condition, body } => {
                self.label(*target);
                self.repetition(form, condition, body);
            }
            Stmt::Each { target, pattern, source, iterator, body } => {
                // The loop calls these, so they cannot be left out.
                iterator.iter().flatten().for_each(|&method| _ = self.function_name(method));
                self.label(*target);
                self.write("for (");
                self.binder(pattern);
                self.write(" in ");
                self.operand(source, Level::Assignment);
                self.write(") ");
                self.block(body);
            }
            Stmt::Unpack(pattern, source) => {
                self.line("");
                self.binder(pattern);
                self.assigned(source, None);
                self.write(";");
            }
            Stmt::Switch { subject, arms, .. } => {
                self.line("");
                self.switch(subject, arms, |printer, body| printer.block(body));
            }
            Stmt::Jump { target, continues, names_label } => {
                self.line(if *continues { "continue" } else { "break" });
                self.write(&if *names_label { format!(" loop{};", target.number) } else { ";".to_string() });
            }
            Stmt::Return(None) => self.line("return;"),
            Stmt::Try { body, catches, finally } => {
                self.line("try ");
                self.block(body);
                for catch in catches {
                    let heading = format!(" catch ({}) ", self.parameter(catch.variable));
                    self.write(&heading);
                    self.block(&catch.body);
                }
                if let Some(finally) = finally {
                    self.write(" finally ");
                    self.block(finally);
                }
            }
            Stmt::Defer(body) => {
                self.line("defer ");
                if let [Stmt::Expr(only)] = &body[..] {
                    self.expression(only);
                    self.write(";");
                } else {
                    self.block(body);
                }
            }
            Stmt::Return(Some(result)) | Stmt::Lend(result) => {
                self.line("return ");
                self.expression(result);
                self.write(";");
            }
            Stmt::Optional(part, statement) => {
                if self.keeps(*part) {
                    self.statement(statement);
                }
            }
        }
    }

    fn expression_line(&mut self, exprs: &[Expr]) {
        self.line("");
        for (index, expr) in exprs.iter().enumerate() {
            self.write(if index > 0 { " " } else { "" });
            self.expression(expr);
            self.write(";");
        }
    }

    pub(super) fn block(&mut self, statements: &[Stmt]) {
        self.braces(|printer| statements.iter().for_each(|statement| printer.statement(statement)));
    }

    pub(super) fn heading(&mut self, keyword: &str, subject: &Expr) {
        self.write(&format!("{keyword} ("));
        self.expression(subject);
        self.write(") ");
    }

    fn label(&mut self, target: Target) {
        self.line(&if target.has_label { format!("loop{}: ", target.number) } else { String::new() });
    }

    fn repetition(&mut self, form: &LoopForm, condition: &Expr, body: &[Stmt]) {
        match form {
            LoopForm::For(start, step) => {
                self.write("for (");
                match &**start {
                    Stmt::Declare(declaration) => self.declaration(declaration),
                    Stmt::Expr(start) => {
                        self.expression(start);
                        self.write(";");
                    }
                    _ => unreachable!("a loop starts with a declaration or an expression"),
                }
                self.write(" ");
                self.expression(condition);
                self.write("; ");
                self.expression(step);
                self.write(") ");
                self.block(body);
            }
            LoopForm::While => {
                self.heading("while", condition);
                self.block(body);
            }
            LoopForm::Do => {
                self.write("do ");
                self.block(body);
                self.write(" while (");
                self.expression(condition);
                self.write(");");
            }
        }
    }

    /// Edsger declares at the start of a function alone. Names are unique, so everything can move there.
    pub(super) fn hoisted_declarations(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                Stmt::Declare(Declaration { variable, .. }) => {
                    self.declaration_line(
                        "",
                        &Declaration { variable: *variable, initialiser: None, style: Style::Plain },
                    );
                }
                Stmt::Function(function) => self.function("", *function),
                Stmt::Block(body) | Stmt::Loop { body, .. } => self.hoisted_declarations(body),
                Stmt::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|arm| self.hoisted_declarations(arm))
                }
                Stmt::Optional(part, inner) if !self.omissions.contains(part) => {
                    self.hoisted_declarations(std::slice::from_ref(inner));
                }
                _ => {}
            }
        }
    }

    /// What is left where a hoisted declaration stood. An Edsger program declares no array in a loop.
    fn late_initialiser(&mut self, declaration: &Declaration) {
        let variable = self.model[declaration.variable];
        if variable.length.is_some() || self.omissions.contains(&Part::Variable(declaration.variable)) {
            return;
        }
        let name = self.variable_name(declaration.variable);
        self.line(&name);
        match declaration.initialiser.as_ref().filter(|(part, _)| self.keeps(*part)) {
            Some((_, value)) => self.assigned(value, None),
            None => self.assigned(&Expr::Literal(Literal::zero(variable.ty)), None),
        }
        self.write(";");
    }
}
