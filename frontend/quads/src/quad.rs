//! Quadruples and their operands.

use crate::{
    BinaryOp, Check, ClassId, Comparison, ExternId, Failure, FieldId, FuncId, Intrinsic, Label, Library,
    LocalId, MemberId, Pos, RefType, Repr, SelectorId, StaticId, StringId, StructId, TableId, TextId, Type,
    UnaryOp,
};

#[derive(Clone, Debug)]
pub struct Quad {
    pub op: Op,
    pub pos: Pos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Const {
    Bool(bool),
    Char(u8),
    /// Within the range of the target's `int`.
    Int(i64),
    /// The bits of a binary64 number.
    Double(u64),
    /// `NULL` or `nil`, of the given type.
    Null(Type),
    String(StringId),
    Long(i64),
    /// A pointer, to the given struct, at a static [`Program::text_block`](crate::Program::text_block). Its
    /// header is zero, and its tail holds the text and a `\0`. It is never written.
    Text(TextId, StructId),
}

/// Somewhere that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Local(LocalId),
    Static(StaticId),
    /// A field of the object that the local refers to.
    Field(LocalId, FieldId),
    /// `[x]`: what the local points to.
    Deref(LocalId),
    /// `x.m`: a member of the struct that the local is, or points to.
    Member(LocalId, MemberId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Const(Const),
    /// The value in a place that is neither an array nor a struct.
    Read(Place),
    /// `{x}`: a pointer to a place or, if it is an array, to its first element.
    Address(Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The operands have like types. `bool`s, `char`s and pointers are ordered as unsigned numbers;
    /// references are only tested for identity.
    Compare(Comparison, Operand, Operand),
    /// A `bool`. Any byte but 0 is `true`.
    True(Operand),
    /// False for `nil`.
    InstanceOf(Operand, RefType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FuncId),
    /// Dispatches on the first argument, which is not `nil` and is an instance of the given type.
    /// The argument's own type is that interface, or any class.
    Virtual(RefType, SelectorId),
    /// Its pointer arguments have been checked. It fails at the quad's position on invalid input.
    Library(Library),
    /// It may do anything to the memory that any pointer has ever led it to.
    Extern(ExternId),
    /// Starts the function, which takes a reference and an `int` and gives nothing, on a new thread. The call's own result is the
    /// `long` that [`Library::JoinThread`] takes, or 0 if there is no room for the thread.
    Thread(FuncId),
}

/// A run of `par` quads with their `call`.
#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    /// The receiver, if there is one, comes first. A `byref` argument is a pointer.
    pub arguments: Vec<Operand>,
    /// Present exactly when the callee has a result.
    pub result: Option<LocalId>,
    /// Where its further results go: distinct temporaries.
    pub more_results: Vec<LocalId>,
}

/// An operation. It reads all its operands before it writes its destination, which may be one of them.
#[derive(Clone, Debug)]
pub enum Op {
    Label(Label),
    Jump(Label),
    Branch(Condition, Label),
    /// A jump table: goes to `targets[index]`, or to `default` if there is no such entry.
    Switch {
        index: Operand,
        targets: Vec<Label>,
        default: Label,
    },
    Call(Call),
    Return,

    Copy {
        from: Operand,
        to: Place,
    },
    Unary {
        op: UnaryOp,
        operand: Operand,
        to: LocalId,
    },
    /// Operands and result have one type. An integer divisor has been checked.
    Binary {
        op: BinaryOp,
        left: Operand,
        right: Operand,
        to: LocalId,
    },
    /// Converts to the type of `to`, and cannot fail: between basic types as
    /// [`arith::convert`](crate::arith::convert) says, between pointers, or between references of which
    /// one is an interface (the object is `nil` or an instance of the new type). A number converts to
    /// a vector of its copies, each cut or extended to the lanes' width.
    Convert {
        from: Operand,
        to: LocalId,
    },
    /// `to := condition ? then : otherwise`. Arises only in code optimised for the native back end.
    Select {
        condition: Box<Condition>,
        then: Operand,
        otherwise: Operand,
        to: LocalId,
    },
    /// Arises only in code optimised for the native back end.
    Intrinsic {
        op: Intrinsic,
        operands: Box<[Operand]>,
        to: LocalId,
    },
    /// `to := &base[index]`: pointer arithmetic, with no access. In optimised code the index may be a `long`.
    Index {
        base: Operand,
        index: Operand,
        to: LocalId,
    },
    /// `to := left - right`, counted in elements.
    Distance {
        left: Operand,
        right: Operand,
        to: LocalId,
    },
    /// `to := &object.field`.
    Dot {
        object: Operand,
        field: FieldId,
        to: LocalId,
    },
    /// The [`ClassId`] of an object, as an `int`. The reference, of either kind, is not `nil`.
    ClassOf {
        object: Operand,
        to: LocalId,
    },
    /// An `int` to hash a pointer or a reference by: the same for the same address or object. It may be `NULL`
    /// or `nil`.
    Identity {
        of: Operand,
        to: LocalId,
    },
    /// `to := table[index]`, with `index` in range.
    Lookup {
        table: TableId,
        index: Operand,
        to: LocalId,
    },

