//! Alias analysis. Memory is split into regions, and accesses to different regions never meet. A field,
//! member or static variable whose address the program never passes on has a region to itself. All other memory is
//! split by type. Within a region, addresses are compared by their shape.
//!
//! ```text
//! p.x and q.y          apart: two fields           a[i] and a[i + 1]     apart: two offsets
//! *ints and *reals     apart: two types            a[i] and b[j]         may meet, if a and b are pointers
//! ```
//!
//! - **Validity.** An access stays within the variable, field or block that its pointer came from, and has
//!   the type that the memory was made with. A program that casts pointers may also read numbers as `char`s,
//!   and loses the split by type. A cast between structs does not count: each member is reached as itself.
//! - **Wrapping.** `i + 1` and `i + 2` differ even where they wrap. Their addresses could meet only all the
//!   way round memory, which is outside every block.

use cranelift_entity::SecondaryMap;
use oedc_quads::{BinaryOp, Callee, MemberId, Program, StructId, Type};
use rustc_hash::FxHashSet;

use crate::ssa::{Bodies, Body, Kind, Region, Regions, Value};

impl Body {
    /// The address from which another was reached by indexing.
    pub(crate) fn root(&self, mut address: Value) -> Value {
        // Stopping early only makes the answer less useful.
        for _ in 0..MAX_CHAIN {
            if self.kind(address) != Kind::Index {
                break;
            }
            address = self.arg(address, 0);
        }
        address
    }

    /// An address as a base, a variable index, and a constant number of elements more.
    fn decompose(&self, address: Value) -> (Value, Option<Value>, i64) {
        let (Kind::Index, &[base, index]) = (self.kind(address), &self.insts[address].args[..]) else {
            return (address, None, 0);
        };
        match (self.kind(index), self.as_int(index)) {
            (_, Some(offset)) => (base, None, offset),
            (Kind::Binary(BinaryOp::Add), _) => match self.as_int(self.arg(index, 1)) {
                Some(offset) => (base, Some(self.arg(index, 0)), offset),
                None => (base, Some(index), 0),
            },
            _ => (base, Some(index), 0),
        }
    }

    /// Whether two addresses lead into different variables, fields or blocks.
    pub(crate) fn are_apart(&self, first: Value, second: Value) -> bool {
        let (first, second) = (self.root(first), self.root(second));
        let is_known = |root| {
            matches!(
                self.kind(root),
                Kind::SlotAddress(_)
                    | Kind::StaticAddress(_)
                    | Kind::FieldAddress(_)
                    | Kind::MemberAddress(_)
                    | Kind::New
            )
        };
        let is_fresh = |root| matches!(self.kind(self.arg(root, 0)), Kind::Allocate(_));
        match (self.kind(first), self.kind(second)) {
            (Kind::FieldAddress(one), Kind::FieldAddress(other)) if one == other => {
                self.arg(first, 0) != self.arg(second, 0) && is_fresh(first) && is_fresh(second)
            }
            (Kind::MemberAddress(one), Kind::MemberAddress(other)) if one == other => {
                self.are_apart(self.arg(first, 0), self.arg(second, 0))
            }
            _ => first != second && is_known(first) && is_known(second),
        }
    }

    /// Whether accesses of one value each, in overlapping regions, may touch the same memory.
    pub(crate) fn may_alias(&self, first: Value, second: Value) -> bool {
        let ((base, index, offset), (other_base, other_index, other_offset)) =
            (self.decompose(first), self.decompose(second));
        if (base, index) == (other_base, other_index) {
            offset == other_offset
        } else {
            !self.are_apart(first, second)
        }
    }
}

const MAX_CHAIN: usize = 4;

/// Members take their numbers from here on, away from those of the first fields and statics.
const FIRST_MEMBER: u32 = 40;

/// The regions of what an instruction reaches without a load or store of its own.
#[derive(Default)]
pub(crate) struct RegionMap {
    has_casts: bool,
    members: SecondaryMap<MemberId, Option<Region>>,
    structs: SecondaryMap<StructId, Regions>,
}

