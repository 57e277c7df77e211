//! Which tokens start a line, and how deep.

use oedc_syntax::ast::{Ast, Declaration, Item, Modifiers, StmtId, StmtKind};
use oedc_syntax::{Span, Token, TokenKind, with_stack};

use crate::spacing::{Gap, Joint, Rank, first_token, last_token};

pub(crate) fn mark_lines(ast: &Ast, code: &[Token], gaps: &mut [Gap]) {
    let mut marker = Marker { ast, code, gaps };
    ast.items.iter().for_each(|item| marker.item(item));
}

struct Marker<'a> {
    ast: &'a Ast,
    code: &'a [Token],
    gaps: &'a mut [Gap],
}

fn with_modifiers(modifiers: &Modifiers, rest: Span) -> Span {
    modifiers.first().map_or(rest, |&(_, span)| span)
}

impl Marker<'_> {
    fn set(&mut self, token: Option<usize>, gap: Gap) {
        if let Some(slot) = token.and_then(|token| self.gaps.get_mut(token)) {
            *slot = gap;
        }
    }

    fn open(&mut self, span: Span, depth: usize) {
        self.set(first_token(self.code, span), Gap::Line(depth));
    }

    fn close(&mut self, span: Span, depth: usize) {
        self.set(last_token(self.code, span), Gap::Close(depth));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration, 0),
            Item::Class(class) => {
                self.open(with_modifiers(&class.modifiers, class.span), 0);
                class.members.iter().for_each(|member| self.declaration(member, 1));
                self.close(class.span, 0);
            }
            Item::Enum(enumeration) => {
                self.open(enumeration.span, 0);
                enumeration.members.iter().for_each(|(name, _)| self.open(name.span, 1));
                self.close(enumeration.span, 0);
            }
            Item::Data(data) => self.open(data.span, 0),
            Item::Alias(alias) => self.open(alias.span, 0),
        }
    }

    fn declaration(&mut self, declaration: &Declaration, depth: usize) {
        match declaration {
            Declaration::Variables(variables) => {
                self.open(with_modifiers(&variables.modifiers, variables.ty.span), depth);
            }
            Declaration::Function(function) => {
                self.open(function.span, depth);
                function.body.into_iter().for_each(|body| self.inside(body, depth));
            }
        }
    }

    fn statement(&mut self, id: StmtId, depth: usize) {
        self.open(self.ast.stmts[id].span, depth);
        with_stack(|| self.inside(id, depth));
    }

    /// Marks all the lines of a statement but its first.
    fn inside(&mut self, id: StmtId, depth: usize) {
        let stmt = &self.ast.stmts[id];
        match &stmt.kind {
            StmtKind::Declaration(function @ Declaration::Function(_)) => self.declaration(function, depth),
            StmtKind::Block(statements) => {
                statements.iter().for_each(|&statement| self.statement(statement, depth + 1));
                self.close(stmt.span, depth);
            }
            StmtKind::If { arms, otherwise } => {
                let bodies: Vec<_> = arms.iter().map(|&(_, body)| body).chain(*otherwise).collect();
                bodies.iter().for_each(|&body| self.body(body, depth));
                bodies[..bodies.len() - 1].iter().for_each(|&body| self.resume_after(body, depth));
            }
            StmtKind::Loop(repeat) => {
                self.body(repeat.body, depth);
                if !repeat.tests_first {
                    self.resume_after(repeat.body, depth);
                }
            }
            StmtKind::Switch { arms, .. } => {
                for arm in arms {
                    self.open(arm.keyword, depth + 1);
                    self.body(arm.body, depth + 1);
                }
                self.close(stmt.span, depth);
            }
            _ => {}
        }
    }

    /// A block opens on the line of its heading, and a simple statement stays there if it fits.
    fn body(&mut self, id: StmtId, depth: usize) {
        let stmt = &self.ast.stmts[id];
        let rank = match stmt.kind {
            StmtKind::If { .. } | StmtKind::Loop(_) | StmtKind::Switch { .. } => {
                return self.statement(id, depth + 1);
            }
            StmtKind::Block(_) => return self.inside(id, depth),
            StmtKind::Empty => None,
            _ => Some(Rank { brackets: 0, joint: Joint::Body }),
        };
        self.set(first_token(self.code, stmt.span), Gap::Inline { is_spaced: true, rank });
    }

    /// The `else` or `while` after a body shares only the line of a block's brace.
    fn resume_after(&mut self, body: StmtId, depth: usize) {
        let stmt = &self.ast.stmts[body];
        let next = last_token(self.code, stmt.span).map(|last| last + 1);
        let keyword = next.and_then(|next| self.code.get(next)).map(|token| token.kind);
        if !matches!(stmt.kind, StmtKind::Block(_))
            && matches!(keyword, Some(TokenKind::Else | TokenKind::While))
        {
            self.set(next, Gap::Line(depth));
        }
    }
}
