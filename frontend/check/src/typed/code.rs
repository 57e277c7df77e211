//! Statements and expressions.

use oedc_quads::{BinaryOp, Comparison, Const, RefType, UnaryOp};
use oedc_syntax::Span;
use oedc_syntax::ast::Symbol;

use super::{ExprId, FunctionId, Type, VariableId};

#[derive(Debug)]
#[non_exhaustive]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Expr(ExprId),
    Declare(Vec<VariableId>),
    Block(Vec<Stmt>),
    If {
        arms: Vec<(ExprId, Stmt)>,
        otherwise: Option<Box<Stmt>>,
    },
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    /// A jump names one of the loops and `switch`es around it, counting from the outermost.
    Break(usize),
    Continue(usize),
    Return(Option<ExprId>),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Loop {
    pub label: Option<Symbol>,
    pub init: Option<Stmt>,
    /// `None` if it always holds.
    pub condition: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: Stmt,
    pub tests_first: bool,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Switch {
    pub subject: ExprId,
    pub arms: Vec<Stmt>,
    /// Each label's value with the index of its arm, sorted.
    pub cases: Vec<(i64, usize)>,
    /// The arm for every other value. When the cases cover an enum, any arm serves.
    pub default: Option<usize>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Where a run-time error points.
    pub at: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Invalid,
    Const(Const),
    /// `NULL` or `nil`.
    Null,
    This,
    /// A local, a static variable or a field of `this`.
    Variable(VariableId),
    Field {
        object: ExprId,
        field: VariableId,
    },
    /// `e.staticMember`: evaluates `e`, and then is the member.
    Through {
        object: ExprId,
        member: ExprId,
    },
    Deref(ExprId),
    Element {
        base: ExprId,
        index: ExprId,
    },
    /// `&e`, or an array used as a value.
    Address(ExprId),
    Unary(UnaryOp, ExprId),
    /// On two numbers of one type, a pointer and an `int`, or two pointers.
    Binary(BinaryOp, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Comma(ExprId, ExprId),
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Assign {
        target: ExprId,
        value: ExprId,
    },
    /// `op=`, `++` or `--`.
    Update {
        op: BinaryOp,
        target: ExprId,
        value: ExprId,
        yields_old: bool,
    },
    /// To the expression's type, in a way that cannot fail.
    Convert(ExprId),
    /// To the expression's type, checked at run time.
    Downcast(ExprId),
    /// From a pointer to an `int` or a `bool`, or from an `int` to a pointer. Only zero and `NULL` are kept.
    PointerCast(ExprId),
    As(ExprId),
    InstanceOf(ExprId, RefType),
    EnumValue(ExprId),
    EnumName(ExprId),
    New(ExprId),
    Delete(ExprId),
    Destroy(ExprId),
    /// The argument for a `byref` parameter is an [`ExprKind::Address`].
    Call {
        function: FunctionId,
        binding: Binding,
        arguments: Box<[ExprId]>,
    },
}

/// How a call finds the object that its function runs on.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    /// There is none.
    Static,
    Virtual(ExprId),
    /// `super.m()`, a private method, or a chained constructor or destructor.
    Exact(ExprId),
    /// A constructor runs on a new object.
    New,
}

impl ExprKind {
    /// Visits its operands in the order of their evaluation.
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match *self {
            Invalid | Const(_) | Null | This | Variable(_) => {}
            Field { object: only, .. } | Deref(only) | Address(only) | Unary(_, only) | Not(only) => {
                visit(only)
            }
            Convert(only) | Downcast(only) | PointerCast(only) | As(only) | InstanceOf(only, _) => {
                visit(only)
            }
            EnumValue(only) | EnumName(only) | New(only) | Delete(only) | Destroy(only) => visit(only),
            Through { object: first, member: second }
            | Element { base: first, index: second }
            | Binary(_, first, second)
            | Compare(_, first, second)
            | And(first, second)
            | Or(first, second)
            | Comma(first, second)
            | Assign { target: first, value: second }
            | Update { target: first, value: second, .. } => [first, second].into_iter().for_each(visit),
            Conditional { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(visit)
            }
            Call { binding, ref arguments, .. } => {
                if let Binding::Virtual(receiver) | Binding::Exact(receiver) = binding {
                    visit(receiver);
                }
                arguments.iter().copied().for_each(visit);
            }
        }
    }
}
