//! A loop's counter: the one place that recognises it.
//!
//! ```text
//! top(i):  …;  next = i + 2;  if next < n goto top(next)        step 2, while next < n
//! ```
//!
//! - **Needs** a rotated loop with a preheader and a single latch.
//! - **Wrapping.** A [`Counter`] says only how the variable moves and is tested. It promises neither that the
//!   bound stays fixed nor that the loop ends before the counter wraps; each user sees to those.

use oedc_quads::{BinaryOp, Comparison, Const, IntBits};

use crate::ssa::{Body, ExitKind, Kind, Loop, Test, Value, Values};

/// `do { …; counter += step } while (counter comparison bound)`.
pub(crate) struct Counter {
    /// Which of the header's parameters counts.
    pub position: usize,
    pub step: i64,
    pub comparison: Comparison,
    pub bound: Value,
    /// The values of all the header's parameters for the first pass, and for the next.
    pub first: Values,
    pub next: Values,
}

impl Counter {
    pub(crate) fn of(body: &Body, the_loop: &Loop) -> Option<Counter> {
        let (&[preheader], &[latch]) = (&the_loop.entries[..], &the_loop.latches[..]) else { return None };
        let exit = &body.blocks[latch].exit;
        let (ExitKind::Branch(Test::Compare(comparison)), &[left, right]) = (exit.kind, &exit.args[..])
        else {
            return None;
        };
        let back = exit.edges.iter().position(|edge| edge.to == the_loop.header)?;
        let comparison = if back == 0 { comparison } else { comparison.negated() };
        let (first, next) = (&body.blocks[preheader].exit.edges[0].args, &exit.edges[back].args);
        let counting = |tested: Value, comparison, bound| {
            let (Kind::Binary(BinaryOp::Add), &[old, step]) =
                (body.kind(tested), &body.insts[tested].args[..])
            else {
                return None;
            };
            let mut params = body.blocks[the_loop.header].params.iter().zip(next);
            let position = params.position(|(&param, &next)| (param, next) == (old, tested))?;
            Some(Counter {
                position,
                step: body.as_int(step)?,
                comparison,
                bound,
                first: first.clone(),
                next: next.clone(),
            })
        };
        counting(left, comparison, right).or_else(|| counting(right, comparison.swapped(), left))
    }

    /// Its value in the first pass.
    pub(crate) fn start(&self) -> Value {
        self.first[self.position]
    }

    /// Whether each step takes it nearer to failing its test.
    pub(crate) fn approaches_bound(&self) -> bool {
        match self.comparison {
            Comparison::Less | Comparison::LessOrEqual => self.step > 0,
            Comparison::Greater | Comparison::GreaterOrEqual => self.step < 0,
            Comparison::Equal | Comparison::NotEqual => false,
        }
    }

    /// The pass in which its test first fails, if that is known and at most `limit`. It finds out by counting.
    pub(crate) fn passes(&self, body: &Body, bits: IntBits, limit: usize) -> Option<usize> {
        let (mut count, bound) = (body.as_int(self.start())?, body.as_const(self.bound)?);
        (1..=limit).find(|_| {
            count = bits.wrap(count.wrapping_add(self.step));
            self.comparison.fold(Const::Int(count), bound) == Some(false)
        })
    }
}