impl RegionMap {
    /// That of a scalar member. It is [`Region::ANY`] until regions have been assigned.
    pub(crate) fn of_member(&self, member: MemberId) -> Region {
        self.members[member].unwrap_or(Region::ANY)
    }

    /// All that a value of this type may lie in, when a pointer leads to it.
    pub(crate) fn of_type(&self, ty: Type) -> Regions {
        ty.as_struct().map_or_else(|| Region::of_type(ty, self.has_casts).set(), |id| self.structs[id])
    }

    fn new(program: &Program, exposed: &FxHashSet<Kind>, has_casts: bool) -> RegionMap {
        let mut map = RegionMap { has_casts, ..RegionMap::default() };
        for id in program.structs_inside_out() {
            for &member in &program.structs[id].members {
                let ty = program.members[member].ty;
                map.members[member] = match ty.as_struct() {
                    Some(_) => None,
                    None if exposed.contains(&Kind::MemberAddress(member)) => {
                        Some(Region::of_type(ty, has_casts))
                    }
                    None => Some(Region::private(FIRST_MEMBER + member.as_u32())),
                };
                map.structs[id] |= map.members[member].map_or_else(|| map.of_type(ty), Region::set);
            }
        }
        map
    }
}

fn is_cast(body: &Body, value: Value) -> bool {
    let leads_to_struct = |value| body.ty(value).pointee().as_struct().is_some();
    body.kind(value) == Kind::Convert
        && body.ty(value).depth > 0
        && !(leads_to_struct(value) && leads_to_struct(body.arg(value, 0)))
}

/// Gives every load and store its region.
pub(crate) fn assign_regions(bodies: &mut Bodies, program: &Program) -> RegionMap {
    // C may hand back a pointer as one of another type.
    let mut has_casts = program.externs.values().any(|function| {
        function.result.is_some_and(|ty| ty.depth > 0) || function.parameters.iter().any(|it| it.ty.depth > 1)
    });
    let mut exposed = FxHashSet::default();
    for body in bodies.values() {
        let mut expose = |value| {
            if let kind @ (Kind::FieldAddress(_) | Kind::MemberAddress(_) | Kind::StaticAddress(_)) =
                body.kind(body.root(value))
            {
                exposed.insert(kind);
            }
        };
        body.blocks.values().flat_map(|block| block.exit.uses()).for_each(&mut expose);
        for value in body.placed() {
            let inst = &body.insts[value];
            has_casts |= is_cast(body, value);
            let is_followed = match inst.kind {
                Kind::Index => body.kind(body.root(value)) != Kind::Index,
                Kind::Call(Callee::Library(function)) => function.adds_to_count(),
                kind => matches!(kind, Kind::Load(_) | Kind::Store(_) | Kind::Check(_)),
            };
            inst.args[is_followed.into()..].iter().copied().for_each(&mut expose);
        }
    }
    let map = RegionMap::new(program, &exposed, has_casts);
    for body in bodies.values_mut() {
        for value in body.placed().collect::<Vec<_>>() {
            let with_region = match body.kind(value) {
                Kind::Load(_) => Kind::Load,
                Kind::Store(_) => Kind::Store,
                Kind::Clear(_) => Kind::Clear,
                _ => continue,
            };
            let address = body.arg(value, 0);
            body.insts[value].kind = with_region(match body.kind(body.root(address)) {
                _ if body.ty(address).pointee().as_struct().is_some() => Region::ANY,
                Kind::MemberAddress(member) => map.of_member(member),
                kind @ Kind::FieldAddress(field) if !exposed.contains(&kind) => {
                    Region::private(field.as_u32())
                }
                kind @ Kind::StaticAddress(variable) if !exposed.contains(&kind) => {
                    Region::private(!variable.as_u32())
                }
                _ => Region::of_type(body.ty(address).pointee(), has_casts),
            });
        }
    }
    map
}
