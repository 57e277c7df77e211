//! Statements, expressions and patterns.

use super::{Declaration, ExprId, Name, StmtId, Symbol, TypeName};
use crate::Span;

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    /// `;`, or what a syntax error left.
    Empty,
    Expr(ExprId),
    Declaration(Declaration),
    /// `T * x;` declares a pointer, unless a variable hides the type `T`.
    DeclarationOrProduct(Symbol, Declaration, ExprId),
    Block(Vec<StmtId>),
    /// A whole `if … else if … else` chain.
    If {
        arms: Vec<(ExprId, StmtId)>,
        otherwise: Option<StmtId>,
    },
    Loop(Box<Loop>),
    Switch {
        subject: ExprId,
        arms: Vec<SwitchArm>,
    },
    Break(Option<Name>),
    Continue(Option<Name>),
    Return(Option<ExprId>),
    /// `var #(a, b) = value;`. The pattern is an [`ExprKind::Unpack`].
    Unpack {
        is_final: bool,
        pattern: ExprId,
        value: ExprId,
    },
    ForIn(Box<ForIn>),
    Try(Box<Try>),
    Defer(StmtId),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Try {
    pub body: StmtId,
    pub catches: Vec<Catch>,
    pub finally: Option<StmtId>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Catch {
    pub ty: TypeName,
    pub name: Name,
    pub body: StmtId,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct ForIn {
    pub label: Option<Name>,
    pub pattern: ExprId,
    pub sequence: ExprId,
    pub body: StmtId,
}

/// `for`, `while` or `do … while`.
#[derive(Debug)]
pub struct Loop {
    pub label: Option<Name>,
    pub init: Option<StmtId>,
    pub condition: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: StmtId,
    pub tests_first: bool,
}

#[derive(Debug)]
pub struct SwitchArm {
    /// Patterns, or none for `default`.
    pub labels: Vec<ExprId>,
    pub keyword: Span,
    /// In a `switch` that is an expression, a [`StmtKind::Expr`].
    pub body: StmtId,
    pub guard: Option<ExprId>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// Its operator, `.`, `[` or name: where a run-time error points.
    pub at: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// What a syntax error left.
    Invalid,
    Bool(bool),
    Char(u8),
    /// `value` is `None` past 64 bits.
    Int {
        value: Option<u64>,
        is_hex: bool,
    },
    Real(f64),
    String(Box<[u8]>),
    Null,
    Nil,
    This,
    Super,
    Name(Symbol),
    Member {
        object: ExprId,
        name: Name,
    },
    Call {
        receiver: Option<ExprId>,
        name: Name,
        arguments: Box<[ExprId]>,
    },
    Index {
        base: ExprId,
        index: ExprId,
    },
    Unary(UnaryOp, ExprId),
    /// `++` or `--`.
    Step {
        operand: ExprId,
        is_increment: bool,
        is_prefix: bool,
    },
    Binary(BinaryOp, ExprId, ExprId),
    /// `=`, or `op=`.
    Assign(Option<BinaryOp>, ExprId, ExprId),
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Cast(TypeName, ExprId),
    InstanceOf(ExprId, Name),
    As(ExprId, Name),
    New(TypeName, Option<ExprId>),
    /// Java's `new Shape(…)`, which the checker answers with the class's constructors.
    NewObject(TypeName),

    Long {
        value: Option<u64>,
        is_hex: bool,
    },
    Template(Box<[Piece]>),
    Array(Box<[ExprId]>),
    Tuple(Box<[ExprId]>),
    /// `tuple.0`.
    Part {
        tuple: ExprId,
        index: u32,
    },
    /// A slice that leaves out a bound. One with both is an index that is a range.
    Slice {
        base: ExprId,
        low: Option<ExprId>,
        high: Option<ExprId>,
    },
    Lambda(Box<Lambda>),
    /// A call of something other than a plain name or member.
    Apply {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    /// A name or member with type arguments.
    Applied(Box<Applied>),
    /// `instanceof` with a type that is more than a name.
    TypeTest(ExprId, TypeName),
    /// `as`, likewise.
    AsType(ExprId, TypeName),
    Switch {
        subject: ExprId,
        arms: Box<[SwitchArm]>,
    },
    /// A declared symbol with its one or two operands. The name is that of its functions.
    Operator(Name, Box<[ExprId]>),
    /// `Parent.super`.
    SuperOf(ExprId),
    /// It stands only as a statement, or as an arm of a `switch`.
    Throw(ExprId),
    /// `label: value`, which stands only as an argument.
    Labelled(Name, ExprId),

    // These stand only in patterns. A constant, `_`, a bare case and a tuple are patterns too.
    /// `var x` or `T x`.
    Binder(TypeName, Name),
    /// `var #(a, b)`, with a tuple of names.
    Unpack(ExprId),
    /// A record or a case, with a pattern for each field.
    Destructure {
        head: ExprId,
        parts: Box<[ExprId]>,
    },
}

#[derive(Debug)]
pub enum Piece {
    Text(Box<[u8]>),
    Hole(Hole),
}

/// `{value:width.decimals}`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Hole {
    pub value: ExprId,
    pub padding: Padding,
    pub width: Option<ExprId>,
    pub decimals: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    Left,
    Right,
    Zeros,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Lambda {
    pub parameters: Vec<LambdaParameter>,
    /// A block, or a [`StmtKind::Expr`].
    pub body: StmtId,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LambdaParameter {
    pub by_ref: bool,
    pub ty: Option<TypeName>,
    pub name: Name,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Applied {
    pub object: Option<ExprId>,
    pub name: Name,
    pub arguments: Vec<TypeName>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
    AddressOf,
    Deref,
    Delete,
    Destroy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
    Comma,
    Range,
}
