//! The run-time library: `System`, and the routines that compiled code leans on.
//!
//! In the `.asm` files a blank line ends a unit, and a program gets only the units that it reaches. So the output
//! is one file that assembles with no linker, and a small program stays small.
//!
//! A name with one underscore, as `_writeString`, follows the course's calling convention, and another library
//! can supply it. Most with two, as `__put`, take their arguments in registers, which is shorter.

mod in_memory;

use oedc_quads::{Fault, Library};

use crate::asm::{Datum, Line, Operand, Symbol, Width, parse};
use crate::data::text_lines;

const SOURCES: [&str; 16] = [
    include_str!("process.asm"),
    include_str!("faults.asm"),
    include_str!("heap.asm"),
    include_str!("objects.asm"),
    include_str!("output.asm"),
    include_str!("input.asm"),
    include_str!("basic.asm"),
    include_str!("reals.asm"),
    include_str!("decimal.asm"),
    include_str!("math.asm"),
    include_str!("power.asm"),
    include_str!("longs.asm"),
    include_str!("blocks.asm"),
    include_str!("bytes.asm"),
    include_str!("host.asm"),
    include_str!("files.asm"),
];

/// The symbols that the library and the program's own text share.
pub(crate) const PLACES: &str = "__places";
pub(crate) const VARIABLES: &str = "__variables";
pub(crate) const HEAP: &str = "__heap";
pub(crate) const STACK_LIMIT: &str = "__limit";

/// The most that a frame, or a call's arguments, may take before the stack is checked.
pub(crate) const UNCHECKED_BYTES: i64 = 64;

/// The room below the stack's limit: for a frame and arguments of [`UNCHECKED_BYTES`] each, then
/// the library, DOS and an interrupt.
pub(crate) const STACK_RESERVE: i32 = 384;

macro_rules! support {
    ($($variant:ident $symbol:literal)*) => {
        /// A routine that takes its arguments in registers, as the comment above it says.
        #[derive(Clone, Copy)]
        pub(crate) enum Support { $($variant),* }

        impl Support {
            fn symbol(self) -> &'static str {
                match self { $(Support::$variant => $symbol),* }
            }
        }
    };
}

support! {
    Start "__start"
    StartReals "__start_reals"
    Stop "__stop"
    Clear "__clear"
    CheckStack "__check_stack"
    CheckRoom "__check_room"
    CheckNil "__check_nil"
    CheckNull "__check_null"
    CheckDivisor "__check_divisor"
    CheckSize "__check_size"
    NoReturn "__no_return"
    Allocate "__allocate"
    Release "__release"
    Construct "__construct"
    Destroy "__destroy"
    FindClass "__find_class"
    FindTable "__find_table"
    CastToClass "__cast_to_class"
    CastToListed "__cast_to_listed"
    CastToInterface "__cast_to_interface"
    Divide "__divide"
    PushReal "__push_real"
    CompareReals "__compare_reals"
    Float "__float"
    Truncate "__truncate"
    Fail "__fail"
    FailText "__fail_text"
    FailIndex "__fail_index"
    CheckBounds "__check_bounds"
    AllocateWithHead "__allocate_with_head"
    AllocateCounted "__allocate_counted"
    ReleaseCounted "__release_counted"
    Move "__move"
    CopyLong "__copy_long"
    PushLong "__push_long"
    Widen "__widen"
    TestLong "__test_long"
    CompareLongs "__compare_longs"
    AddLongs "__add_longs"
    SubtractLongs "__subtract_longs"
    MultiplyLongs "__multiply_longs"
    DivideLongs "__divide_longs"
    RemainderOfLongs "__remainder_of_longs"
    AndLongs "__and_longs"
    OrLongs "__or_longs"
    XorLongs "__xor_longs"
    ShiftLongLeft "__shift_long_left"
    ShiftLongRight "__shift_long_right"
    ShiftLongUnsigned "__shift_long_unsigned"
    FloatLong "__float_long"
    TruncateLong "__truncate_long"
}

impl From<Support> for Operand {
    fn from(routine: Support) -> Operand {
        Operand::Near(routine.symbol().into())
    }
}

/// Whether a call to this symbol changes no register and no memory.
pub(crate) fn only_checks(symbol: &str) -> bool {
    use Support::{CheckBounds, CheckDivisor, CheckNil, CheckNull, CheckSize};
    [CheckNil, CheckNull, CheckDivisor, CheckSize, CheckBounds].iter().any(|check| check.symbol() == symbol)
}

/// The name that the course's library gives the function.
pub(crate) fn symbol(function: Library) -> Symbol {
    match function {
        Library::Atan => "_arctan".into(),
        Library::WriteRealFixed => "_writeRealFixed".into(),
        _ => format!("_{}", function.name()).into(),
    }
}

/// The name of the text of a fault's kind.
pub(crate) fn kind_symbol(fault: Fault) -> Symbol {
    format!("__{}", fault.kind().replace(' ', "_")).into()
}

/// The routines that follow the course's calling convention, which another library can supply.
pub(crate) fn replaceable() -> Vec<Symbol> {
    Library::ALL.iter().copied().map(symbol).chain(["__new".into(), "__dispose".into()]).collect()
}

pub(crate) fn units() -> Vec<Vec<Line>> {
    let mut units = Vec::new();
    for source in SOURCES {
        let lines: Vec<_> =
            parse(source).expect("the library parses").into_iter().map(|(_, line)| line).collect();
        units.extend(lines.split(|line| *line == Line::Blank).map(<[Line]>::to_vec));
    }
    units.extend(in_memory::copies(&units));
    units.extend(Fault::ALL.iter().map(|&fault| text_lines(kind_symbol(fault), fault.kind().as_bytes())));
    let code = vec![Datum::Number(Fault::EXIT_CODE.into())];
    units.push(vec![Line::Data(Some("__error_code".into()), Width::Byte, code)]);
    units
}
