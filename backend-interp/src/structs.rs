//! Finds what lies at an offset in a run of structs.
//!
//! A struct has its native layout. Its block has room for it among both the bytes and the pointers, and each
//! member uses the side that suits its type.

use cranelift_entity::PrimaryMap;
use oedc_quads::{MemberId, ObjectLayouts, Program, StructId, Type};

use crate::access::{Access, Region, fits};
use crate::memory::is_number;

pub(crate) struct Structs(PrimaryMap<StructId, Shape>);

#[derive(Default)]
struct Shape {
    /// `None` if it has a tail.
    size: Option<usize>,
    holds_pointers: bool,
    parts: Vec<Part>,
}

struct Part {
    member: MemberId,
    ty: Type,
    offset: usize,
    /// `None` for a tail.
    size: Option<usize>,
}

impl Structs {
    pub(crate) fn new(program: &Program, native: &ObjectLayouts) -> Structs {
        let mut structs = Structs(program.structs.keys().map(|_| Shape::default()).collect());
        for id in program.structs_inside_out() {
            let size = |ty, is_open: bool| (!is_open).then(|| native.size_of(ty) as usize);
            let part = |&member: &MemberId| {
                let (ty, offset) = (program.members[member].ty, native.member_offset(member) as usize);
                Part { member, ty, offset, size: size(ty, program.is_tail(member)) }
            };
            let parts: Vec<_> = program.structs[id].members.iter().map(part).collect();
            structs.0[id] = Shape {
                size: size(id.into(), program.structs[id].has_tail),
                holds_pointers: parts.iter().any(|part| structs.holds_pointers(part.ty)),
                parts,
            };
        }
        structs
    }

    pub(crate) fn holds_pointers(&self, ty: Type) -> bool {
        ty.as_struct().map_or(!is_number(ty), |id| self.0[id].holds_pointers)
    }

    /// How many bytes lie between an offset inside the region and the end of the member or run that it is in.
    /// `None` unless a value of the access's type starts there, and lies in the `bound` member if there is one.
    pub(crate) fn room(
        &self,
        region: Region,
        offset: usize,
        bound: Option<MemberId>,
        access: Access,
    ) -> Option<usize> {
        let (mut ty, mut within, mut room) = (region.ty, offset, region.size - offset);
        let mut is_in_bound = bound.is_none();
        while let Some(id) = ty.as_struct() {
            let shape = &self.0[id];
            if let Some(size) = shape.size.filter(|&size| within >= size) {
                within %= size;
            }
            if within == 0 && ty == access.ty {
                return Some(room);
            }
            let part = shape.parts[..shape.parts.partition_point(|part| part.offset <= within)].last()?;
            (ty, within) = (part.ty, within - part.offset);
            if let Some(size) = part.size {
                room = size.checked_sub(within).filter(|&rest| rest > 0)?;
            }
            is_in_bound |= bound == Some(part.member);
        }
        (is_in_bound && fits(ty, within as i64, access)).then_some(room)
    }
}
