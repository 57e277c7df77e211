//! Draws activation records, objects, structs, descriptors and interface tables, with their offsets.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use oedc_quads::{ClassId, FuncId, LocalId, LocalKind, Program, Storage, StructId};

use crate::LibraryMode;
use crate::classes::{Entry, NUMBER_OFFSET, Slot};
use crate::context::Context;
use crate::frame::{Frame, result_offset};

/// An offset, a size in bytes, and what lies there.
type Cell = (i64, i64, String);

/// The memory layout of a program whose target is DOS, as text. It leaves out the frames of the library.
pub fn layout(program: &Program) -> String {
    let mut context = Context::new(program, LibraryMode::Included);
    let procedures = context.procedures();
    let own = program.functions.keys().filter(|&id| !program.is_library(program.functions[id].start.file));
    let mut figures: Vec<_> = own.map(|id| activation_record(&context, id, &procedures[id].1)).collect();
    for (id, class) in &program.classes {
        figures.extend([object(&context, id), descriptor(&context, id)]);
        for interface in context.dispatch.interfaces(id) {
            let slots = context.dispatch.table(id, interface);
            let cells = (0..).step_by(2).zip(slots).map(|(offset, slot)| (offset, 2, method(program, slot)));
            let title = format!("table of {} for {}", class.name, program.interfaces[interface].name);
            figures.push(figure(&title, "", cells.collect()));
        }
    }
    for interface in program.interfaces.values() {
        let cells =
            vec![(0, 2, "object".into()), (2, 2, format!("its class's table for {}", interface.name))];
        figures.push(figure(&format!("reference to {}", interface.name), "", cells));
    }
    figures.extend(program.structs.keys().map(|id| members(&context, id)));
    figures.join("\n")
}

fn activation_record(context: &Context, id: FuncId, frame: &Frame) -> String {
    let function = &context.program.functions[id];
    let mut slots: BTreeMap<i64, Vec<LocalId>> = BTreeMap::new();
    for local in function.locals.keys() {
        frame.offsets[local].into_iter().for_each(|offset| slots.entry(offset).or_default().push(local));
    }
    let describe = |&local: &LocalId| {
        let (name, storage) = (context.listing.operand(id, local.into()), function.locals[local].storage);
        match function.locals[local].kind {
            LocalKind::ByRef => {
                let storage = Storage::scalar(storage.ty.pointee());
                format!("byref {}", declaration(context.program, &function.locals[local].name, storage))
            }
            _ => declaration(context.program, &name, storage),
        }
    };
    let result = if function.result.is_some() { "address of the result" } else { "(no result)" };
    let fixed = [
        (0, "previous bp"),
        (2, "return address"),
        (4, "access link (unused)"),
        (result_offset(function), result),
    ];
    let mut cells: Vec<Cell> = fixed.map(|(offset, text)| (offset, 2, text.into())).into();
    if context.program.optimised {
        cells.truncate(2);
    }
    for (offset, locals) in slots {
        let users: Vec<_> = locals.iter().map(describe).collect();
        let size = locals
            .iter()
            .map(|&it| context.objects.storage_size(function.locals[it].storage))
            .fold(0, u64::max);
        cells.push((offset, size.cast_signed(), users.join(", ")));
    }
    cells.sort_by_key(|cell| -cell.0);
    let title = format!(
        "activation record of {} ({})",
        context.program.qualified_name(id),
        context.names.functions[id]
    );
    if frame.is_absent() {
        figure(&title, "sp", vec![(0, 2, fixed[1].1.into())])
    } else {
        figure(&title, "bp", cells)
    }
}

