//! Translates a function, one quad at a time. No register or flag carries anything between quads.
//!
//! Numbers pass through `ax` and addresses through `si`, so that the peephole pass finds a value
//! where the next quad wants it.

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

use std::collections::{BTreeMap, VecDeque};

use cranelift_entity::PrimaryMap;
use oedc_quads::{FuncId, Function, Label, Listing, ObjectLayouts, Op, Place, Pos, Program, Quad};
use rustc_hash::FxHashMap;

use crate::asm::Mnemonic::{Call, Jmp, Mov, Pop, Push, Ret, Sub};
use crate::asm::Reg::{Ax, Bp, Sp};
use crate::asm::{Line, Operand, Symbol, instruction, relax, word};
use crate::classes::Dispatch;
use crate::frame::Frame;
use crate::library::{Support, UNCHECKED_BYTES};
use crate::names::Names;
use crate::optimise::{Slots, improve};

/// What the functions of a program share.
pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub names: Names,
    pub objects: ObjectLayouts,
    pub dispatch: Dispatch<'a>,
    pub listing: Listing<'a>,
    /// The real constants in use, by their bits.
    pub reals: BTreeMap<u64, Symbol>,
    pub longs: BTreeMap<i64, Symbol>,
    /// The return address of each call that can fail.
    pub places: FxHashMap<Symbol, Pos>,
}

struct Emitter<'a, 'b> {
    context: &'b mut Context<'a>,
    program: &'a Program,
    function: &'a Function,
    slots: &'b Slots,
    labels: PrimaryMap<Label, Symbol>,
    epilogue: Symbol,
    code: Vec<Line>,
    /// The current quad's position, and the lines of its listing that are still to be shown.
    pos: Pos,
    comments: VecDeque<String>,
    /// In optimised code, what was written last, and so is probably still in a register.
    latest: Option<Place>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(program: &'a Program) -> Context<'a> {
        Context {
            program,
            names: Names::new(program),
            objects: ObjectLayouts::new(program),
            dispatch: Dispatch::new(program),
            listing: Listing::new(program),
            reals: BTreeMap::new(),
            longs: BTreeMap::new(),
            places: FxHashMap::default(),
        }
    }

    pub(crate) fn procedure(&mut self, id: FuncId) -> (Vec<Line>, Frame) {
        let (program, function) = (self.program, &self.program.functions[id]);
        let slots = if program.optimised { Slots::shared(function) } else { Slots::default() };
        let mut body = self.body(id, &slots);
        let frame = if program.optimised {
            improve(&mut body, function, &slots);
            Frame::packed(function, &self.objects, &slots, &body)
        } else {
            Frame::plain(function, &self.objects)
        };
        frame.settle(&mut body);

        let symbol = &self.names.functions[id];
        let mut lines = vec![Line::Comment(self.listing.opening(id).to_string()), Line::Proc(symbol.clone())];
        lines.extend(prologue(&frame, program.optimised && is_leaf(function)));
        lines.extend(body);
        lines.push(Line::Endp(symbol.clone()));
        (relax(lines, || self.names.pool.numbered("skip")), frame)
    }

    fn body(&mut self, id: FuncId, slots: &Slots) -> Vec<Line> {
        let (program, function) = (self.program, &self.program.functions[id]);
        let closing = self.listing.closing(id);
        let epilogue = self.names.pool.quad(closing.number);
        let mut labels: PrimaryMap<_, _> = function.labels.keys().map(|_| epilogue.clone()).collect();
        for quad in &function.quads {
            if let Op::Label(label) = quad.op {
                labels[label] = self.names.pool.quad(self.listing.label_number(id, label));
            }
        }
        let mut emitter = Emitter {
            context: self,
            program,
            function,
            slots,
            labels,
            epilogue: epilogue.clone(),
            code: Vec::new(),
            pos: function.start,
            comments: VecDeque::new(),
            latest: None,
        };
        for (index, quad) in function.quads.iter().enumerate() {
            emitter.comments =
                emitter.context.listing.lines(id, index).iter().map(ToString::to_string).collect();
            emitter.quad(quad);
        }
        emitter.code.extend([Line::Label(epilogue), Line::Comment(closing.to_string())]);
        emitter.hand_back_result();
        emitter.code.extend([instruction!(Mov, Sp, Bp), instruction!(Pop, Bp), instruction!(Ret)]);
        emitter.code
    }
}

/// Whether it runs no other function of the program.
fn is_leaf(function: &Function) -> bool {
    !function.quads.iter().any(|quad| matches!(quad.op, Op::Call(_) | Op::Destroy { .. }))
}

/// A small frame is made first and checked afterwards, or not at all if no other comes below it.
fn prologue(frame: &Frame, is_leaf: bool) -> Vec<Line> {
    let is_small = frame.below <= UNCHECKED_BYTES;
    let mut lines = vec![instruction!(Push, Bp), instruction!(Mov, Bp, Sp)];
    if !is_small {
        lines.extend([instruction!(Mov, Ax, word(frame.below)), instruction!(Call, Support::CheckRoom)]);
    }
    lines.extend((frame.below > 0).then(|| instruction!(Sub, Sp, word(frame.below))));
    lines.extend((is_small && !is_leaf).then(|| instruction!(Call, Support::CheckStack)));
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
            Op::Select { .. } => unreachable!("only native code has selections"),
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
        self.latest = match quad.op {
            Op::Check(_) | Op::Touch(_) | Op::Branch(..) => self.latest,
            Op::Call(_) | Op::Clear(_) | Op::Copy { from: oedc_quads::Operand::Const(_), .. } => None,
            _ => quad.op.destination().filter(|_| self.program.optimised),
        };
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
        let mark = self.context.names.pool.numbered("at");
        self.context.places.insert(mark.clone(), self.pos);
        self.code.extend([instruction!(Call, routine.into()), Line::Mark(mark)]);
    }
}
