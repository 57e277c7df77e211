//! Short ways to write the attributes that many entries have.

use gimli::write::{AttributeValue as Value, Expression, UnitEntryId};
use gimli::{DwAt, constants as dw};

pub(super) type Attribute = (DwAt, Value);

pub(super) fn name(text: &str) -> Attribute {
    (dw::DW_AT_name, Value::String(text.into()))
}

pub(super) fn of_type(ty: UnitEntryId) -> Attribute {
    (dw::DW_AT_type, Value::UnitRef(ty))
}

pub(super) fn size(bytes: u64) -> Attribute {
    (dw::DW_AT_byte_size, Value::Udata(bytes))
}

/// gdb recomputes a constant size from dynamic members, as if a string's text lay inside the structure.
pub(super) fn computed_size(bytes: u64) -> Attribute {
    expression(dw::DW_AT_byte_size, |size| size.op_constu(bytes))
}

pub(super) fn at(offset: u64) -> Attribute {
    (dw::DW_AT_data_member_location, Value::Udata(offset))
}

pub(super) fn expression(attribute: DwAt, build: impl FnOnce(&mut Expression)) -> Attribute {
    let mut expression = Expression::new();
    build(&mut expression);
    (attribute, Value::Exprloc(expression))
}
