//! Writes a program as source text.

mod access;
mod call;
mod expr;
mod stmt;
mod types;
mod values;

use self::access::Needs;
use self::types::Named;
use crate::Dialect;
use crate::eval::Site;
use crate::model::{
    Base, ClassId, FuncId, FunctionKind, Home, InterfaceId, Model, Omissions, Part, Role, Type, VarId,
};
use crate::syntax::{Declaration, Style};

pub(crate) struct Text {
    pub(crate) source: String,
    /// The line and column of the site that was asked for.
    pub(crate) place: Option<(usize, usize)>,
    /// What could still be left out, each part before those within it.
    pub(crate) parts: Vec<Part>,
}

struct Printer<'m> {
    model: &'m Model,
    omissions: &'m Omissions,
    site: Option<Site<'m>>,
    text: Text,
    indent: usize,
    /// Whether the members of `Main` must be qualified here.
    is_outside_main: bool,
    class: Option<ClassId>,
    needs: Needs,
    mentioned: Vec<Named>,
    /// Within `$"…"`, where a line cannot end.
    is_in_string: bool,
    is_complete: bool,
}

/// `None` if the text would use a name whose declaration has been left out.
pub(crate) fn program<'m>(
    model: &'m Model,
    omissions: &'m Omissions,
    site: Option<Site<'m>>,
) -> Option<Text> {
    let print = |needs| {
        let text = Text { source: String::new(), place: None, parts: Vec::new() };
        let mut printer = Printer {
            model,
            omissions,
            site,
            text,
            indent: 0,
            is_outside_main: false,
            class: None,
            needs,
            mentioned: Vec::new(),
            is_in_string: false,
            is_complete: true,
        };
        printer.program();
        printer.is_complete.then_some(printer)
    };
    Some(print(print(Needs::new())?.needs)?.text)
}

fn interface_list(keyword: &str, interfaces: &[InterfaceId]) -> String {
    let names: Vec<String> = interfaces.iter().map(|&id| Type::of(Base::Interface(id)).base_name()).collect();
    if names.is_empty() { String::new() } else { format!(" {keyword} {}", names.join(", ")) }
}

