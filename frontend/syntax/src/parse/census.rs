//! The limits on how much a program declares. A declaration may take two tokens, and a kilobyte in later stages.

use crate::ast::{Ast, Declaration, Item, Name, StmtKind};
use crate::limits::{DEFINITIONS, VARIABLES};
use crate::{Code, Diagnostic};

#[derive(Default)]
struct Census {
    variables: usize,
    definitions: usize,
    excess: Option<Diagnostic>,
}

/// The error for the first declaration that is past a limit.
pub(super) fn excess(ast: &Ast) -> Option<Diagnostic> {
    let mut census = Census::default();
    ast.items.iter().for_each(|item| census.count_item(item));
    for stmt in ast.stmts.values() {
        if let StmtKind::Declaration(declaration) = &stmt.kind {
            census.count_declaration(declaration);
        }
    }
    census.excess
}

impl Census {
    fn count_item(&mut self, item: &Item) {
        match item {
            // The compiler gives a class a destructor, if it has none.
            Item::Class(class) => self.count(class.name, 0, 1 + usize::from(!class.is_interface)),
            Item::Enum(declared) => self.count(declared.name, declared.members.len(), 1),
            Item::Declaration(declaration) => self.count_declaration(declaration),
            _ => item.type_name().into_iter().for_each(|name| self.count(name, 0, 1)),
        }
        let (members, types) = item.members();
        members.iter().for_each(|member| self.count_declaration(member));
        types.iter().for_each(|inner| self.count_item(inner));
    }

    fn count_declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Variables(variables) => {
                variables.declarators.iter().for_each(|declarator| self.count(declarator.name, 1, 0));
            }
            Declaration::Function(function) => self.count(function.name, function.parameters.len(), 1),
        }
    }

    fn count(&mut self, name: Name, variables: usize, definitions: usize) {
        self.variables += variables;
        self.definitions += definitions;
        let (limit, things) = match self {
            Census { excess: Some(_), .. } => return,
            _ if self.variables > VARIABLES => (VARIABLES, "variables"),
            _ if self.definitions > DEFINITIONS => (DEFINITIONS, "functions and types"),
            _ => return,
        };
        let message = format!("the program grows past the limit of {limit} {things}");
        self.excess = Some(Diagnostic::new(Code::LimitExceeded, name.span, message));
    }
}
