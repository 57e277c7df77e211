//! Describes the program's functions and variables, as a tree of DWARF entries.
//!
//! A function holds its parameters and a nest of lexical blocks, each with its variables and the addresses that
//! came from its text. So two variables of one name are told apart by where the program has stopped.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gimli::write::{AttributeValue as Value, Range, RangeList, UnitEntryId};
use gimli::{AArch64, DwTag, Register, X86_64, constants as dw};
use oedc_quads::{FileId, Function, FunctionKind, Local, LocalKind, Pos, Static};
use rustc_hash::FxHashMap;

use super::attributes::{expression, name, of_type};
use super::code_map::CodeMap;
use super::lines::Files;
use super::types::Tree;
use crate::compile::Unit;
use crate::image::Symbol;
use crate::recorder::address;

pub(super) fn write(
    unit: &Unit,
    maps: &[CodeMap],
    dwarf: &mut gimli::write::Unit,
    files: &Files,
    folder: Vec<u8>,
) {
    let program = unit.program;
    let code = maps.iter().map(|map| Range::StartLength { begin: map.address(0), length: map.size.into() });
    let code = dwarf.ranges.add(RangeList(code.collect()));
    let root = dwarf.get_mut(dwarf.root());
    for (attribute, value) in [
        name(&program.files[FileId::from_u32(0)]),
        (dw::DW_AT_comp_dir, Value::String(folder)),
        (dw::DW_AT_producer, Value::String(concat!("oedc ", env!("CARGO_PKG_VERSION")).into())),
        // The nearest language that debuggers know: they then find fields through `this`.
        (dw::DW_AT_language, Value::Language(dw::DW_LANG_C_plus_plus)),
        (dw::DW_AT_low_pc, Value::Address(gimli::write::Address::Constant(0))),
        (dw::DW_AT_ranges, Value::RangeListRef(code)),
    ] {
        root.set(attribute, value);
    }

    let mut tree = Tree::new(dwarf, program, &unit.data.objects);
    statics(unit, &mut tree);
    for map in maps {
        let entry = subprogram(unit, &mut tree, map, files);
        if unit.keeps_variables() {
            locals(&mut tree, entry, &program.functions[map.function], map);
        }
    }
    tree.finish();
}

/// Without the package or the type before it.
fn bare_name(variable: &Static) -> &str {
    variable.name.rsplit_once('.').map_or(&variable.name, |(_, name)| name)
}

/// A static variable goes by its bare name, unless another has that name too.
fn statics(unit: &Unit, tree: &mut Tree) {
    let program = unit.program;
    let mut namesakes = FxHashMap::<&str, u32>::default();
    program.statics.values().for_each(|variable| *namesakes.entry(bare_name(variable)).or_default() += 1);
    for (id, variable) in program.statics.iter().filter(|&(id, _)| unit.data.own_offsets[id].is_none()) {
        let spelling = match variable.class {
            _ if namesakes[bare_name(variable)] == 1 => bare_name(variable).to_string(),
            Some(class) => format!("{}.{}", program.classes[class].name, variable.name),
            None => variable.name.clone(),
        };
        let place = address(Symbol::Zeroed, unit.data.static_offsets[id]);
        let location = expression(dw::DW_AT_location, |location| location.op_addr(place));
        let attributes = [name(&spelling), of_type(tree.storage(variable.storage)), location];
        tree.add(tree.unit.root(), dw::DW_TAG_variable, attributes);
    }
}

/// A name with `@` is the compiler's own.
fn is_shown(local: &Local) -> bool {
    !local.name.contains('@')
}

fn frame_pointer(unit: &Unit) -> Register {
    if unit.is_x86() { X86_64::RBP } else { AArch64::X29 }
}

fn subprogram(unit: &Unit, tree: &mut Tree, map: &CodeMap, files: &Files) -> UnitEntryId {
    let function = &unit.program.functions[map.function];
    let spelling = unit.program.qualified_name(map.function);
    let mut attributes = vec![
        name(&spelling),
        // Without it, gdb would append a C++ parameter list.
        (dw::DW_AT_linkage_name, Value::String(spelling.into())),
        (dw::DW_AT_decl_file, Value::FileIndex(Some(files[function.start.file]))),
        (dw::DW_AT_decl_line, Value::Udata(function.start.line.into())),
        (dw::DW_AT_low_pc, Value::Address(map.address(0))),
        (dw::DW_AT_high_pc, Value::Udata(map.size.into())),
        expression(dw::DW_AT_frame_base, |base| base.op_breg(frame_pointer(unit), 0)),
    ];
    // The first part of a value would mislead. The exception is the last result, so the one before keeps its register.
    let results: Vec<_> = function.results().filter(|&id| is_shown(&function.locals[id])).collect();
    if let [result] = results[..] {
        attributes.push(of_type(tree.ty(function.local_type(result))));
    }
    if function.name == "main" && function.kind == FunctionKind::Static && function.parameters.is_empty() {
        attributes.push((dw::DW_AT_main_subprogram, Value::FlagPresent));
    }
    tree.add(tree.unit.root(), dw::DW_TAG_subprogram, attributes)
}