    /// A zeroed block of `count` values of what `to` points to, or `NULL` if memory is short. Of a struct
    /// with a tail it makes one, whose tail has `count` elements.
    New {
        count: Operand,
        to: LocalId,
    },
    /// The count of a live `New` block of structs that [keep it](crate::Struct::keeps_count).
    Extent {
        pointer: Operand,
        to: LocalId,
    },
    /// Copies `count` elements between pointers of one type. The two runs may overlap, and the pointers may
    /// be anything when `count` is 0.
    Move {
        from: Operand,
        to: Operand,
        count: Operand,
    },
    /// Frees a block made by `New`, unless the pointer is `NULL`.
    Delete(Operand),
    /// Unless the reference (of either kind) is `nil`, runs the destructor of the object's class and
    /// frees the object. Sets `to`, if given, to `nil`.
    Destroy {
        object: Operand,
        to: Option<LocalId>,
    },

    /// A zeroed object. Stops the program with `out of memory` if there is no room.
    Allocate {
        class: ClassId,
        to: LocalId,
    },
    /// Frees an object that is not `nil`, running no destructor. `class` is its class, if known.
    Free {
        object: Operand,
        class: Option<ClassId>,
    },
    /// Zeroes a local, which may be an array or a struct.
    Clear(LocalId),
    Check(Check),
    /// Stops the program with a run-time error. The way to it is taken to be rare.
    Fail(Box<Failure>),
    /// An l-value has been formed and is about to be accessed. Only a back end that checks memory
    /// does anything here.
    Touch(Place),
}

impl Const {
    pub fn double(value: f64) -> Const {
        Const::Double(value.to_bits())
    }

    /// What every variable of a type other than a vector or a struct starts as.
    pub fn zero(ty: Type) -> Const {
        match ty.repr() {
            Repr::Bool => Const::Bool(false),
            Repr::Char => Const::Char(0),
            Repr::Int => Const::Int(0),
            Repr::Long => Const::Long(0),
            Repr::Double => Const::Double(0),
            Repr::Pointer | Repr::Object | Repr::Interface | Repr::Vector | Repr::Struct => Const::Null(ty),
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Const::Bool(_) => Type::BOOL,
            Const::Char(_) => Type::CHAR,
            Const::Int(_) => Type::INT,
            Const::Double(_) => Type::DOUBLE,
            Const::Null(ty) => ty,
            Const::String(_) => Type::STRING,
            Const::Long(_) => Type::LONG,
            Const::Text(_, header) => Type::from(header).pointer(),
        }
    }
}

impl Place {
    /// The local that the place is, or is reached through.
    pub fn local(self) -> Option<LocalId> {
        match self {
            Place::Local(local) | Place::Field(local, _) | Place::Deref(local) | Place::Member(local, _) => {
                Some(local)
            }
            Place::Static(_) => None,
        }
    }
}

impl Operand {
    pub fn int(value: i64) -> Operand {
        Operand::Const(Const::Int(value))
    }

    pub fn place(self) -> Option<Place> {
        match self {
            Operand::Const(_) => None,
            Operand::Read(place) | Operand::Address(place) => Some(place),
        }
    }
}

impl From<LocalId> for Operand {
    fn from(local: LocalId) -> Operand {
        Operand::Read(Place::Local(local))
    }
}

impl Call {
    pub fn results(&self) -> impl Iterator<Item = LocalId> + Clone {
        self.result.iter().chain(&self.more_results).copied()
    }
}

impl Condition {
    fn for_each_operand(self, mut visit: impl FnMut(Operand)) {
        match self {
            Condition::Compare(_, left, right) => [left, right].into_iter().for_each(visit),
            Condition::True(operand) | Condition::InstanceOf(operand, _) => visit(operand),
        }
    }
}

impl Op {
    /// Whether the thesis leaves this operation unsaid, so that a listing of unoptimised quads does too.
    pub(crate) fn is_implicit(&self) -> bool {
        matches!(self, Op::Allocate { .. } | Op::Free { .. } | Op::Clear(_) | Op::Check(_) | Op::Touch(_))
    }

