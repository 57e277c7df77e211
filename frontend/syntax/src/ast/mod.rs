//! The syntax tree. Expressions and statements live in arenas, so no depth of nesting makes it
//! recursive to drop.

mod damage;
mod dump;
mod walk;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

pub use self::damage::Damage;
use crate::{BuiltinHeader, Feature, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);
entity_impl!(Symbol);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(u32);
entity_impl!(ExprId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StmtId(u32);
entity_impl!(StmtId);

/// The spelling of every name, stored once.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    spellings: PrimaryMap<Symbol, Box<str>>,
    symbols: FxHashMap<Box<str>, Symbol>,
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.get(spelling).unwrap_or_else(|| {
            let symbol = self.spellings.push(spelling.into());
            self.symbols.insert(spelling.into(), symbol);
            symbol
        })
    }

    pub fn get(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }
}

impl std::ops::Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol]
    }
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Ast {
    pub items: Vec<Item>,
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub stmts: PrimaryMap<StmtId, Stmt>,
    pub symbols: Symbols,
    pub headers: Vec<BuiltinHeader>,
    /// The first use of each feature that shows in the syntax.
    pub features: Vec<(Feature, Span)>,
    /// Whether a syntax error may have lost or garbled a declaration outside function bodies.
    pub has_damaged_declarations: bool,
    /// Where those errors are, and what they cast doubt on.
    pub damage: Damage,
    /// The end of the root file.
    pub end: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub enum Item {
    Class(Box<Class>),
    Enum(Box<Enum>),
    Declaration(Declaration),
}

#[derive(Debug)]
pub enum Declaration {
    Variables(Box<Variables>),
    Function(Box<Function>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Static,
    Abstract,
    Final,
    Override,
    Multi,
    Public,
    Protected,
    Private,
}

pub type Modifiers = Vec<(Modifier, Span)>;

/// A class or an interface.
#[derive(Debug)]
pub struct Class {
    pub modifiers: Modifiers,
    pub is_interface: bool,
    pub name: Name,
    pub extends: Vec<Name>,
    pub implements: Vec<Name>,
    pub members: Vec<Declaration>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub members: Vec<(Name, Option<ExprId>)>,
    pub span: Span,
}

/// What can stand before a declared name. The checker refuses the bases that make no sense there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeBase {
    Bool,
    Char,
    Int,
    Double,
    Named(Symbol),
    Void,
    Var,
    Constructor,
    Destructor,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeName {
    pub base: TypeBase,
    /// The number of `*`s.
    pub depth: u8,
    /// Of the base alone.
    pub span: Span,
}

#[derive(Debug)]
pub struct Variables {
    pub modifiers: Modifiers,
    pub ty: TypeName,
    pub declarators: Vec<Declarator>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declarator {
    pub name: Name,
    pub length: Option<ExprId>,
    /// With the span of its `=`.
    pub initialiser: Option<(Span, ExprId)>,
}

#[derive(Debug)]
pub struct Function {
    pub modifiers: Modifiers,
    pub result: TypeName,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// A block.
    pub body: Option<StmtId>,
    pub span: Span,
    /// How many tokens precede its end.
    pub position: u32,
    /// Whether it holds a syntax error, which makes other errors in it untrustworthy.
    pub is_damaged: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub is_final: bool,
    pub by_ref: bool,
    pub ty: TypeName,
    pub name: Name,
}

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
    /// None for `default`.
    pub labels: Vec<ExprId>,
    pub keyword: Span,
    pub body: StmtId,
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
}
