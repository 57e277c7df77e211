//! Which tokens start a line, and how deep.

use std::ops::RangeInclusive;

use oedc_syntax::ast::{
    Ast, Class, Data, Declaration, Expr, ExprKind, Item, Modifiers, StmtId, StmtKind, SwitchArm,
};
use oedc_syntax::{Sources, Span, Token, TokenKind, with_stack};

use crate::spacing::{Gap, Indent, Joint, Rank, first_token, has_no_aside, last_token};
use crate::wrap::{INDENT, WIDTH};

pub(crate) fn mark_lines(sources: &Sources, ast: &Ast, code: &[Token], gaps: &mut [Gap]) {
    let mut marker = Marker { sources, ast, code, gaps };
    ast.items.iter().for_each(|item| marker.item(item, Indent::MARGIN));
    ast.exprs.values().for_each(|expr| _ = marker.expression(expr));
}

struct Marker<'a> {
    sources: &'a Sources,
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

    fn open(&mut self, span: Span, depth: Indent) {
        self.set(first_token(self.code, span), Gap::Line(depth));
    }

    fn close(&mut self, span: Span, depth: Indent) {
        self.set(last_token(self.code, span), Gap::Close(depth));
    }

    fn item(&mut self, item: &Item, depth: Indent) {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration, depth),
            Item::Class(class) => self.class(class, depth),
            Item::Extension(extension) => self.class(&extension.body, depth),
            Item::Enum(enumeration) => {
                self.open(with_modifiers(&enumeration.modifiers, enumeration.span), depth);
                enumeration.members.iter().for_each(|(name, _)| self.open(name.span, depth.deeper()));
                self.close(enumeration.span, depth);
            }
            Item::Data(data) => {
                self.open(with_modifiers(&data.modifiers, data.span), depth);
                self.members(&data.members, &data.types, depth.deeper());
                if data.is_union { self.union(data, depth) } else { self.close_record(data.span, depth) }
            }
            Item::Alias(alias) => self.open(with_modifiers(&alias.modifiers, alias.span), depth),
            Item::Import(import) => self.open(import.span, depth),
            Item::Operator(span) => self.open(*span, depth),
            Item::Test(test) => {
                self.open(test.span, depth);
                self.inside(test.body, depth);
            }
        }
    }

    fn class(&mut self, class: &Class, depth: Indent) {
        self.open(with_modifiers(&class.modifiers, class.span), depth);
        self.members(&class.members, &class.types, depth.deeper());
        self.close(class.span, depth);
    }

    fn members(&mut self, members: &[Declaration], types: &[Item], depth: Indent) {
        members.iter().for_each(|member| self.declaration(member, depth));
        types.iter().for_each(|item| self.item(item, depth));
    }

    /// A record ends in `;`, `}` or both.
    fn close_record(&mut self, span: Span, depth: Indent) {
        let last = last_token(self.code, span);
        let mut ending = last.into_iter().flat_map(|last| last.saturating_sub(1)..=last);
        self.set(ending.rfind(|&at| self.code[at].kind == TokenKind::CloseBrace), Gap::Close(depth));
    }

    /// A union takes one line if it has only cases and they fit. Otherwise they share a line of their own,
    /// or have one each.
    fn union(&mut self, union: &Data, depth: Indent) {
        let start = first_token(self.code, with_modifiers(&union.modifiers, union.span));
        let has_members = !union.members.is_empty() || !union.types.is_empty();
        let whole = start.zip(last_token(self.code, union.span));
        if !has_members && whole.is_some_and(|(first, last)| self.fits(first..=last, depth.levels)) {
            return;
        }
        let first_case = first_token(self.code, union.cases[0].name.span).filter(|_| has_members);
        let share_line = first_case.is_some_and(|first| {
            let length = self.code[first..].iter().position(|token| token.kind == TokenKind::Semicolon);
            length.is_some_and(|length| self.fits(first..=first + length, depth.levels + 1))
        });
        let starters = if share_line { &union.cases[..1] } else { &union.cases };
        starters.iter().for_each(|case| self.open(case.name.span, depth.deeper()));
        self.close(union.span, depth);
    }

    /// Whether the tokens make a short enough line, with no comment among them.
    fn fits(&self, tokens: RangeInclusive<usize>, levels: usize) -> bool {
        let (code, gaps) = (&self.code[tokens.clone()], &self.gaps[tokens]);
        let spaces =
            gaps.iter().skip(1).filter(|gap| matches!(gap, Gap::Inline { is_spaced: true, .. })).count();
        let letters: usize = code.iter().map(|token| self.sources.text(token.span).chars().count()).sum();
        levels * INDENT + spaces + letters <= WIDTH && has_no_aside(self.sources, code)
    }

    /// Marks the lines between the braces of a lambda or a `switch`, unless it is in a template or another file.
    fn expression(&mut self, expr: &Expr) -> Option<()> {
        let from = |brace: usize| {
            let brace = self.code.get(brace).filter(|token| token.kind == TokenKind::OpenBrace)?;
            Some(Indent { anchor: Some(brace.span.start), levels: 0 })
        };
        match &expr.kind {
            ExprKind::Lambda(lambda) => {
                let depth = from(first_token(self.code, self.ast.stmts[lambda.body].span)?)?;
                self.inside(lambda.body, depth);
            }
            ExprKind::Switch { arms, .. } => {
                let depth = from(first_token(self.code, arms.first()?.keyword)?.checked_sub(1)?)?;
                self.arms(arms, depth);
                // The expression's own span takes in any parentheses around it.
                let last = last_token(self.code, self.ast.stmts[arms.last()?.body].span)?;
                self.set(Some(last + 1), Gap::Close(depth));
            }
            _ => {}
        }
        Some(())
    }

    fn arms(&mut self, arms: &[SwitchArm], depth: Indent) {
        for arm in arms {
            self.open(arm.keyword, depth.deeper());
            self.body(arm.body, depth.deeper());
        }
    }

    fn declaration(&mut self, declaration: &Declaration, depth: Indent) {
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

    fn statement(&mut self, id: StmtId, depth: Indent) {
        self.open(self.ast.stmts[id].span, depth);
        with_stack(|| self.inside(id, depth));
    }

    /// Marks all the lines of a statement but its first.
    fn inside(&mut self, id: StmtId, depth: Indent) {
        let stmt = &self.ast.stmts[id];
        match &stmt.kind {
            StmtKind::Declaration(function @ Declaration::Function(_)) => self.declaration(function, depth),
            StmtKind::Block(statements) => {
                statements.iter().for_each(|&statement| self.statement(statement, depth.deeper()));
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
            StmtKind::ForIn(each) => self.body(each.body, depth),
            StmtKind::Defer(body) => self.body(*body, depth),
            StmtKind::Try(attempt) => {
                let handlers = attempt.catches.iter().map(|catch| catch.body).chain(attempt.finally);
                handlers.chain([attempt.body]).for_each(|block| self.inside(block, depth));
            }
            StmtKind::Switch { arms, .. } => {
                self.arms(arms, depth);
                self.close(stmt.span, depth);
            }
            _ => {}
        }
    }

    /// A block opens on the line of its heading, and a simple statement stays there if it fits.
    fn body(&mut self, id: StmtId, depth: Indent) {
        let stmt = &self.ast.stmts[id];
        let rank = match stmt.kind {
            StmtKind::If { .. }
            | StmtKind::Loop(_)
            | StmtKind::ForIn(_)
            | StmtKind::Switch { .. }
            | StmtKind::Try(_)
            | StmtKind::Defer(_) => {
                return self.statement(id, depth.deeper());
            }
            StmtKind::Block(_) => return self.inside(id, depth),
            StmtKind::Empty => None,
            _ => Some(Rank { brackets: 0, joint: Joint::Body }),
        };
        self.set(first_token(self.code, stmt.span), Gap::Inline { is_spaced: true, rank });
    }

    /// The `else` or `while` after a body shares only the line of a block's brace.
    fn resume_after(&mut self, body: StmtId, depth: Indent) {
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
