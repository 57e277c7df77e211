//! Statements and expressions.

use oedc_quads::{BinaryOp, Comparison, Const, Fault, RefType, TextId, UnaryOp};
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
    /// Declares a variable for each part of a tuple, with nested tuples flattened. `_` has only a type.
    Unpack(Vec<(Option<VariableId>, Type)>, ExprId),
    Match(Box<Match<Stmt>>),
    Try(Box<Try>),
    /// It stands directly in a block. `try A finally B` becomes the block `{ defer B; try A }`.
    Defer(Box<Stmt>),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Try {
    pub body: Stmt,
    /// Each with its variable, whose type says what it takes.
    pub catches: Vec<(VariableId, Stmt)>,
}

/// A `switch` with patterns, which have become tests and bindings.
#[derive(Debug)]
#[non_exhaustive]
pub struct Match<Body> {
    /// The hidden variable that the rest examines, and its value.
    pub subject: (VariableId, ExprId),
    /// An `int` that rules out most arms: the subject itself, or its case.
    pub key: Option<ExprId>,
    pub arms: Vec<Arm<Body>>,
    pub is_exhaustive: bool,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Arm<Body> {
    /// The keys for which it can match, or none if that is any.
    pub keys: Vec<i64>,
    /// `None` always holds.
    pub test: Option<ExprId>,
    /// Whether the test holds for every one of those keys.
    pub is_decided_by_key: bool,
    pub bindings: Vec<(VariableId, ExprId)>,
    pub guard: Option<ExprId>,
    pub body: Body,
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

    Text(TextId),
    Array(Box<[ExprId]>),
    /// A tuple, a record, or a case of a union.
    Construct {
        case: usize,
        parts: Box<[ExprId]>,
    },
    /// Of a tuple or a record. It is an l-value if they are.
    Part(ExprId, usize),
    /// Of an array or a string. One that the checker writes may be known to be in bounds.
    Item {
        sequence: ExprId,
        index: ExprId,
        is_checked: bool,
    },
    Length(ExprId),
    /// The number of a union's case; or of what an `Any` or a function holds, which is 0 for `nil`.
    Tag(ExprId),
    /// A field of a union, with its position in each case that has it.
    Payload {
        union: ExprId,
        fields: Box<[(usize, usize)]>,
        is_checked: bool,
    },
    /// To an `Any`.
    Hold(ExprId),
    Holds(ExprId, Type),
    /// From an `Any` to the expression's type. Unchecked, it gives `nil` for a reference that is not held.
    Release {
        any: ExprId,
        is_checked: bool,
    },
    /// The value of a lambda.
    Closure(FunctionId),
    Apply {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    /// Gives a hidden variable a value, runs the steps, and is the last of them.
    Let {
        variable: VariableId,
        value: ExprId,
        steps: Box<[ExprId]>,
    },
    /// `op=` on a string or an array: `function(byref target, value)` makes the change in place.
    Extend {
        target: ExprId,
        value: ExprId,
        function: FunctionId,
    },
    /// An overloaded `op=`. `value` is made from `old`, a hidden variable for what the target holds at first.
    Modify {
        target: ExprId,
        old: VariableId,
        value: ExprId,
    },
    /// The element that this call of a `byref operator []` gives. It is a step of a path, and is called when
    /// that is followed.
    Slot(ExprId),
    /// The address of the element that a `byref operator []` returns.
    Yield(ExprId),
    /// `#(a, b) = value`, with nested tuples flattened. `_` has only a type.
    AssignParts {
        targets: Box<[(Option<ExprId>, Type)]>,
        value: ExprId,
    },
    Match(Box<Match<ExprId>>),
    Primitive(Primitive, Box<[ExprId]>),
    /// Its type is `void`, and its operand's is `Exception`.
    Throw(ExprId),
}

/// What the library cannot say in Ooedsger. Its prototypes, in `core.oed`, tell what each does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Elements,
    Unshare,
    Reserve,
    SetLength,
    MoveElements,
    Take,
    Put,
    IsLent,
    Fail(Fault),
    FailIndex,
    FailUncaught,
    /// Its argument is a call, which is made on the new thread.
    StartThread,
    // The checker writes these five out, for the type at hand.
    PrintLine,
    AppendText,
    Order,
    LessIfOrdered,
    Hash,
    /// The name of an object's class, as a `string`.
    ClassName,
    // The checker alone uses these.
    /// A number that tells a pointer or a reference from most others.
    Identity,
    /// A reference, checked.
    NotNil,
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