/// Positions in the order of their file's text.
type Point = (FileId, u32, u32);

fn point(pos: Pos) -> Point {
    (pos.file, pos.line, pos.column)
}

/// The variables whose scopes end together.
struct Block<'a> {
    start: Point,
    variables: Vec<(&'a Local, i64)>,
}

fn locals(tree: &mut Tree, subprogram: UnitEntryId, function: &Function, map: &CodeMap) {
    let slots = map.slots.iter().copied().filter(|&(id, _)| is_shown(&function.locals[id]));
    let mut offsets: BTreeMap<_, _> = slots.collect();
    for (parameter, offset) in map.parameters.iter().filter_map(|id| offsets.remove_entry(id)) {
        variable(tree, subprogram, dw::DW_TAG_formal_parameter, &function.locals[parameter], offset);
    }
    let mut blocks = BTreeMap::<Point, Block>::new();
    for (id, offset) in offsets {
        let local = &function.locals[id];
        match local.scope.filter(|(start, end)| start.file == end.file) {
            _ if local.kind != LocalKind::Variable => {}
            None => variable(tree, subprogram, dw::DW_TAG_variable, local, offset),
            Some((start, end)) => {
                let block =
                    blocks.entry(point(end)).or_insert(Block { start: point(start), variables: Vec::new() });
                block.start = block.start.min(point(start));
                block.variables.push((local, offset));
            }
        }
    }

    let mut rows = map.rows.clone();
    rows.sort_by_key(|row| point(row.pos));
    let mut blocks: Vec<_> = blocks.into_iter().collect();
    blocks.sort_by_key(|(end, block)| (block.start, Reverse(*end)));
    let mut enclosing: Vec<(Point, UnitEntryId)> = Vec::new();
    for (end, block) in blocks {
        let from_start = &rows[rows.partition_point(|row| point(row.pos) < block.start)..];
        let inside = from_start.iter().take_while(|row| point(row.pos) <= end);
        let mut stretches: Vec<_> = inside.map(|row| row.start..row.end).collect();
        stretches.sort_unstable_by_key(|stretch| stretch.start);
        let code = stretches.chunk_by(|one, next| one.end == next.start).map(|run| Range::StartEnd {
            begin: map.address(run[0].start),
            end: map.address(run[run.len() - 1].end),
        });
        let code = (dw::DW_AT_ranges, Value::RangeListRef(tree.unit.ranges.add(RangeList(code.collect()))));
        while enclosing.pop_if(|(outer_end, _)| *outer_end < end).is_some() {}
        let parent = enclosing.last().map_or(subprogram, |&(_, entry)| entry);
        let entry = tree.add(parent, dw::DW_TAG_lexical_block, [code]);
        enclosing.push((end, entry));
        for (local, offset) in block.variables {
            variable(tree, entry, dw::DW_TAG_variable, local, offset);
        }
    }
}

fn variable(tree: &mut Tree, parent: UnitEntryId, tag: DwTag, local: &Local, offset: i64) {
    let referent = (local.kind == LocalKind::ByRef).then(|| local.storage.ty.pointee());
    // gdb mistakes the size of a dynamic type behind a reference, so that is shown as if it were the variable.
    let is_followed = referent.is_some_and(|ty| tree.is_dynamic(ty));
    let ty = match referent {
        Some(referent) if is_followed => tree.ty(referent),
        Some(_) => tree.by_reference(local.storage.ty),
        None => tree.storage(local.storage),
    };
    let spelling = if local.kind == LocalKind::This { "this" } else { &local.name };
    let location = expression(dw::DW_AT_location, |location| {
        location.op_fbreg(offset);
        if is_followed {
            location.op_deref();
        }
    });
    tree.add(parent, tag, [name(spelling), of_type(ty), location]);
}
