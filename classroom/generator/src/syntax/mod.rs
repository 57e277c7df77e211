//! A generated program's statements and expressions, with every conversion made explicit.

mod library;
mod shorthand;

pub(crate) use self::library::{Library, Notation, Prelude, Reading};
use crate::model::{Base, ClassId, FuncId, Part, Subscript, Type, VarId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    Char(u8),
    Int(i64),
    Long(i64),
    Double(f64),
    String(&'static str),
    Member(usize),
    Null,
    Nil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftUnsigned,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    Comma,
    Range,
    /// The program's own operator, in an `op=`.
    Own(FuncId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    Implicit,
    Cast,
    As,
}

#[derive(Clone)]
pub(crate) enum Callee {
    /// A static or nested function, a multimethod or a constructor.
    Named(FuncId),
    /// A selector, with its receiver unless that is an unwritten `this`.
    Virtual(Option<Box<Expr>>, FuncId),
    /// An ancestor's method, constructor or destructor, run on `this`, with the parent that is named.
    Super(Option<ClassId>, FuncId),
    Library(Library),
    /// A static function or a value's method, written after its first argument.
    Dotted(FuncId),
    Generic {
        function: FuncId,
        argument: Type,
        is_inferred: bool,
    },
    /// An expression of this function type.
    Value(Box<Expr>, Type),
    Prelude(Prelude, Notation),
    Labelled(Box<Callee>, Labels),
}

/// Which of a call's arguments are written, and in what order. The others take their defaults.
#[derive(Clone)]
pub(crate) struct Labels {
    /// What the static types choose, which has the names and the defaults.
    pub(crate) declaration: FuncId,
    /// How many come first, with no label.
    pub(crate) positional: usize,
    /// The positions of those that follow.
    pub(crate) labelled: Vec<usize>,
}

/// One `{…}` of an interpolated string, with the text before it.
#[derive(Clone)]
pub(crate) struct Hole {
    pub(crate) before: &'static str,
    pub(crate) value: Expr,
    /// Negative to pad on the right, and 0 for no padding.
    pub(crate) width: i8,
    pub(crate) pads_with_zeros: bool,
    pub(crate) decimals: Option<usize>,
}

#[derive(Clone)]
pub(crate) enum Pattern {
    Wildcard,
    Constant(Literal),
    /// It matches anything, whether it is written with `var` or with its type.
    Bind(VarId, Style),
    /// It matches what has the variable's type at run time.
    Test(VarId),
    /// A tuple, a record, or the numbered case of a union.
    Parts(Type, usize, Vec<Pattern>),
}

#[derive(Clone)]
pub(crate) struct Arm<Body> {
    pub(crate) labels: Vec<Pattern>,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Body,
}

#[derive(Clone)]
pub(crate) enum Expr {
    Literal(Literal),
    Read(Reading),
    /// A literal that is a `char*`.
    Text(&'static str),
    /// A field of `this` too.
    Variable(VarId),
    This,
    Field(Box<Expr>, VarId),
    Index(Box<Expr>, Box<Expr>),
    Deref(Box<Expr>),
    Address(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Conditional(Box<[Expr; 3]>),
    Assign(Option<Binary>, Box<Expr>, Box<Expr>),
    Step {
        target: Box<Expr>,
        by: i64,
        is_prefix: bool,
    },
    Convert(Conversion, Type, Box<Expr>),
    InstanceOf(Box<Expr>, Type),
    MemberValue(Box<Expr>),
    MemberName(Box<Expr>),
    Call(Callee, Vec<Expr>),
    New(Type, Box<Expr>),
    Delete(Box<Expr>),
    Destroy(Box<Expr>),
    /// The constant that stands for an operand once that is left out, and the operand.
    Optional(Part, Box<Expr>, Box<Expr>),
    /// An array, a tuple, a record, or the numbered case of a union, from its parts.
    Compose(Type, usize, Vec<Expr>),
    /// A numbered part of a tuple, a record or a union of this type.
    Component(Box<Expr>, Type, usize),
    /// Of an array or a string.
    Element(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Box<[Option<Expr>; 2]>),
    Length(Box<Expr>),
    Interpolation(Vec<Hole>),
    Switch(Box<Expr>, Vec<Arm<Expr>>),
    /// A value of this type, on its way into an `Any`. It is not written.
    Boxed(Type, Box<Expr>),
    /// The cast of an `Any`.
    Unboxed(Type, Box<Expr>),
    Lambda {
        function: FuncId,
        has_types: bool,
    },
    /// The name of a static or nested function.
    Function(FuncId),
    /// A selector with its object, or a value's method with that value.
    Bound(Box<Expr>, FuncId),
    /// `E.values`.
    Members,
    /// Which of the two operators runs depends on whether it is changed.
    Subscript(Box<Expr>, Subscript, Vec<Expr>),
    /// Only ever a statement, or the arm of a `switch`.
    Throw(Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Var,
    Final,
}

pub(crate) struct Declaration {
    pub(crate) variable: VarId,
    pub(crate) initialiser: Option<(Part, Expr)>,
    pub(crate) style: Style,
}

/// A loop or a `switch`, as the target of a jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) number: u32,
    pub(crate) is_loop: bool,
    pub(crate) has_label: bool,
}

pub(crate) enum LoopForm {
    /// What starts it (a declaration or an expression), and its step.
    For(Box<Stmt>, Expr),
    While,
    Do,
}

pub(crate) struct Catch {
    pub(crate) variable: VarId,
    /// Its body stores, passes or destroys the exception.
    pub(crate) takes_ownership: bool,
    pub(crate) body: Vec<Stmt>,
}

pub(crate) enum Stmt {
    Expr(Expr),
    Declare(Declaration),
    Function(FuncId),
    Block(Vec<Stmt>),
    /// A line of statements that declare nothing.
    Line(Vec<Expr>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop {
        target: Target,
        form: LoopForm,
        condition: Expr,
        body: Vec<Stmt>,
    },
    /// `for (… in source)`. A record goes through its iterator.
    Each {
        target: Target,
        pattern: Pattern,
        source: Expr,
        iterator: Option<[FuncId; 2]>,
        body: Vec<Stmt>,
    },
    /// `var #(…) = source;`
    Unpack(Pattern, Expr),
    Switch {
        target: Target,
        subject: Expr,
        arms: Vec<Arm<Vec<Stmt>>>,
    },
    Jump {
        target: Target,
        continues: bool,
        names_label: bool,
    },
    Return(Option<Expr>),
    /// The `return` of a path, by a `byref` operator.
    Lend(Expr),
    Try {
        body: Vec<Stmt>,
        catches: Vec<Catch>,
        finally: Option<Vec<Stmt>>,
    },
    Defer(Vec<Stmt>),
    Optional(Part, Box<Stmt>),
}

impl Stmt {
    pub(crate) fn is_deferral(&self) -> bool {
        if let Stmt::Optional(_, inner) = self { inner.is_deferral() } else { matches!(self, Stmt::Defer(_)) }
    }
}

impl Binary {
    pub(crate) fn is_shift(self) -> bool {
        matches!(self, Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftUnsigned)
    }
}

impl Literal {
    /// What a variable starts as, unless it is an array, a tuple, a record or a union.
    pub(crate) fn zero(ty: Type) -> Literal {
        match ty.base {
            _ if ty.is_pointer() => Literal::Null,
            Base::Bool => Literal::Bool(false),
            Base::Char => Literal::Char(0),
            Base::Int => Literal::Int(0),
            Base::Long => Literal::Long(0),
            Base::String => Literal::String(""),
            Base::Double => Literal::Double(0.0),
            Base::Enum => Literal::Member(0),
            _ => Literal::Nil,
        }
    }
}
