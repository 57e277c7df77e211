//! What the back end can show of its work, as text.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::Function;
use oedc_quads::{ClassId, ObjectLayouts, Program, RefType, StructId};

use crate::compile::{Purpose, Unit};
use crate::image::{Code, Symbol};
use crate::platform::Platform;
use crate::x86;

/// Each function's Cranelift IR.
pub fn clif(program: &Program, platform: &Platform) -> Result<String, String> {
    let unit = Unit::new(program, platform, Purpose::Listing)?;
    let functions = unit.for_each_function(|workspace, symbol| {
        unit.translate(workspace, symbol);
        let function = &workspace.context.func;
        let legend = function
            .params
            .user_named_funcs()
            .values()
            .map(|name| format!("; {name} is {}\n", Symbol::from_cranelift(name).name(program)));
        let text = function.to_string();
        let lines = text.lines().map(|line| name_symbols(line, function, program) + "\n");
        Ok(format!("; {}\n{}", symbol.name(program), legend.chain(lines).collect::<String>()))
    })?;
    Ok(functions.join("\n"))
}

/// Each function's machine instructions: disassembled for x86-64, and in Cranelift's spelling otherwise.
pub fn assembly(program: &Program, platform: &Platform) -> Result<String, String> {
    let unit = Unit::new(program, platform, Purpose::Listing)?;
    let functions = unit.for_each_function(|workspace, symbol| {
        let (code, compiled, _) = unit.generate(workspace, symbol)?;
        let text = match compiled.vcode {
            None => x86::disassemble(&code, program),
            Some(text) => name_callees(&text, &code, &workspace.context.func, program),
        };
        Ok(format!("{}:\n{text}", symbol.name(program)))
    })?;
    Ok(functions.join("\n"))
}

/// Cranelift lists every direct call on AArch64 as `bl 0`, in the order of their relocations.
fn name_callees(text: &str, code: &Code, function: &Function, program: &Program) -> String {
    let mut callees = code.piece.relocations.iter().filter(|relocation| relocation.kind == Reloc::Arm64Call);
    let lines = text.lines().filter_map(|line| match line.split_whitespace().next()? {
        "unwind" => None,
        "bl" => Some(format!("  bl {}\n", callees.next()?.target.name(program))),
        "return_call" => Some(format!("  return_call {}\n", callees.next()?.target.name(program))),
        _ => Some(name_symbols(line, function, program) + "\n"),
    });
    lines.collect()
}

/// Replaces the `userextname3`, or `User(userextname3)`, by which an instruction refers to a symbol.
fn name_symbols(line: &str, function: &Function, program: &Program) -> String {
    let named = line.split_once("userextname").and_then(|(before, rest)| {
        let (number, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let name =
            function.params.user_named_funcs().values().as_slice().get(number.parse::<usize>().ok()?)?;
        let (before, after) =
            before.strip_suffix("User(").zip(after.strip_prefix(')')).unwrap_or((before, after));
        Some(format!("{before}{}{after}", Symbol::from_cranelift(name).name(program)))
    });
    named.unwrap_or_else(|| line.to_owned())
}

/// Each class's size, the offsets of its fields, and the virtual methods that it defines; then each struct.
pub fn layout(program: &Program) -> String {
    let objects = ObjectLayouts::new(program);
    let classes = program.classes.keys().map(|class| class_layout(program, &objects, class));
    let structs = program.structs.keys().map(|id| struct_layout(program, &objects, id));
    classes.chain(structs).collect::<Vec<_>>().join("\n")
}

fn struct_layout(program: &Program, objects: &ObjectLayouts, id: StructId) -> String {
    let (name, size) = (&program.structs[id].name, objects.size_of(id.into()));
    let mut text = format!("struct {name}: {size} bytes\n  offset   size\n");
    for &member in &program.structs[id].members {
        let (offset, size) = (objects.member_offset(member), objects.size_of(program.members[member].ty));
        text += &format!("  {offset:>6} {size:>6}  {}\n", program.member_declaration(member));
    }
    text + &program.struct_remarks(id).iter().map(|remark| format!("  {remark}\n")).collect::<String>()
}

fn class_layout(program: &Program, objects: &ObjectLayouts, id: ClassId) -> String {
    let (class, target) = (&program.classes[id], program.target);
    let mut text = format!("class {}", class.name);
    if class.parent.is_some() {
        text += &format!(" extends {}", program.parent_names(id));
    }
    let interfaces = class.interfaces.iter().map(|&id| program.type_name(RefType::Interface(id).into()));
    if interfaces.len() > 0 {
        text += &format!(" implements {}", interfaces.collect::<Vec<_>>().join(", "));
    }
    text += &format!(": number {}, {} bytes\n", id.as_u32(), objects.size(id));
    text += &format!("  offset   size\n  {:>6} {:>6}  (class)\n", 0, target.header_size());

    let mut fields: Vec<_> = program.lineage(id).flat_map(|class| &program.classes[class].fields).collect();
    fields.sort_by_key(|&&field| objects.offset(field));
    let (mut end, has_gaps) = (target.header_size(), program.has_several_parents());
    for &id in fields {
        let field = &program.fields[id];
        let (offset, size) = (objects.offset(id), objects.storage_size(field.storage));
        if has_gaps && end < offset {
            text += &format!("  {end:>6} {:>6}  (gap)\n", offset - end);
        }
        end = offset + size;
        let (ty, owner) = (program.type_name(field.storage.ty), &program.classes[field.class].name);
        let length = field.storage.length.map(|length| format!("[{length}]")).unwrap_or_default();
        text += &format!("  {offset:>6} {size:>6}  {ty} {owner}.{}{length}\n", field.name);
    }
    for &(selector, method) in &class.methods {
        let owner = method.and_then(|method| program.functions[method].class).filter(|&owner| owner != id);
        let origin = owner.map(|owner| format!(", from {}", program.classes[owner].name)).unwrap_or_default();
        let selector = &program.selectors[selector];
        let parameters = selector.parameters.iter().map(|parameter| match parameter.by_ref {
            true => format!("byref {}", program.type_name(parameter.ty.pointee())),
            false => program.type_name(parameter.ty),
        });
        text +=
            &format!("  method {}({}){origin}\n", selector.name, parameters.collect::<Vec<_>>().join(", "));
    }
    text
}
