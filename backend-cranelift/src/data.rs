//! Where a program's fields, variables, strings and tables lie.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_quads::{
    ClassId, Const, ExternId, ObjectLayouts, Op, Operand, Program, StaticId, StringId, TableId, TextId,
};
use oedc_runtime::abi::{CELL_STEP, FreeLists, LARGEST_CELL, THREAD_VARIABLES};

use crate::descriptor::Name;
use crate::dispatch::Dispatch;
use crate::foreign;
use crate::image::{Piece, Symbol};

/// Code reaches data by 32-bit offsets. This leaves a quarter of their range to the code itself.
const LARGEST_ZEROED: u64 = 3 << 29;

/// An entry of the table of sites is the number of a file's name, a line and a column, of four bytes each.
pub(crate) const SITE_SIZE: i64 = 12;

pub(crate) struct Data {
    pub(crate) objects: ObjectLayouts,
    pub(crate) dispatch: Dispatch,

    pub(crate) constants: Piece,
    pub(crate) table_offsets: PrimaryMap<TableId, i64>,
    /// The offset of a table with a byte for each class: the number of its free list, or 0 if it has none.
    pub(crate) free_list_numbers: i64,
    /// Whether some object is too large for a cell.
    pub(crate) has_large_objects: bool,
    /// Where the table of sites is, if a quad looks one up.
    pub(crate) sites: i64,

    pub(crate) strings: Piece,
    pub(crate) string_offsets: PrimaryMap<StringId, i64>,
    /// Only the texts in use have one.
    pub(crate) text_offsets: SecondaryMap<TextId, Option<i64>>,
    /// Where the record of each C function is, among the strings.
    pub(crate) extern_offsets: PrimaryMap<ExternId, i64>,

    /// The size of [`Symbol::Zeroed`], which starts with the free lists.
    pub(crate) zeroed: u64,
    /// Where it ends in the byte that chooses among [versions](crate::versions).
    pub(crate) is_newer_offset: i64,
    pub(crate) static_offsets: SecondaryMap<StaticId, i64>,
    /// Where each static variable that a thread has for itself lies in its record.
    pub(crate) own_offsets: SecondaryMap<StaticId, Option<i64>>,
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

        let sites = place_sites(program, &mut constants);

        let mut strings = Piece::new(Symbol::Strings);
        let string_offsets = program.strings.values().map(|text| {
            let offset = strings.bytes.len() as i64;
            strings.bytes.extend(text.iter().chain(b"\0"));
            offset
        });
        let string_offsets = string_offsets.collect();
        let text_offsets = place_texts(program, &objects, &mut strings);
        let extern_offsets = foreign::place_records(program, &mut strings);

        let (static_offsets, zeroed) = place_statics(program, &objects)?;
        Ok(Data {
            objects,
            dispatch,
            constants,
            table_offsets,
            free_list_numbers,
            has_large_objects,
            text_offsets,
            extern_offsets,
            sites,
            strings,
            string_offsets,
            zeroed: zeroed + 1,
            is_newer_offset: zeroed as i64,
            static_offsets,
            own_offsets: place_own_statics(program),
        })
    }
}

/// The size of the heap cell that holds an object of this class, unless it is too large for any.
pub(crate) fn cell_size(objects: &ObjectLayouts, class: ClassId) -> Option<i64> {
    let size = objects.size(class).next_multiple_of(CELL_STEP as u64);
    (size <= LARGEST_CELL as u64).then_some(size as i64)
}

/// They lie with the writable strings, since optimised code may store back what it has just loaded.
fn place_texts(
    program: &Program,
    objects: &ObjectLayouts,
    strings: &mut Piece,
) -> SecondaryMap<TextId, Option<i64>> {
    let mut offsets = SecondaryMap::<_, Option<_>>::new();
    let Some(tail) = program.text_tail() else { return offsets };
    let mut place = |operand| {
        if let Operand::Const(Const::Text(id, _)) = operand
            && offsets[id].is_none()
        {
            offsets[id] = Some(strings.align());
            strings.bytes.extend((0..objects.member_offset(tail)).map(|_| 0));
            strings.bytes.extend(program.texts[id].iter().chain(b"\0"));
        }
    };
    program.ops().for_each(|op| op.for_each_operand(&mut place));
    offsets
}

fn place_sites(program: &Program, constants: &mut Piece) -> i64 {
    let looks_up = |op: &Op| matches!(op, Op::Fail(failure) if failure.looks_up_site());
    if program.sites.is_empty() || !program.ops().any(looks_up) {
        return 0;
    }
    let start = constants.align();
    for pos in &program.sites {
        let entry = [Name::File(pos.file).number(program), pos.line, pos.column];
        constants.bytes.extend(entry.map(u32::to_le_bytes).as_flattened());
    }
    start
}

/// The smallest come first, so that the scalars share a few cache lines.
fn place_statics(
    program: &Program,
    objects: &ObjectLayouts,
) -> Result<(SecondaryMap<StaticId, i64>, u64), String> {
    let mut statics: Vec<_> = program.statics.iter().collect();
    statics.sort_by_key(|(_, variable)| objects.storage_size(variable.storage));
    let (mut offsets, mut end) = (SecondaryMap::new(), size_of::<FreeLists>() as u64);
    for (id, variable) in statics {
        let storage = variable.storage;
        let offset = end.next_multiple_of(if storage.is_array() { 16 } else { objects.align_of(storage.ty) });
        offsets[id] = offset as i64;
        end = offset + objects.storage_size(storage);
        if end > LARGEST_ZEROED {
            let (name, limit) = (&variable.name, LARGEST_ZEROED >> 20);
            return Err(format!(
                "with `{name}`, the static variables take more than {limit} MiB; make large arrays with `new`"
            ));
        }
    }
    Ok((offsets, end))
}

/// Each is a scalar, and gets a word.
fn place_own_statics(program: &Program) -> SecondaryMap<StaticId, Option<i64>> {
    let own = program.threads.iter().flat_map(|threads| &threads.own_statics);
    own.copied().zip((THREAD_VARIABLES as i64..).step_by(size_of::<u64>()).map(Some)).collect()
}
