//! A loop that only looks for the zero at the end of a text lets `strlen` find it, many bytes at a time.
//!
//! ```text
//! do n++; while (s[n] != 0);       →       n += strlen(&s[n + 1]);  do n++; while (s[n] != 0);
//! ```
//!
//! - **Needs** rotated loops of one block, with their invariant checks hoisted.
//! - **Keeps** the loop, which now makes just its last pass.
//! - **Validity.** It reads the bytes that the loop would have read, and a text ends within its block.
//! - **Wrapping.** A length wraps as the count would have. An index that wraps would leave a block of 32-bit
//!   length, but perhaps not one of 16, so that width is left alone.
//! - **Frame.** It adds a call.

use oedc_quads::{BinaryOp, Callee, Comparison, IntBits, Library, Type};

use crate::analysis::world::World;
use crate::ssa::{Block, Body, ExitKind, Guard, Kind, Loops, Test, Value};

pub(crate) fn find_scans(body: &mut Body, world: &World) -> bool {
    let is_scan = |body: &Body, block| scanned(body, block).is_some();
    if world.bits() == IntBits::B16 || !body.blocks.keys().any(|block| is_scan(body, block)) {
        return false;
    }
    for the_loop in Loops::with_preheaders(body).1.all {
        if let Some(address) = scanned(body, the_loop.header) {
            skip_ahead(body, the_loop.entries[0], the_loop.header, address);
        }
    }
    true
}

/// If the block is a loop that goes on while a byte is not zero, and all that it carries goes up by one: the
/// byte's address.
fn scanned(body: &Body, block: Block) -> Option<Value> {
    let (data, exit) = (&body.blocks[block], &body.blocks[block].exit);
    let back = match exit.kind {
        ExitKind::Branch(Test::Compare(Comparison::NotEqual)) => &exit.edges[0],
        ExitKind::Branch(Test::Compare(Comparison::Equal)) => &exit.edges[1],
        _ => return None,
    };
    let byte = match body.kind(exit.args[0]) {
        _ if back.to != block || body.as_whole(exit.args[1]) != Some(0) => return None,
        Kind::Convert => body.arg(exit.args[0], 0),
        _ => exit.args[0],
    };
    let is_step = |(&param, &next): (&Value, &Value)| {
        matches!(body.kind(next), Kind::Index | Kind::Binary(BinaryOp::Add))
            && body.arg(next, 0) == param
            && body.as_int(body.arg(next, 1)) == Some(1)
    };
    let only_counts = data.params.iter().zip(&back.args).all(is_step)
        && data
            .insts
            .iter()
            .all(|&value| value == byte || body.can_speculate(value) || guards(body, value, byte));
    let is_read =
        matches!(body.kind(byte), Kind::Load(_)) && body.ty(byte) == Type::CHAR && data.insts.contains(&byte);
    (only_counts && is_read && moves(body, block, body.arg(byte, 0)) == Some(true)).then(|| body.arg(byte, 0))
}

/// Whether it checks the pointer that a load follows. One that goes up from any other is never `NULL`.
fn guards(body: &Body, check: Value, load: Value) -> bool {
    body.kind(check) == Kind::Check(Guard::NotEmpty) && body.insts[check].args == body.insts[load].args
}

/// Whether a value goes up by one in each pass, or stays as it is. `None` if it does neither.
fn moves(body: &Body, block: Block, value: Value) -> Option<bool> {
    match body.kind(value) {
        Kind::Parameter => Some(body.blocks[block].params.contains(&value)),
        _ if !body.blocks[block].insts.contains(&value) => Some(false),
        Kind::Index | Kind::Binary(BinaryOp::Add) if body.blocks[block].insts.len() <= 8 => {
            (moves(body, block, body.arg(value, 0))? != moves(body, block, body.arg(value, 1))?)
                .then_some(true)
        }
        _ => None,
    }
}

fn skip_ahead(body: &mut Body, preheader: Block, block: Block, address: Value) {
    let first = body.in_first_pass(preheader, block, address);
    if let Some(&check) =
        body.blocks[block].insts.iter().find(|&&value| body.kind(value) == Kind::Check(Guard::NotEmpty))
    {
        body.append(preheader, Kind::Check(Guard::NotEmpty), &[first], None, body.insts[check].pos);
    }
    let length = body.compute(preheader, Kind::Call(Callee::Library(Library::Strlen)), &[first], Type::INT);
    for position in 0..body.blocks[block].params.len() {
        let start = body.blocks[preheader].exit.edges[0].args[position];
        let step = if body.ty(start) == Type::INT { Kind::Binary(BinaryOp::Add) } else { Kind::Index };
        body.blocks[preheader].exit.edges[0].args[position] =
            body.compute(preheader, step, &[start, length], body.ty(start));
    }
}
