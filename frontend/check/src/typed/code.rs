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
    /// `#(a, b) = value`, with nested tuples flattened. `_` has only a type.
    AssignParts {
        targets: Box<[(Option<ExprId>, Type)]>,
        value: ExprId,
    },
    Match(Box<Match<ExprId>>),
    Primitive(Primitive, Box<[ExprId]>),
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
    // The checker writes these three out, for the type at hand.
    AppendText,
    Order,
    Hash,
    // And it alone uses these.
    /// The name of an object's class, as a `string`.
    ClassName,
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

impl Stmt {
    /// Visits it, and every statement within it.
    pub(crate) fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        visit(self);
        let inner: Vec<&mut Stmt> = match &mut self.kind {
            StmtKind::Block(statements) => statements.iter_mut().collect(),
            StmtKind::If { arms, otherwise } => {
                arms.iter_mut().map(|arm| &mut arm.1).chain(otherwise.as_deref_mut()).collect()
            }
            StmtKind::Loop(parts) => parts.init.iter_mut().chain([&mut parts.body]).collect(),
            StmtKind::Switch(switch) => switch.arms.iter_mut().collect(),
            StmtKind::Match(parts) => parts.arms.iter_mut().map(|arm| &mut arm.body).collect(),
            _ => return,
        };
        oedc_syntax::with_stack(|| inner.into_iter().for_each(|stmt| stmt.visit_mut(visit)));
    }
}

impl<Body> Arm<Body> {
    /// What is evaluated before the body.
    pub fn conditions(&self) -> impl Iterator<Item = ExprId> {
        self.test.into_iter().chain(self.bindings.iter().map(|binding| binding.1)).chain(self.guard)
    }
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
            Text(_) | Closure(_) => {}
            Part(only, _) | Length(only) | Tag(only) | Hold(only) | Holds(only, _) => visit(only),
            Payload { union: only, .. } | Release { any: only, .. } => visit(only),
            Item { sequence: first, index: second, .. } | Extend { target: first, value: second, .. } => {
                [first, second].into_iter().for_each(visit)
            }
            Array(ref parts) | Construct { ref parts, .. } | Primitive(_, ref parts) => {
                parts.iter().copied().for_each(visit)
            }
            Apply { callee: first, arguments: ref rest } | Let { value: first, steps: ref rest, .. } => {
                [&first].into_iter().chain(rest).copied().for_each(visit)
            }
            AssignParts { ref targets, value } => {
                targets.iter().filter_map(|target| target.0).chain([value]).for_each(visit)
            }
            Match(ref parts) => {
                visit(parts.subject.1);
                parts.arms.iter().flat_map(|arm| arm.conditions().chain([arm.body])).for_each(visit);
            }
        }
    }
}
