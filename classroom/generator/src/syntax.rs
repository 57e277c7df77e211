//! A generated program's statements and expressions, with every conversion made explicit.

use crate::model::{Base, FuncId, Part, Type, VarId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    Char(u8),
    Int(i64),
    Double(f64),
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Library {
    WriteInteger,
    WriteBoolean,
    WriteChar,
    WriteReal,
    WriteString,
    Abs,
    Fabs,
    Sqrt,
    Trunc,
    Round,
    Ord,
    Chr,
    Strlen,
    Strcmp,
    Strcpy,
    Strcat,
    /// With the line that it is to find in the input.
    ReadString(&'static str),
    Exit,
}

/// A call that reads, with what it is to find in the input. The compiler cannot know that.
#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Number(Literal),
    /// Something that is not an `int`.
    Malformed,
    Char(u8),
    /// `eof()`. The first to run ends the input `after` so many more characters or lines.
    IsAtEnd {
        after: u8,
    },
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
    /// An ancestor's method, constructor or destructor, run on `this`.
    Super(FuncId),
    Library(Library),
}

#[derive(Clone)]
pub(crate) enum Expr {
    Literal(Literal),
    Read(Reading),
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
    /// An operand, and the constant that stands for it once it is left out.
    Optional(Part, Literal, Box<Expr>),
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
    /// An arm without labels is the default.
    Switch {
        target: Target,
        subject: Expr,
        arms: Vec<(Vec<Literal>, Vec<Stmt>)>,
    },
    Jump {
        target: Target,
        continues: bool,
        names_label: bool,
    },
    Return(Option<Expr>),
    Optional(Part, Box<Stmt>),
}

impl Literal {
    /// What a variable starts as.
    pub(crate) fn zero(ty: Type) -> Literal {
        match ty.base {
            _ if ty.is_pointer() => Literal::Null,
            Base::Bool => Literal::Bool(false),
            Base::Char => Literal::Char(0),
            Base::Int => Literal::Int(0),
            Base::Double => Literal::Double(0.0),
            Base::Enum => Literal::Member(0),
            Base::Class(_) | Base::Interface(_) => Literal::Nil,
        }
    }
}

impl Stmt {
    pub(crate) fn return_if(condition: Expr, result: Expr) -> Stmt {
        Stmt::If(condition, vec![Stmt::Return(Some(result))], Vec::new())
    }
}

impl Expr {
    pub(crate) fn int(value: i64) -> Expr {
        Expr::Literal(Literal::Int(value))
    }

    /// An `int` that comes from the input.
    pub(crate) fn hidden(value: i64) -> Expr {
        Expr::Read(Reading::Number(Literal::Int(value)))
    }

    pub(crate) fn call<const N: usize>(function: FuncId, arguments: [Expr; N]) -> Expr {
        Expr::Call(Callee::Named(function), arguments.into())
    }

    /// Adds a constant, unless it is 0.
    pub(crate) fn plus(self, constant: i64) -> Expr {
        if constant == 0 { self } else { self.binary(Binary::Add, Expr::int(constant)) }
    }

    pub(crate) fn double(value: f64) -> Expr {
        Expr::Literal(Literal::Double(value))
    }

    pub(crate) fn library<const N: usize>(function: Library, arguments: [Expr; N]) -> Expr {
        Expr::Call(Callee::Library(function), arguments.into())
    }

    pub(crate) fn binary(self, op: Binary, right: Expr) -> Expr {
        Expr::Binary(op, self.into(), right.into())
    }

    pub(crate) fn index(self, index: Expr) -> Expr {
        Expr::Index(self.into(), index.into())
    }

    pub(crate) fn assign(self, value: Expr) -> Expr {
        Expr::Assign(None, self.into(), value.into())
    }

    pub(crate) fn update(self, op: Binary, value: Expr) -> Expr {
        Expr::Assign(Some(op), self.into(), value.into())
    }

    pub(crate) fn step(self, by: i64, is_prefix: bool) -> Expr {
        Expr::Step { target: self.into(), by, is_prefix }
    }

    pub(crate) fn cast(self, to: Type) -> Expr {
        Expr::Convert(Conversion::Cast, to, self.into())
    }

    pub(crate) fn implicit(self, to: Type) -> Expr {
        Expr::Convert(Conversion::Implicit, to, self.into())
    }
}