fn object(context: &Context, class: ClassId) -> String {
    let program = context.program;
    let mut cells = vec![(0, program.target.header_size().cast_signed(), "address of the descriptor".into())];
    for &id in program.lineage(class).flat_map(|ancestor| &program.classes[ancestor].fields) {
        let field = &program.fields[id];
        let name = format!("{}.{}", program.classes[field.class].name, field.name);
        let (offset, size) = (context.objects.offset(id), context.objects.storage_size(field.storage));
        cells.push((offset.cast_signed(), size.cast_signed(), declaration(program, &name, field.storage)));
    }
    cells.sort();
    let gap = |pair: &[Cell]| {
        let end = pair[0].0 + pair[0].1;
        (end < pair[1].0).then(|| (end, pair[1].0 - end, "(gap)".into()))
    };
    cells.extend(cells.windows(2).filter_map(gap).collect::<Vec<_>>());
    cells.sort();
    figure(
        &format!("object of {}, {} bytes", program.classes[class].name, context.objects.size(class)),
        "",
        cells,
    )
}

fn members(context: &Context, id: StructId) -> String {
    let (program, objects) = (context.program, &context.objects);
    let cell = |&member| {
        let (offset, size) = (objects.member_offset(member), objects.size_of(program.members[member].ty));
        (offset.cast_signed(), size.cast_signed(), program.member_declaration(member))
    };
    let title = format!("struct {}, {} bytes", program.structs[id].name, objects.size_of(id.into()));
    let remarks: String =
        program.struct_remarks(id).iter().map(|remark| format!("{:10}{remark}\n", "")).collect();
    figure(&title, "", program.structs[id].members.iter().map(cell).collect()) + &remarks
}

fn descriptor(context: &Context, id: ClassId) -> String {
    let (program, class) = (context.program, &context.program.classes[id]);
    let describe = |entry| match entry {
        Entry::Number => format!("class number: {}", id.index()),
        Entry::Interfaces => "address of the list of interface tables".into(),
        Entry::Name => "address of the name".into(),
        Entry::Super if !class.later_parents.is_empty() => {
            format!("super: the first of {}", program.parent_names(id))
        }
        Entry::Super => {
            format!("super: {}", class.parent.map_or("none", |parent| &program.classes[parent].name))
        }
        Entry::Destructor => format!("destructor: {}", code(program, class.destructor)),
        Entry::Method(slot) => method(program, slot),
        Entry::Gap => "(gap)".into(),
    };
    let entries = (NUMBER_OFFSET.into()..).step_by(2).zip(context.dispatch.entries(id));
    let cells = entries.map(|(offset, entry)| (offset, 2, describe(entry))).collect();
    figure(&format!("descriptor of {} ({})", class.name, context.names.descriptors[id]), "", cells)
}

fn method(program: &Program, (id, function): Slot) -> String {
    let selector = &program.selectors[id];
    let parameters = selector.parameters.iter().map(|parameter| match parameter.by_ref {
        true => format!("byref {}", program.type_name(parameter.ty.pointee())),
        false => program.type_name(parameter.ty),
    });
    let parameters: Vec<_> = parameters.collect();
    format!("{}({}): {}", selector.name, parameters.join(", "), code(program, function))
}

fn code(program: &Program, function: Option<FuncId>) -> String {
    function.map_or("none".into(), |function| program.qualified_name(function))
}

fn declaration(program: &Program, name: &str, storage: Storage) -> String {
    let length = storage.length.map_or(String::new(), |length| format!("[{length}]"));
    format!("{} {name}{length}", program.type_name(storage.ty))
}

/// A box of cells, with offsets from `base` on its left and sizes on its right.
fn figure(title: &str, base: &str, cells: Vec<Cell>) -> String {
    let width = cells.iter().map(|cell| cell.2.chars().count()).max().unwrap_or(0);
    let edge = format!("{:10}+-{}-+\n", "", "-".repeat(width));
    let row = |(offset, size, text): &Cell| {
        let padding = " ".repeat(width - text.chars().count());
        format!("{:>9} | {text}{padding} | {size}\n", format!("{base}{offset:+}"))
    };
    format!("{title}\n{edge}{}{edge}", cells.iter().map(row).collect::<String>())
}
