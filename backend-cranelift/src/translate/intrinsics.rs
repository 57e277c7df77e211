//! The [`Intrinsic`]s, most of which work on vectors. Every x86-64 processor can do each without a call.

use cranelift_codegen::ir::{self, Endianness, InstBuilder, MemFlagsData, Value, types};
use oedc_quads::{Comparison, Half, Intrinsic, Operand, Type};

use super::recent::Cheap;
use super::{Translator, WORD};

/// The bytes of the low halves of four 64-bit lanes, and those of a vector's upper half twice over.
const LOW_WORDS: [u8; 16] = [0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25, 26, 27];
const UPPER_HALF: [u8; 16] = [8, 9, 10, 11, 12, 13, 14, 15, 8, 9, 10, 11, 12, 13, 14, 15];

/// Only a `char` or a `bool` is as narrow as a byte.
fn is_signed(ty: ir::Type) -> bool {
    ty.lane_type() != types::I8
}

impl Translator<'_> {
    pub(super) fn intrinsic(&mut self, op: Intrinsic, operands: &[Operand], to: Type) -> Value {
        let args: Vec<_> = operands.iter().map(|&operand| self.read(operand)).collect();
        let to = self.machine_type(to);
        match op {
            Intrinsic::Min => self.extreme(Comparison::Less, args[0], args[1]),
            Intrinsic::Max => self.extreme(Comparison::Greater, args[0], args[1]),
            Intrinsic::Abs if to.lane_type().is_float() => self.builder.ins().fabs(args[0]),
            Intrinsic::Abs => self.builder.ins().iabs(args[0]),
            Intrinsic::Sqrt => self.builder.ins().sqrt(args[0]),
            Intrinsic::RotateLeft => self.builder.ins().rotl(args[0], args[1]),
            Intrinsic::ZeroExtend => {
                self.share(Cheap::Unsigned(args[0]), |t| t.resize_unsigned(args[0], WORD))
            }
            Intrinsic::Steps => self.vector_of(to, i64::from),
            Intrinsic::Mask(comparison) => {
                self.compare_values(comparison, args[0], args[1], is_signed(self.type_of(args[0])))
            }
            Intrinsic::Blend => self.blend(args[0], args[1], args[2]),
            Intrinsic::Widen(half) => self.widen(half, args[0], to),
            Intrinsic::Narrow => match to {
                types::I8X16 => self.builder.ins().unarrow(args[0], args[1]),
                types::I16X8 => self.builder.ins().snarrow(args[0], args[1]),
                _ => self.shuffle([args[0], args[1]], LOW_WORDS, to),
            },
            Intrinsic::Extract(lane) => {
                let number = self.builder.ins().extractlane(args[0], lane);
                self.resize(number, to)
            }
        }
    }

    fn resize(&mut self, number: Value, to: ir::Type) -> Value {
        if is_signed(self.type_of(number)) {
            self.resize_signed(number, to)
        } else {
            self.resize_unsigned(number, to)
        }
    }

    pub(super) fn splat(&mut self, number: Value, to: ir::Type) -> Value {
        let lane = if to.lane_type().is_float() { number } else { self.resize(number, to.lane_type()) };
        self.builder.ins().splat(to, lane)
    }

    fn vector_of(&mut self, ty: ir::Type, lane: impl Fn(u32) -> i64) -> Value {
        let width = ty.lane_type().bytes() as usize;
        let bytes: Vec<_> =
            (0..ty.lane_count()).flat_map(|at| lane(at).to_le_bytes().into_iter().take(width)).collect();
        let constant = self.builder.func.dfg.constants.insert(bytes.into());
        self.builder.ins().vconst(ty, constant)
    }

    fn reinterpret(&mut self, vector: Value, to: ir::Type) -> Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        if self.type_of(vector) == to { vector } else { self.builder.ins().bitcast(to, flags, vector) }
    }

    fn shuffle(&mut self, vectors: [Value; 2], bytes: [u8; 16], to: ir::Type) -> Value {
        let [first, second] = vectors.map(|vector| self.reinterpret(vector, types::I8X16));
        let order = self.builder.func.dfg.immediates.push(bytes[..].into());
        let shuffled = self.builder.ins().shuffle(first, second, order);
        self.reinterpret(shuffled, to)
    }

    fn blend(&mut self, mask: Value, then: Value, otherwise: Value) -> Value {
        let mask = self.reinterpret(mask, self.type_of(then));
        self.builder.ins().bitselect(mask, then, otherwise)
    }

    /// Cranelift's `fmin` and `fmax` would treat NaN and zeros otherwise than the comparison does.
    fn extreme(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let ty = self.type_of(left);
        if ty.lane_type().is_float() {
            let holds = self.compare_values(comparison, left, right, true);
            return match ty.is_vector() {
                true => self.blend(holds, left, right),
                false => self.builder.ins().select(holds, left, right),
            };
        }
        let ins = self.builder.ins();
        match (comparison == Comparison::Less, is_signed(ty)) {
            (true, true) => ins.smin(left, right),
            (true, false) => ins.umin(left, right),
            (false, true) => ins.smax(left, right),
            (false, false) => ins.umax(left, right),
        }
    }

    fn widen(&mut self, half: Half, vector: Value, to: ir::Type) -> Value {
        let from = self.type_of(vector);
        if to == types::F64X2 {
            // The processor converts the two low words at once, but whole 64-bit lanes only one by one.
            let words = if half == Half::High { self.shuffle([vector; 2], UPPER_HALF, from) } else { vector };
            let wide = self.builder.ins().swiden_low(words);
            return self.builder.ins().fcvt_from_sint(to, wide);
        }
        if !self.unit.is_x86() {
            let ins = self.builder.ins();
            return match (half, is_signed(from)) {
                (Half::Low, true) => ins.swiden_low(vector),
                (Half::Low, false) => ins.uwiden_low(vector),
                (Half::High, true) => ins.swiden_high(vector),
                (Half::High, false) => ins.uwiden_high(vector),
            };
        }
        // Interleaving each lane with its upper half can be [doubled](crate::x86), which x86's own widening cannot.
        let upper = match is_signed(from) {
            true => self.builder.ins().sshr_imm_u(vector, i64::from(from.lane_bits() - 1)),
            false => self.zero_of(from),
        };
        let (width, first) = (from.lane_type().bytes() as u8, if half == Half::Low { 0 } else { 8 });
        let source = |at: u8| first + at / (2 * width) * width + at % width + at / width % 2 * 16;
        self.shuffle([vector, upper], std::array::from_fn(|at| source(at as u8)), to)
    }
}
