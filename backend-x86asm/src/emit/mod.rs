//! Translates a function, one quad at a time. No register or flag carries anything between quads.
//!
//! Numbers pass through `ax` and addresses through `si`.

/// Appends an instruction.
macro_rules! put {
    ($emitter:expr, $mnemonic:expr $(, $operand:expr)*) => {{
        let line = $crate::asm::instruction!($mnemonic $(, $operand)*);
        $emitter.code.push(line);
    }};
}

mod arithmetic;
mod calls;
mod control;
mod longs;
mod memory;
mod operands;

use std::collections::VecDeque;

use cranelift_entity::PrimaryMap;
use oedc_quads::{FuncId, Function, Label, Op, Pos, Program, Quad};

use crate::asm::Mnemonic::{Call, Jmp, Mov, Pop, Push, Ret, Sub};
use crate::asm::Reg::{Ax, Bp, Sp};
use crate::asm::{Line, Operand, Symbol, instruction, word};
use crate::context::Context;
use crate::frame::Frame;
use crate::library::{Support, UNCHECKED_BYTES};
pub(crate) use control::jump_for;
pub(crate) use longs::long_routine;

struct Emitter<'a, 'b> {
    context: &'b mut Context<'a>,
    program: &'a Program,
    function: &'a Function,
    frame: &'b Frame,
    labels: PrimaryMap<Label, Symbol>,
    epilogue: Symbol,
    code: Vec<Line>,
    /// The current quad's position, and the lines of its listing that are still to be shown.
    pos: Pos,
    comments: VecDeque<String>,
}

/// The lines between `proc` and `endp`.
pub(crate) fn body(context: &mut Context, id: FuncId) -> (Vec<Line>, Frame) {
    let (program, function) = (context.program, &context.program.functions[id]);
    let frame = Frame::plain(function, &context.objects);
    let closing = context.listing.closing(id);
    let epilogue = context.names.pool.quad(closing.number);
    let mut labels: PrimaryMap<_, _> = function.labels.keys().map(|_| epilogue.clone()).collect();
    for quad in &function.quads {
        if let Op::Label(label) = quad.op {
            labels[label] = context.names.pool.quad(context.listing.label_number(id, label));
        }
    }
    let mut emitter = Emitter {
        context,
        program,
        function,
        frame: &frame,
        labels,
        epilogue: epilogue.clone(),
        code: prologue(&frame),
        pos: function.start,
        comments: VecDeque::new(),
    };
    for (index, quad) in function.quads.iter().enumerate() {
        emitter.comments = emitter.context.listing.lines(id, index).iter().map(ToString::to_string).collect();
        emitter.quad(quad);
    }
    emitter.code.extend([Line::Label(epilogue), Line::Comment(closing.to_string())]);
    emitter.hand_back_result();
    emitter.code.extend([instruction!(Mov, Sp, Bp), instruction!(Pop, Bp), instruction!(Ret)]);
    (emitter.code, frame)
}

/// A small frame is made first and checked afterwards.
fn prologue(frame: &Frame) -> Vec<Line> {
    let is_small = frame.below <= UNCHECKED_BYTES;
    let mut lines = vec![instruction!(Push, Bp), instruction!(Mov, Bp, Sp)];
    if !is_small {
        lines.extend([instruction!(Mov, Ax, word(frame.below)), instruction!(Call, Support::CheckRoom)]);
    }
    lines.extend((frame.below > 0).then(|| instruction!(Sub, Sp, word(frame.below))));
    lines.extend(is_small.then(|| instruction!(Call, Support::CheckStack)));
    lines
}

impl Emitter<'_, '_> {
    fn quad(&mut self, quad: &Quad) {
        self.pos = quad.pos;
        if !matches!(quad.op, Op::Call(_)) {
            self.describe(&quad.op);
        }
        match quad.op {
            Op::Label(label) => self.code.push(Line::Label(self.labels[label].clone())),
            Op::Jump(label) => self.jump(Jmp, label),
            Op::Branch(condition, label) => self.branch(condition, label),
            Op::Switch { index, ref targets, default } => self.switch(index, targets, default),
            Op::Call(ref call) => self.call(call),
            Op::Return => put!(self, Jmp, Operand::Near(self.epilogue.clone())),
            Op::Copy { from, to } => self.copy(from, to),
            Op::Unary { op, operand, to } => self.unary(op, operand, to),
            Op::Binary { op, left, right, to } => self.binary(op, left, right, to),
            Op::Convert { from, to } => self.convert(from, to),
            Op::Select { .. } | Op::Intrinsic { .. } => unreachable!("only native code has these"),
            Op::Index { base, index, to } => self.index(base, index, to),
            Op::Distance { left, right, to } => self.distance(left, right, to),
            Op::Dot { object, field, to } => self.dot(object, field, to),
            Op::ClassOf { object, to } => self.class_of(object, to),
            Op::Identity { of, to } => self.hash_address(of, to),
            Op::Lookup { table, index, to } => self.lookup(table, index, to),
            Op::New { count, to } => self.new_block(count, to),
            Op::Extent { pointer, to } => self.extent(pointer, to),
            Op::Move { from, to, count } => self.move_elements(from, to, count),
            Op::Delete(block) | Op::Free { object: block, .. } => self.release(block),
            Op::Destroy { object, to } => self.destroy(object, to),
            Op::Allocate { class, to } => self.allocate(class, to),
            Op::Clear(local) => self.clear(local),
            Op::Check(check) => self.check(check),
            Op::Fail(ref failure) => self.fail(failure),
            Op::Touch(_) => {}
        }
    }

    /// Shows what is left of the quad's listing, or says what it does if it is not listed.
    fn describe(&mut self, op: &Op) {
        let unlisted = match op {
            _ if !self.comments.is_empty() => None,
            Op::Check(check) => Some(format!("(check: {})", check.fault().kind())),
            Op::Clear(local) => Some(format!("(clear {})", self.function.locals[*local].name)),
            Op::Allocate { class, .. } => Some(format!("(allocate {})", self.program.classes[*class].name)),
            Op::Free { .. } => Some("(free)".into()),
            _ => None,
        };
        self.comments.extend(unlisted);
        self.show_comments(usize::MAX);
    }

    fn show_comments(&mut self, count: usize) {
        self.code.extend(self.comments.drain(..count.min(self.comments.len())).map(Line::Comment));
    }

    /// Calls a routine that may stop the program with an error at the current quad.
    fn call_fallible(&mut self, routine: impl Into<Operand>) {
        self.code.extend(self.context.fallible_call(routine.into(), self.pos));
    }
}
