//! The regions of memory. Each access names one, and accesses to different regions never meet.
//! `analysis::alias` chooses them.

use oedc_quads::{Repr, Type};

/// Several may share a number, which costs precision and never correctness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Region(u8);

/// A set of regions.
pub(crate) type Regions = u128;

const TYPED_REGIONS: u32 = 14;

impl Region {
    /// Overlaps all the others.
    pub(crate) const ANY: Region = Region(u8::MAX);
    /// What the library's string functions touch.
    pub(crate) const CHARS: Region = Region(0);

    pub(crate) fn set(self) -> Regions {
        1u128.checked_shl(self.0.into()).unwrap_or(Regions::MAX)
    }

    /// Whether only accesses by name reach it.
    pub(crate) fn is_private(self) -> bool {
        self != Region::ANY && u32::from(self.0) >= TYPED_REGIONS
    }

    /// The private region of a field or a static, by its number.
    pub(crate) fn private(number: u32) -> Region {
        Region((TYPED_REGIONS + number % (Regions::BITS - TYPED_REGIONS)) as u8)
    }

    pub(crate) fn of_type(ty: Type, has_casts: bool) -> Region {
        let base = match Type::of(ty.base).repr() {
            _ if has_casts => return Region(ty.depth.min(1)),
            Repr::Char => 0,
            Repr::Bool => 1,
            Repr::Int => 2,
            Repr::Double => 3,
            _ => 4,
        };
        Region(if ty.depth < 2 { base + 5 * ty.depth } else { 10 + (ty.depth - 2).min(3) })
    }
}
