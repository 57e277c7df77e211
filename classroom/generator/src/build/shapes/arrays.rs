//! Loops over arrays: where their pointers start, and how their indices run.
//!
//! An index is an `int`, and wraps, while the address that it gives does not. So a compiler that
//! steps the address instead of the index must prove that the two agree. Several loops here wrap.

use super::kernel::{Kernel, MAX_SKEW, arithmetic_type};
use crate::build::Builder;
use crate::model::{Type, VarId};
use crate::syntax::{Binary, Expr, Stmt};

/// How far a pointer may start past another.
const MAX_OFFSET: i64 = 5;

/// So many `double`s have more bytes than a 16-bit `int` has values.
const DOUBLES_ACROSS_THE_SEAM: i64 = 8_400;

/// The memory that a loop runs over.
struct Terrain {
    /// The block that it must first make and in the end delete, or else an array.
    storage: Expr,
    storage_type: Type,
    /// How many of those elements lie before the place that the pointers start from.
    skipped: i64,
    /// What the loop sees the storage as.
    element: Type,
    /// The index of the loop's first element.
    first: i64,
}

impl Builder {
    /// A counted loop of plain arithmetic over pointers that may overlap.
    pub(in crate::build) fn array_loop(&mut self) -> Stmt {
        let longest = self.long_array as i64 - MAX_OFFSET - MAX_SKEW - 1;
        let passes = if self.chance(50) { longest } else { self.rng.i64(0..longest) };
        let terrain = self.terrain(passes);
        // A counter that starts anywhere needs a bias, and their sum may wrap on its way to the index.
        let origin = if self.chance(15) { self.wild_int() } else { 0 };
        let bias = self.model.wrap(terrain.first.wrapping_sub(origin));
        let (element, ty) = (terrain.element, arithmetic_type(terrain.element));
        Stmt::Block(self.scoped(|this| {
            let mut block = Vec::new();
            let mut declare = |this: &mut Builder, ty: Type, value: Option<Expr>| {
                let (declaration, name) = this.local(ty, value);
                block.push(declaration);
                name
            };
            let is_new = matches!(terrain.storage, Expr::New(..));
            let storage = match terrain.storage {
                new if is_new => declare(this, terrain.storage_type.pointer(), Some(new)),
                array => array,
            };
            let mut base = storage.clone().plus(terrain.skipped);
            if element != terrain.storage_type {
                base = base.cast(element.pointer());
            }
            let mut pointers = vec![base.clone()];
            for _ in 0..this.rng.u8(1..3) {
                let start = base.clone().binary(Binary::Add, this.disguised(0..MAX_OFFSET + 1));
                pointers.push(declare(this, element.pointer(), Some(start)));
            }
            let passes = this.disguised(passes..passes + 1);
            let passes = declare(this, Type::INT, Some(passes));
            let total = declare(this, ty, None);
            let stride = Expr::hidden(this.one_of([0, 1, 1, 1]));
            let stride = declare(this, Type::INT, Some(stride));
            let bias = (bias != 0).then(|| {
                let bias = this.disguised_as(bias);
                declare(this, Type::INT, Some(bias))
            });
            let mut kernel = Kernel { element, pointers, position: Expr::int(0), total, stride };
            block.push(this.traversal(origin, passes.clone(), |this, counter| {
                kernel.position = bias.into_iter().fold(counter, |sum, bias| sum.binary(Binary::Add, bias));
                (0..this.one_of([1, 1, 2])).map(|_| this.kernel_statement(&kernel)).collect()
            }));
            block.push(this.show(kernel.total.clone(), ty));
            let outcome = |counter: Expr| kernel.load(base.index(counter.plus(terrain.first)));
            block.push(this.digest(ty, passes, outcome));
            block.extend(is_new.then(|| this.optional(Stmt::Expr(Expr::Delete(storage.into())))));
            block
        }))
    }

    fn terrain(&mut self, passes: i64) -> Terrain {
        let config = self.model.config;
        if config.int_bits == 16 && !config.fits_dos && self.chance(50) {
            // From the middle of this block, the greatest and the least index both reach a byte.
            return Terrain {
                storage: Expr::New(Type::DOUBLE, Expr::int(DOUBLES_ACROSS_THE_SEAM).into()),
                storage_type: Type::DOUBLE,
                skipped: DOUBLES_ACROSS_THE_SEAM / 2,
                element: Type::CHAR,
                first: self.model.max_int() - self.rng.i64(0..=passes / 2),
            };
        }
        let (storage, storage_type, length) = match self.any_long_array().filter(|_| self.chance(85)) {
            Some((array, length)) => (Expr::Variable(array), self.model[array].ty, length),
            None => {
                let (ty, length) = (self.one_of([Type::INT, Type::DOUBLE, Type::CHAR]), self.big_length());
                (Expr::New(ty, Expr::int(length as i64).into()), ty, length)
            }
        };
        let start = self.rng.usize(..=length - self.long_array) as i64;
        let element = if storage_type == Type::INT && self.chance(20) { Type::CHAR } else { storage_type };
        let (skipped, first) = self.one_of([(start, 0), (0, start)]);
        Terrain { storage, storage_type, skipped, element, first }
    }

