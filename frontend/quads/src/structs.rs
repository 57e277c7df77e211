//! Structs: scalars that lie together in memory. Strings, arrays, tuples, records and unions are made of them.

use crate::{MemberId, Program, Storage, StructId, Type};

#[derive(Clone, Debug)]
pub struct Struct {
    pub name: String,
    /// In the order in which they lie.
    pub members: Vec<MemberId>,
    /// The last member is an array, whose length is the count of the [`Op::New`](crate::Op::New) that makes
    /// the struct.
    pub has_tail: bool,
    /// A `New` block of these remembers its count, for [`Op::Extent`](crate::Op::Extent).
    pub keeps_count: bool,
    pub meaning: Meaning,
}

/// It is reached only through a [`Place::Member`](crate::Place::Member) that names it, or through a pointer
/// that came from the address of one.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub owner: StructId,
    /// A scalar or another struct. For a tail, the type of its elements.
    pub ty: Type,
}

/// What a struct stands for in the source. No code depends on it: it is there to be shown.
#[derive(Clone, Debug)]
pub enum Meaning {
    Plain,
    /// Its members are a pointer to the header of a `block`, and a length.
    Text {
        block: StructId,
    },
    /// Its members are those of a text.
    Array {
        block: StructId,
    },
    /// Its members are a tag, which is the index of a case, and the slots that the cases share.
    Union(Vec<Case>),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    /// The struct that holds a header and then the fields, if they are not in slots. The union's first
    /// pointer to a header points to it.
    pub boxed: Option<StructId>,
    pub fields: Vec<CaseField>,
}

#[derive(Clone, Debug)]
pub struct CaseField {
    pub name: String,
    pub ty: Type,
    /// The members of the union that hold its scalars, in order.
    pub slots: Vec<MemberId>,
}

impl Struct {
    pub fn tail(&self) -> Option<MemberId> {
        self.members.last().copied().filter(|_| self.has_tail)
    }
}

impl Program {
    pub fn is_tail(&self, member: MemberId) -> bool {
        self.structs[self.members[member].owner].tail() == Some(member)
    }

    /// A tail counts as an array of no elements.
    pub fn member_storage(&self, member: MemberId) -> Storage {
        Storage { ty: self.members[member].ty, length: self.is_tail(member).then_some(0) }
    }

    /// Whether a `New` block of this type remembers its count.
    pub fn keeps_count(&self, element: Type) -> bool {
        element.as_struct().is_some_and(|id| self.structs[id].keeps_count)
    }

    /// The member that holds the bytes of a text.
    pub fn text_tail(&self) -> Option<MemberId> {
        self.structs[self.text_block?].tail()
    }

    /// Whether it is a struct that starts with a header, as a text's block does.
    pub fn is_counted(&self, ty: Type) -> bool {
        let first = |id: StructId| self.structs[id].members.first().map(|&member| self.members[member].ty);
        self.text_block.and_then(first).is_some_and(|header| ty.as_struct().and_then(first) == Some(header))
    }

    /// `int x`, or for a tail `int x[]`.
    pub fn member_declaration(&self, id: MemberId) -> String {
        let member = &self.members[id];
        format!("{} {}{}", self.type_name(member.ty), member.name, if self.is_tail(id) { "[]" } else { "" })
    }

    /// What its members do not tell: where an array's elements lie, or each case of a union with its tag, as in
    /// `case 1: Circle(double r in slot0)`.
    pub fn struct_remarks(&self, id: StructId) -> Vec<String> {
        let cases = match &self.structs[id].meaning {
            Meaning::Plain => return Vec::new(),
            &(Meaning::Text { block } | Meaning::Array { block }) => {
                return vec![format!("its elements lie in a block of {}", self.structs[block].name)];
            }
            Meaning::Union(cases) => cases,
        };
        let field = |field: &CaseField| {
            let slots: Vec<_> = field.slots.iter().map(|&slot| self.members[slot].name.as_str()).collect();
            let place = if slots.is_empty() { String::new() } else { format!(" in {}", slots.join(" ")) };
            format!("{} {}{place}", self.type_name(field.ty), field.name)
        };
        let case = |(tag, case): (usize, &Case)| {
            let fields: Vec<_> = case.fields.iter().map(field).collect();
            let fields = if fields.is_empty() { String::new() } else { format!("({})", fields.join(", ")) };
            let boxed = case.boxed.map(|block| format!(" in a block of {}", self.structs[block].name));
            format!("case {tag}: {}{fields}{}", case.name, boxed.unwrap_or_default())
        };
        cases.iter().enumerate().map(case).collect()
    }

    /// Every struct, each after those that it contains.
    pub fn structs_inside_out(&self) -> Vec<StructId> {
        let (mut order, mut seen) = (Vec::new(), cranelift_entity::EntitySet::new());
        let mut pending: Vec<_> = self.structs.keys().rev().map(|id| (id, false)).collect();
        while let Some((id, is_ready)) = pending.pop() {
            if is_ready {
                order.push(id);
            } else if seen.insert(id) {
                pending.push((id, true));
                let inner = self.structs[id].members.iter().filter_map(|&m| self.members[m].ty.as_struct());
                pending.extend(inner.map(|inner| (inner, false)));
            }
        }
        order
    }
}
