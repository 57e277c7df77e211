//! Where a program's fields, variables, strings and tables lie.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_quads::{ClassId, ObjectLayouts, Program, StaticId, StringId, TableId};
use oedc_runtime::abi::{CELL_STEP, FreeLists, LARGEST_CELL};

use crate::dispatch::Dispatch;
use crate::image::{Piece, Symbol};

/// Code reaches data by 32-bit offsets. This leaves a quarter of their range to the code itself.
const LARGEST_ZEROED: u64 = 3 << 29;

pub(crate) struct Data {
    pub(crate) objects: ObjectLayouts,
    pub(crate) dispatch: Dispatch,

    pub(crate) constants: Piece,
    pub(crate) table_offsets: PrimaryMap<TableId, i64>,
    /// The offset of a table with a byte for each class: the number of its free list, or 0 if it has none.
    pub(crate) free_list_numbers: i64,
    /// Whether some object is too large for a cell.
    pub(crate) has_large_objects: bool,

    pub(crate) strings: Piece,
    pub(crate) string_offsets: PrimaryMap<StringId, i64>,

    /// The size of [`Symbol::Zeroed`], which starts with the free lists.
    pub(crate) zeroed: u64,
    pub(crate) static_offsets: SecondaryMap<StaticId, i64>,
}

impl Data {
    pub(crate) fn new(program: &Program) -> Result<Data, String> {
        let objects = ObjectLayouts::new(program);
        let mut constants = Piece::new(Symbol::Constants);
        let dispatch = Dispatch::new(program, &mut constants);

        let int_size = program.target.int_bits.count() as usize / 8;
        let table_offsets = program.tables.values().map(|table| {
            let offset = constants.align();
            table.iter().for_each(|entry| constants.bytes.extend(&entry.to_le_bytes()[..int_size]));
            offset
        });
        let table_offsets = table_offsets.collect();

        let free_list_numbers = constants.align();
        let mut has_large_objects = false;
        for (id, class) in &program.classes {
            let cell = cell_size(&objects, id);
            has_large_objects |= class.instantiated && cell.is_none();
            constants.bytes.push(cell.map_or(0, |size| size as usize / CELL_STEP) as u8);
        }

        let mut strings = Piece::new(Symbol::Strings);
        let string_offsets = program.strings.values().map(|text| {
            let offset = strings.bytes.len() as i64;
            strings.bytes.extend(text.iter().chain(b"\0"));
            offset
        });
        let string_offsets = string_offsets.collect();

        let (static_offsets, zeroed) = place_statics(program)?;
        Ok(Data {
            objects,
            dispatch,
            constants,
            table_offsets,
            free_list_numbers,
            has_large_objects,
            strings,
            string_offsets,
            zeroed,
            static_offsets,
        })
    }
}

/// The size of the heap cell that holds an object of this class, unless it is too large for any.
pub(crate) fn cell_size(objects: &ObjectLayouts, class: ClassId) -> Option<i64> {
    let size = objects.size(class).next_multiple_of(CELL_STEP as u64);
    (size <= LARGEST_CELL as u64).then_some(size as i64)
}

/// The smallest come first, so that the scalars share a few cache lines.
fn place_statics(program: &Program) -> Result<(SecondaryMap<StaticId, i64>, u64), String> {
    let target = program.target;
    let mut statics: Vec<_> = program.statics.iter().collect();
    statics.sort_by_key(|(_, variable)| target.storage_size(variable.storage));
    let (mut offsets, mut end) = (SecondaryMap::new(), size_of::<FreeLists>() as u64);
    for (id, variable) in statics {
        let storage = variable.storage;
        let offset = end.next_multiple_of(if storage.is_array() { 16 } else { target.align_of(storage.ty) });
        offsets[id] = offset as i64;
        end = offset + target.storage_size(storage);
        if end > LARGEST_ZEROED {
            let (name, limit) = (&variable.name, LARGEST_ZEROED >> 20);
            return Err(format!(
                "with `{name}`, the static variables take more than {limit} MiB; make large arrays with `new`"
            ));
        }
    }
    Ok((offsets, end))
}
