//! A pattern reduced to the values that it matches.

use std::rc::Rc;

use crate::typed::{Base, Program, Type};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Outline {
    Any,
    /// With an outline for each part.
    Is(Head, Rc<[Outline]>),
}

/// One of the forms that the values of a type come in.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// The only form of a tuple or a record.
    Whole,
    /// A number, a `bool` or a `char`; the bits of a `double`; or the position of a member or a case.
    Number(i64),
    /// A string, or the empty array.
    Text(Rc<[u8]>),
    Nil,
    /// What a reference or an `Any` is when it is not `nil`. Its one part is the value, as this type.
    Type(Type),
}

impl Head {
    /// Whether every value of the other form, in a place of type `place`, has this form too.
    pub(super) fn covers(&self, other: &Head, place: Type, program: &Program) -> bool {
        match (self, other) {
            (&Head::Type(wide), &Head::Type(narrow)) => {
                wide == Type::ANY || program.is_subtype(narrow, wide) || program.is_subtype(place, wide)
            }
            _ => self == other,
        }
    }

    /// The types of its parts, in a place of type `place`.
    pub(super) fn parts(&self, place: Type, program: &Program) -> Vec<Type> {
        match (self, program.union(place)) {
            (Head::Whole, _) => program.parts(place).unwrap_or_default(),
            (&Head::Number(case), Some(union)) => program.field_types(&union.cases[case as usize]),
            (&Head::Type(ty), _) => vec![ty],
            _ => Vec::new(),
        }
    }

    /// All the forms of a type, unless they are too many to name.
    pub(super) fn all(ty: Type, program: &Program) -> Option<Vec<Head>> {
        let count = match (ty.base, program.union(ty)) {
            _ if ty.is_pointer() => return None,
            _ if ty.is_reference() || ty == Type::ANY => return Some(vec![Head::Type(ty), Head::Nil]),
            (_, Some(union)) => union.cases.len(),
            (Base::Enum(id), _) => program.enums[id].members.len(),
            (Base::Bool, _) => 2,
            (Base::Char, _) => 256,
            _ => return program.parts(ty).map(|_| vec![Head::Whole]),
        };
        Some((0..count as i64).map(Head::Number).collect())
    }
}

impl Outline {
    /// As a pattern would be written, in a place of type `place`.
    pub(super) fn spell(&self, place: Type, program: &Program) -> String {
        let Outline::Is(head, parts) = self else { return "_".into() };
        let spelt: Vec<_> =
            parts.iter().zip(head.parts(place, program)).map(|(part, ty)| part.spell(ty, program)).collect();
        let list = if spelt.is_empty() { String::new() } else { format!("({})", spelt.join(", ")) };
        let data = program.shapes.data(place).map(|id| &program.data[id]);
        match (head, place.base, data) {
            (Head::Whole, _, data) => format!("{}{list}", data.map_or("#", |data| program.name(data.name))),
            (&Head::Number(case), _, Some(data)) => {
                format!("{}{list}", program.name(data.cases[case as usize].name))
            }
            (&Head::Number(member), Base::Enum(id), _) => {
                format!(
                    "{}.{}",
                    program.type_name(place),
                    program.name(program.enums[id].members[member as usize].0)
                )
            }
            (&Head::Number(truth), Base::Bool, _) => (truth != 0).to_string(),
            (&Head::Number(byte), Base::Char, _) => format!("'{}'", (byte as u8).escape_ascii()),
            (Head::Number(number), ..) => number.to_string(),
            (Head::Text(bytes), ..) => format!("\"{}\"", bytes.escape_ascii()),
            (Head::Nil, ..) => "nil".into(),
            (&Head::Type(ty), ..) => format!("{} _", program.type_name(ty)),
        }
    }
}