    fn any_long_array(&mut self) -> Option<(VarId, usize)> {
        let suits = |id: VarId| {
            let length = self.model[id].length.filter(|&length| length >= self.long_array)?;
            [Type::INT, Type::DOUBLE, Type::CHAR].contains(&self.model[id].ty).then_some((id, length))
        };
        let arrays: Vec<_> = self.named_variables().into_iter().filter_map(suits).collect();
        self.pick(&arrays)
    }

    /// An `int` with which sums and products wrap.
    fn wild_int(&mut self) -> i64 {
        let max = self.model.max_int();
        let wild = match self.rng.u8(..4) {
            0 => max - self.rng.i64(0..100),
            1 => -max - 1 + self.rng.i64(0..3),
            2 => (max >> self.rng.u32(1..4)) + 1,
            _ => self.rng.i64(..),
        };
        self.model.wrap(wild)
    }

    /// A loop whose counter stays within `passes` of `origin`.
    fn traversal(
        &mut self,
        origin: i64,
        passes: Expr,
        body: impl FnOnce(&mut Builder, Expr) -> Vec<Stmt>,
    ) -> Stmt {
        let (start, test, limit, step) = match self.rng.u8(..12) {
            0 => (passes, Binary::Greater, Expr::int(0), -1),
            1 => (Expr::int(0), Binary::NotEqual, passes, 1),
            2 => (Expr::int(1), Binary::LessOrEqual, passes, 1),
            3 => (Expr::int(0), Binary::Less, passes, self.rng.i64(2..4)),
            4 => (self.disguised(0..9), Binary::Less, passes, 1),
            _ => (Expr::int(0), Binary::Less, passes, 1),
        };
        let control = |this: &mut Builder, counter: Expr| {
            let condition = counter.clone().binary(test, limit.plus(origin));
            let is_plain = step == 1 && this.rng.bool();
            (
                condition,
                Some(if is_plain {
                    counter.step(1, false)
                } else {
                    counter.update(Binary::Add, Expr::int(step))
                }),
            )
        };
        self.counted(start.plus(origin), control, body)
    }

    /// A pointer that strays far from its array, and is followed only in the pass in which its index
    /// has wrapped back into it: `p = a + (i * m + k)`.
    pub(in crate::build) fn stray_pointer(&mut self) -> Option<Stmt> {
        let (array, length) = self.any_long_array()?;
        let (element, factor) = (self.model[array].ty, self.wild_int());
        let (passes, target) = (self.rng.i64(2..12), self.rng.usize(..length) as i64);
        let lucky = if self.chance(60) { passes - 1 } else { self.rng.i64(0..passes) };
        let bias = self.model.wrap(target.wrapping_sub(lucky.wrapping_mul(factor)));
        Some(Stmt::Block(self.scoped(|this| {
            let (first, factor) = this.local(Type::INT, Some(Expr::hidden(factor)));
            let (second, passes_left) = this.local(Type::INT, Some(Expr::hidden(passes)));
            let (third, pointer) = this.local(element.pointer(), Some(Expr::Variable(array)));
            let repetition = this.count_to(passes_left, |this, counter| {
                let index = counter.clone().binary(Binary::Multiply, factor).plus(bias);
                let aim =
                    Stmt::Expr(pointer.clone().assign(Expr::Variable(array).binary(Binary::Add, index)));
                if lucky == passes - 1 {
                    return vec![aim];
                }
                let is_lucky = counter.binary(Binary::Equal, this.disguised_as(lucky));
                vec![Stmt::If(is_lucky, vec![aim], Vec::new())]
            });
            let has_arrived = pointer.clone().binary(Binary::Equal, Expr::Variable(array).plus(target));
            let shown = [this.show(has_arrived, Type::BOOL), this.show(Expr::Deref(pointer.into()), element)];
            [first, second, third, repetition].into_iter().chain(shown).collect()
        })))
    }

    /// Shows one number that depends on each of `count` elements.
    pub(in crate::build) fn digest(
        &mut self,
        ty: Type,
        count: Expr,
        element: impl FnOnce(Expr) -> Expr,
    ) -> Stmt {
        let block = self.scoped(|this| {
            let (declaration, sum) = this.local(ty, None);
            let weight = if ty == Type::INT { Expr::int(31) } else { Expr::double(0.875) };
            let fold = this.count_to(count, |_, counter| {
                let weighted = sum.clone().binary(Binary::Multiply, weight);
                vec![Stmt::Expr(sum.clone().assign(weighted.binary(Binary::Add, element(counter))))]
            });
            vec![declaration, fold, this.show(sum, ty)]
        });
        self.optional(Stmt::Block(block))
    }
}