    /// Whether control can pass to the next quad.
    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Op::Jump(_) | Op::Switch { .. } | Op::Return | Op::Fail(_) | Op::Check(Check::MissingReturn)
        )
    }

    /// The labels that it may jump to.
    pub fn targets(&self) -> impl Iterator<Item = Label> {
        let (table, last): (&[Label], _) = match self {
            Op::Jump(label) | Op::Branch(_, label) => (&[], Some(*label)),
            Op::Switch { targets, default, .. } => (targets, Some(*default)),
            _ => (&[], None),
        };
        table.iter().copied().chain(last)
    }

    /// The place that it writes by name; for a call, that of its first result.
    pub fn destination(&self) -> Option<Place> {
        match *self {
            Op::Copy { to, .. } => Some(to),
            Op::Unary { to, .. }
            | Op::Binary { to, .. }
            | Op::Convert { to, .. }
            | Op::Select { to, .. }
            | Op::Intrinsic { to, .. }
            | Op::Index { to, .. }
            | Op::Distance { to, .. }
            | Op::Dot { to, .. }
            | Op::ClassOf { to, .. }
            | Op::Identity { to, .. }
            | Op::Lookup { to, .. }
            | Op::New { to, .. }
            | Op::Extent { to, .. }
            | Op::Allocate { to, .. }
            | Op::Clear(to) => Some(Place::Local(to)),
            Op::Call(Call { result: to, .. }) | Op::Destroy { to, .. } => to.map(Place::Local),
            Op::Label(_)
            | Op::Jump(_)
            | Op::Branch(..)
            | Op::Switch { .. }
            | Op::Return
            | Op::Delete(_)
            | Op::Free { .. }
            | Op::Check(_)
            | Op::Move { .. }
            | Op::Fail(_)
            | Op::Touch(_) => None,
        }
    }

    /// The locals that it writes whole.
    pub fn written_locals(&self) -> impl Iterator<Item = LocalId> {
        let first = if let Some(Place::Local(local)) = self.destination() { Some(local) } else { None };
        let more = if let Op::Call(call) = self { &call.more_results[..] } else { &[] };
        first.into_iter().chain(more.iter().copied())
    }

    /// Visits what it reads, from left to right. That includes the local through which it writes,
    /// but not the `$$` that a `Return` hands back.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Op::Branch(condition, _) => condition.for_each_operand(visit),
            Op::Call(call) => call.arguments.iter().copied().for_each(visit),
            Op::Intrinsic { operands, .. } => operands.iter().copied().for_each(visit),
            Op::Copy { from, to } => {
                visit(*from);
                if let Place::Field(base, _) | Place::Deref(base) | Place::Member(base, _) = *to {
                    visit(base.into());
                }
            }
            Op::Select { condition, then, otherwise, .. } => {
                condition.for_each_operand(&mut visit);
                [*then, *otherwise].into_iter().for_each(visit);
            }
            Op::Binary { left, right, .. }
            | Op::Distance { left, right, .. }
            | Op::Check(Check::Bounds { index: left, length: right })
            | Op::Index { base: left, index: right, .. } => [*left, *right].into_iter().for_each(visit),
            Op::Switch { index: operand, .. }
            | Op::Unary { operand, .. }
            | Op::Convert { from: operand, .. }
            | Op::Dot { object: operand, .. }
            | Op::ClassOf { object: operand, .. }
            | Op::Identity { of: operand, .. }
            | Op::Lookup { index: operand, .. }
            | Op::New { count: operand, .. }
            | Op::Extent { pointer: operand, .. }
            | Op::Delete(operand)
            | Op::Destroy { object: operand, .. }
            | Op::Free { object: operand, .. } => visit(*operand),
            Op::Move { from, to, count } => [*from, *to, *count].into_iter().for_each(visit),
            Op::Fail(failure) => failure.operands().for_each(visit),
            Op::Check(check) => check.operand().into_iter().for_each(visit),
            Op::Touch(place) => place.local().map(Operand::from).into_iter().for_each(visit),
            Op::Label(_) | Op::Jump(_) | Op::Return | Op::Allocate { .. } | Op::Clear(_) => {}
        }
    }
}