impl Printer<'_> {
    fn program(&mut self) {
        let model = self.model;
        self.statics();
        self.is_outside_main = model.has_main_class;
        // Children before parents, and all after their uses: order must not matter.
        (0..model.classes.len()).rev().for_each(|index| self.class(ClassId(index)));
        (0..model.interfaces.len()).for_each(|index| self.interface(InterfaceId(index)));
        self.mentioned_types();
        if !model.members.is_empty() {
            let members =
                model.members.iter().enumerate().map(|(index, value)| format!("M{index} = {value}"));
            self.line(&format!("enum E {{ {} }}", members.collect::<Vec<_>>().join(", ")));
        }
        self.write("\n");
    }

    fn write(&mut self, text: &str) {
        self.text.source += text;
    }

    /// Starts a line.
    fn line(&mut self, text: &str) {
        if self.is_in_string {
            self.write(" ");
        } else if !self.text.source.is_empty() {
            self.write(&format!("\n{:1$}", "", 4 * self.indent));
        }
        self.write(text);
    }

    fn braces(&mut self, contents: impl FnOnce(&mut Self)) {
        self.write("{");
        self.indent += 1;
        contents(self);
        self.indent -= 1;
        self.line("}");
    }

    /// Notes that the site is the last `back` characters.
    fn mark(&mut self, back: usize) {
        let source = &self.text.source;
        let column = source.len() - back - source.rfind('\n').map_or(0, |end| end + 1) + 1;
        self.text.place = Some((source.lines().count(), column));
    }

    fn keeps(&mut self, part: Part) -> bool {
        let is_kept = !self.omissions.contains(&part);
        self.text.parts.extend(is_kept.then_some(part));
        is_kept
    }

    fn is(&self, dialect: Dialect) -> bool {
        self.model.config.dialect == dialect
    }

    fn is_modern(&self) -> bool {
        self.model.config.dialect.is_modern()
    }

    fn variable_name(&mut self, variable: VarId) -> String {
        self.note_variable(variable);
        self.is_complete &= !self.omissions.contains(&Part::Variable(variable));
        let letter = match self.model[variable].home {
            _ if self.model[variable].is_receiver => return "this".to_string(),
            Home::Local => 'v',
            Home::ByRef => 'r',
            Home::Global => 'g',
            Home::Field(_) => 'f',
        };
        format!("{letter}{}", self.model[variable].name.0)
    }

    fn function_name(&mut self, function: FuncId) -> String {
        self.note_function(function, false);
        self.is_complete &= !self.omissions.contains(&self.model.part_of(function));
        let word = match self.model[function].kind {
            _ if function == self.model.main => return "main".to_string(),
            FunctionKind::Member(Role::ToString) => return "toString".to_string(),
            FunctionKind::Member(Role::Iterator) => return "iterator".to_string(),
            FunctionKind::Member(Role::Next) => return "next".to_string(),
            FunctionKind::Member(Role::Ordinary) => "use",
            FunctionKind::Static | FunctionKind::Generic => "run",
            FunctionKind::Overload => "pick",
            FunctionKind::Multi => "meet",
            FunctionKind::Nested | FunctionKind::Lambda => "inner",
            FunctionKind::Selector | FunctionKind::Method(_) => "act",
            FunctionKind::Constructor(_) => "make",
            FunctionKind::Destructor(_) => "end",
        };
        format!("{word}{}", self.model[function].family.0)
    }

    fn statics(&mut self) {
        let model = self.model;
        let is_static = |&id: &FuncId| {
            matches!(
                model[id].kind,
                FunctionKind::Static | FunctionKind::Generic | FunctionKind::Overload | FunctionKind::Multi
            )
        };
        let members = |printer: &mut Self| {
            let modifier =
                |access| if model.has_main_class { format!("{access}static ") } else { String::new() };
            for global in &model.globals {
                printer.declaration_line(&modifier(printer.variable_access(global.variable)), global);
            }
            for id in model.function_ids().filter(is_static) {
                printer.function(&modifier(printer.function_access(id)), id);
            }
        };
        if self.is(Dialect::Edsger) {
            ["stdio", "math", "stdlib", "string"]
                .iter()
                .for_each(|name| self.line(&format!("#include \"{name}.h\"")));
            for id in model.function_ids().filter(is_static).filter(|&id| id != model.main) {
                if !self.omissions.contains(&model.part_of(id)) {
                    self.signature("", id);
                    self.write(";");
                }
            }
        }
        if model.has_main_class {
            self.line("class Main ");
            self.braces(members);
        } else {
            members(self);
        }
    }

    fn class(&mut self, id: ClassId) {
        let model = self.model;
        let class = &model[id];
        let modifier = if class.is_abstract && self.is_modern() { "abstract " } else { "" };
        let parent = class
            .parent
            .map_or(String::new(), |parent| format!(" extends {}", Type::class(parent).base_name()));
        let interfaces = interface_list("implements", &class.interfaces);
        self.line(&format!("{modifier}class {}{parent}{interfaces} ", Type::class(id).base_name()));
        self.class = Some(id);
        self.braces(|printer| {
            for field in &class.fields {
                printer.declaration_line(printer.variable_access(field.variable), field);
            }
            for &function in &class.functions {
                let inherited = class.parent.and_then(|parent| model.method(parent, model[function].family));
                let overrides = inherited.is_some() && printer.is_modern();
                let access = printer.function_access(function);
                printer.function(&format!("{access}{}", if overrides { "override " } else { "" }), function);
            }
        });
        self.class = None;
    }

    fn interface(&mut self, id: InterfaceId) {
        let interface = &self.model[id];
        let extends = interface_list("extends", &interface.extends);
        self.line(&format!("interface {}{extends} ", Type::of(Base::Interface(id)).base_name()));
        self.braces(|printer| interface.methods.iter().for_each(|&method| printer.function("", method)));
    }

    fn parameter(&mut self, id: VarId) -> String {
        format!("{} {}", self.parameter_type(self.model[id].ty, self.model[id].home), self.variable_name(id))
    }

    fn signature(&mut self, modifier: &str, id: FuncId) {
        let model = self.model;
        let result = match (model[id].kind, self.result_name(model[id].result)) {
            (FunctionKind::Constructor(_), _) => "constructor".to_string(),
            (FunctionKind::Destructor(_), _) => "destructor".to_string(),
            (FunctionKind::Multi, result) => format!("multi {result}"),
            (FunctionKind::Member(_), result) if model[model[id].parameters[0]].home == Home::ByRef => {
                format!("mutating {result}")
            }
            (_, result) => result,
        };
        let name = self.function_name(id) + if model[id].kind == FunctionKind::Generic { "<T>" } else { "" };
        let written = model[id].parameters.iter().filter(|&&parameter| !model[parameter].is_receiver);
        let parameters: Vec<String> = written.map(|&parameter| self.parameter(parameter)).collect();
        self.line(&format!("{modifier}{result} {name}({})", parameters.join(", ")));
    }

    fn function(&mut self, modifier: &str, id: FuncId) {
        if id != self.model.main && !self.keeps(self.model.part_of(id)) {
            return;
        }
        self.signature(modifier, id);
        let Some(body) = &self.model[id].body else { return self.write(";") };
        self.write(" ");
        self.braces(|printer| {
            if printer.is(Dialect::Edsger) {
                printer.hoisted_declarations(body);
            }
            body.iter().for_each(|statement| printer.statement(statement));
        });
        if matches!(self.site, Some(Site::End(function)) if function == id) {
            self.mark(1);
        }
    }

    fn declaration_line(&mut self, modifier: &str, declaration: &Declaration) {
        if self.keeps(Part::Variable(declaration.variable)) {
            self.line(modifier);
            self.declaration(declaration);
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let variable = self.model[declaration.variable];
        let initialiser = declaration.initialiser.as_ref().filter(|(part, _)| self.keeps(*part));
        let ty = match declaration.style {
            Style::Var if initialiser.is_some() => "var".to_string(),
            Style::Final if initialiser.is_some() => format!("final {}", self.type_name(variable.ty)),
            _ => self.type_name(variable.ty),
        };
        let name = self.variable_name(declaration.variable);
        let length = variable.length.map_or(String::new(), |length| format!("[{length}]"));
        self.write(&format!("{ty} {name}{length}"));
        if let Some((_, value)) = initialiser {
            self.assigned(value, None);
        }
        self.write(";");
    }
}
