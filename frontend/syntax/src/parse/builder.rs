//! What the grammar's actions call to build the tree. The grammar's locations are token indices.
//!
//! The parser is bottom-up, so a node is made after its children, and nodes name each other by index. As it
//! builds, it notes each feature that is used: one grammar serves every dialect, and the features decide
//! which fit.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::ast::{
    Ast, BinaryOp, Declaration, ExprId, ExprKind, Function, Loop, Modifier, Name, Stmt, StmtId, StmtKind,
    TypeBase, TypeId, TypeName, UnaryOp,
};
use crate::lex::{literal, lookalike};
use crate::parse::prepare::Notes;
use crate::parse::recovery::Recovery;
use crate::{Code, Diagnostic, Feature, Sources, Span, Standard, Token, ast, limits};

/// A left operand and its operator, waiting for the right operand to be complete.
pub(crate) struct Pending {
    pub left: ExprId,
    /// `None` for a declared symbol.
    pub op: Option<BinaryOp>,
    pub at: Span,
}

/// What stands between the braces of a type.
#[derive(Default)]
pub(crate) struct Members {
    pub declarations: Vec<Declaration>,
    pub types: Vec<ast::Item>,
}

pub(crate) struct Builder<'a> {
    pub sources: &'a Sources,
    pub tokens: &'a [Token],
    pub notes: &'a Notes,
    /// How many items there were at the end of each package.
    pub package_ends: Vec<usize>,
    pub ast: Ast,
    pub diagnostics: Vec<Diagnostic>,
    pub pending: Vec<Pending>,
    pub recovery: Recovery,
    pub standard: Standard,
    pub type_depths: PrimaryMap<TypeId, u32>,
    /// Of the types that are declared in others, by their names.
    pub item_depths: FxHashMap<Span, u32>,
    expr_depths: PrimaryMap<ExprId, u32>,
    stmt_depths: PrimaryMap<StmtId, u32>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        sources: &'a Sources,
        tokens: &'a [Token],
        notes: &'a Notes,
        ast: Ast,
        standard: Standard,
    ) -> Builder<'a> {
        Builder {
            sources,
            tokens,
            notes,
            package_ends: Vec::new(),
            ast,
            diagnostics: Vec::new(),
            pending: Vec::new(),
            recovery: Recovery::new(tokens),
            standard,
            type_depths: PrimaryMap::new(),
            item_depths: FxHashMap::default(),
            expr_depths: PrimaryMap::new(),
            stmt_depths: PrimaryMap::new(),
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        diagnostic.add_to(&mut self.diagnostics);
    }

    pub(crate) fn token(&self, index: u32) -> Span {
        let end = || Span::empty(self.tokens.last().map_or(self.ast.end, |last| last.span.end));
        self.tokens.get(index as usize).map_or_else(end, |token| token.span)
    }

    pub(crate) fn text(&self, index: u32) -> &'a str {
        self.sources.text(self.token(index))
    }

    pub(crate) fn span(&self, start: u32, end: u32) -> Span {
        self.token(start).to(self.token(end.saturating_sub(1)))
    }

    pub(crate) fn uses(&mut self, feature: Feature, token: u32) {
        self.uses_if(Some(feature), self.token(token));
    }

    pub(crate) fn uses_if(&mut self, feature: Option<Feature>, span: Span) {
        let Some(feature) = feature else { return };
        match self.ast.features.iter_mut().find(|(used, _)| *used == feature) {
            Some((_, first)) => *first = span.min(*first),
            None => self.ast.features.push((feature, span)),
        }
    }

    /// Reports a habit from C or Java that the grammar accepts only to answer it.
    pub(crate) fn habit(&mut self, token: u32, message: &str, help: impl Into<String>) {
        self.report(Diagnostic::new(Code::ForeignSyntax, self.token(token), message).help(help));
    }

    pub(crate) fn name(&mut self, token: u32) -> Name {
        let text = self.text(token);
        let symbol = match text.is_ascii() {
            true => self.ast.symbols.intern(text),
            false => self.ast.symbols.intern(&lookalike::latinised(text)),
        };
        Name { symbol, span: self.token(token) }
    }

    pub(crate) fn modifier(&mut self, modifier: Modifier, token: u32) -> (Modifier, Span) {
        match modifier {
            Modifier::Static | Modifier::Abstract => {}
            Modifier::Mutating => self.uses(Feature::Record, token),
            Modifier::ByRef => self.uses(Feature::Operator, token),
            Modifier::Final => self.uses(Feature::Final, token),
            Modifier::Override => self.uses(Feature::Override, token),
            Modifier::Multi => self.uses(Feature::Multimethod, token),
            Modifier::Public | Modifier::Protected | Modifier::Private => {
                self.uses(Feature::AccessControl, token)
            }
        }
        (modifier, self.token(token))
    }

    pub(crate) fn pointer_to(&mut self, ty: TypeName, star: u32) -> TypeName {
        if ty.depth == limits::POINTER_DEPTH {
            self.limit(self.token(star), "this type has more `*`s", limits::POINTER_DEPTH.into());
        }
        TypeName { depth: ty.depth.min(limits::POINTER_DEPTH) + 1, ..ty }
    }

    pub(crate) fn limit(&mut self, span: Span, excess: &str, limit: u32) {
        if self.diagnostics.iter().all(|other| other.code != Code::LimitExceeded) {
            self.report(Diagnostic::new(
                Code::LimitExceeded,
                span,
                format!("{excess} than the limit of {limit}"),
            ));
        }
        self.recovery.gave_up = true;
    }

    /// The expression from token `start` up to `end`, whose operator is the token `at`.
    pub(crate) fn expr(&mut self, kind: ExprKind, start: u32, at: u32, end: u32) -> ExprId {
        self.expr_at(kind, self.span(start, end), self.token(at))
    }

    pub(crate) fn expr_at(&mut self, mut kind: ExprKind, span: Span, at: Span) -> ExprId {
        let mut depth = 0;
        kind.for_each_child(|child| depth = depth.max(self.expr_depths[child] + 1));
        if depth > limits::EXPRESSION_DEPTH {
            self.limit(at, "this expression is deeper", limits::EXPRESSION_DEPTH);
            (kind, depth) = (ExprKind::Invalid, 0);
        }
        self.expr_depths.push(depth);
        self.ast.exprs.push(ast::Expr { kind, span, at })
    }

    pub(crate) fn integer(&mut self, token: u32) -> ExprKind {
        let (value, is_hex) = literal::integer(self.text(token));
        self.uses_if(is_hex.then_some(Feature::HexLiteral), self.token(token));
        ExprKind::Int { value, is_hex }
    }

    pub(crate) fn bytes(&self, token: u32) -> Vec<u8> {
        literal::unescape(literal::body(self.text(token)), |_| {})
    }

    pub(crate) fn stmt(&mut self, mut kind: StmtKind, start: u32, end: u32) -> StmtId {
        let mut depth = 0;
        // A nested function and the block that is its body are one level.
        let own = u32::from(!matches!(kind, StmtKind::Declaration(_)));
        kind.for_each_child(|child| depth = depth.max(self.stmt_depths[child] + own));
        if depth > limits::STATEMENT_DEPTH {
            self.limit(self.token(start), "statements are nested deeper", limits::STATEMENT_DEPTH);
            (kind, depth) = (StmtKind::Empty, 0);
        }
        self.stmt_depths.push(depth);
        self.ast.stmts.push(Stmt { kind, span: self.span(start, end) })
    }

    /// The body of an `if`, a loop or a `switch` arm.
    pub(crate) fn body(&mut self, start: u32, body: StmtId) -> StmtId {
        let (what, span) = match self.ast.stmts[body] {
            _ if self.recovery.is_damaged_since(start) => return body,
            Stmt { kind: StmtKind::Declaration(_), span } => ("a declaration", span),
            Stmt { kind: StmtKind::Defer(_), span } => ("a `defer`", span),
            _ => return body,
        };
        let error = Diagnostic::new(Code::BareDeclaration, span, format!("{what} cannot be the whole body"));
        self.report(error.help("put it in braces, or move it before this statement"));
        self.recovery.damage.push(start);
        body
    }

    /// Joins an `if` to the chain after its `else`. The arms gather last first; see [`Builder::finish`].
    pub(crate) fn if_else(
        &mut self,
        start: u32,
        arm: (ExprId, StmtId),
        otherwise: StmtId,
        end: u32,
    ) -> StmtId {
        let span = self.span(start, end);
        let Stmt { kind: StmtKind::If { arms, .. }, span: chain } = &mut self.ast.stmts[otherwise] else {
            return self.stmt(StmtKind::If { arms: vec![arm], otherwise: Some(otherwise) }, start, end);
        };
        arms.push(arm);
        *chain = span;
        self.stmt_depths[otherwise] = self.stmt_depths[otherwise].max(self.stmt_depths[arm.1] + 1);
        otherwise
    }

    pub(crate) fn repeat(&mut self, parts: Loop, start: u32, end: u32) -> StmtId {
        self.stmt(StmtKind::Loop(Box::new(parts)), start, end)
    }

    pub(crate) fn function(&mut self, mut function: Function, body_start: u32) -> Declaration {
        function.is_damaged = self.recovery.claim_damage(body_start..function.position);
        Declaration::Function(Box::new(function))
    }

    /// A local declaration, with its reading as a product if it has one.
    pub(crate) fn local(&mut self, start: u32, declaration: Declaration) -> StmtKind {
        let (ty, operands) = match &declaration {
            Declaration::Variables(variables) if variables.modifiers.is_empty() => {
                let operand = |declarator: &ast::Declarator| {
                    let name = declarator.name;
                    let mut operand = self.expr_at(ExprKind::Name(name.symbol), name.span, name.span);
                    if let Some(index) = declarator.length {
                        operand =
                            self.expr_at(ExprKind::Index { base: operand, index }, name.span, name.span);
                    }
                    declarator.initialiser.map_or(operand, |(at, value)| {
                        self.expr_at(ExprKind::Assign(None, operand, value), name.span, at)
                    })
                };
                let is_product =
                    is_named_pointer(variables.ty) && variables.declarators[0].initialiser.is_none();
                (variables.ty, variables.declarators.iter().filter(|_| is_product).map(operand).collect())
            }
            Declaration::Function(function)
                if function.body.is_none()
                    && function.parameters.is_empty()
                    && is_named_pointer(function.result) =>
            {
                let call = ExprKind::Call { receiver: None, name: function.name, arguments: Box::new([]) };
                (function.result, vec![self.expr_at(call, function.name.span, function.name.span)])
            }
            _ => return StmtKind::Declaration(declaration),
        };
        let (TypeBase::Named(symbol), 1.., [first, rest @ ..]) = (ty.base, ty.depth, &operands[..]) else {
            return StmtKind::Declaration(declaration);
        };
        // The checker finds an overloaded operator by the text at its place.
        let star = self.token(start + 1);
        let mut node = |kind, at| self.expr_at(kind, ty.span, at);
        let left = node(ExprKind::Name(symbol), ty.span);
        let right =
            (1..ty.depth).fold(*first, |operand, _| node(ExprKind::Unary(UnaryOp::Deref, operand), ty.span));
        let product = node(ExprKind::Binary(BinaryOp::Multiply, left, right), star);
        let whole = rest
            .iter()
            .fold(product, |left, &right| node(ExprKind::Binary(BinaryOp::Comma, left, right), ty.span));
        StmtKind::DeclarationOrProduct(symbol, declaration, whole)
    }

    pub(crate) fn finish(&mut self) {
        for stmt in self.ast.stmts.values_mut() {
            if let StmtKind::If { arms, .. } = &mut stmt.kind {
                arms.reverse();
            }
        }
    }
}

fn is_named_pointer(ty: TypeName) -> bool {
    matches!(ty.base, TypeBase::Named(_)) && ty.depth > 0
}
