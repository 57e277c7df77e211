//! Writes declarations: classes, interfaces, the enum, extensions, functions and variables.

use super::Printer;
use super::layout::{Item, is_in_extension};
use crate::Dialect;
use crate::eval::Site;
use crate::model::{Base, ClassId, FuncId, FunctionKind, Home, InterfaceId, Part, Symbol, Type, VarId};
use crate::syntax::{Declaration, Style};

impl Printer<'_> {
    pub(super) fn item(&mut self, item: Item) {
        let model = self.model;
        self.item = item;
        match item {
            Item::Global(variable) => {
                let global = model.globals.iter().find(|global| global.variable == variable);
                let modifiers = self.static_modifiers(item, self.variable_access(variable));
                self.declaration_line(&modifiers, global.expect("it is one of them"));
            }
            Item::Function(id) => {
                if model[id].kind == FunctionKind::Multi {
                    self.use_bare(Item::Function(model[id].family));
                }
                self.function(&self.static_modifiers(item, self.function_access(id)), id);
            }
            Item::Class(class) => self.class(class),
            Item::ClassExtension(class) => self.class_extension(class),
            Item::Interface(interface) => self.interface(interface),
            Item::Alias(alias) => self.alias(alias),
            Item::Data(data) => self.data(data),
            Item::DataExtension(data) => {
                let methods = model[data].methods.iter().copied().filter(|&id| is_in_extension(model, id));
                self.value_extension(Item::Data(data), &data.name(), &methods.collect::<Vec<_>>());
                self.comparisons(data);
            }
            Item::Enum => self.enumeration(),
            Item::EnumExtension => {
                let is_its_own = |&id: &FuncId| {
                    matches!(model[id].kind, FunctionKind::Member(_))
                        && model.parameter_types(id)[0] == Type::ENUM
                };
                self.value_extension(
                    Item::Enum,
                    "E",
                    &model.function_ids().filter(is_its_own).collect::<Vec<_>>(),
                );
            }
            Item::Outer => unreachable!("its members are items of their own"),
        }
    }

    fn enumeration(&mut self) {
        let model = self.model;
        let member = |(index, value)| match model.member_text(index) {
            _ if !model.features.string_enum => format!("M{index} = {value}"),
            Some(text) => format!("M{index} = \"{text}\""),
            None => format!("M{index}"),
        };
        let members: Vec<String> = model.members.iter().enumerate().map(member).collect();
        let values = if model.features.string_enum { " : string" } else { "" };
        self.line(&format!("enum E{values} {{ {} }}", members.join(", ")));
    }

    fn value_extension(&mut self, extended: Item, name: &str, methods: &[FuncId]) {
        if !methods.is_empty() {
            let heading = format!("extension {}{name} ", self.qualifier(extended));
            self.line(&heading);
            self.braces(|printer| methods.iter().for_each(|&method| printer.function("", method)));
        }
    }

    fn type_list(&mut self, keyword: &str, bases: impl Iterator<Item = Base>) -> String {
        let names: Vec<String> = bases.map(|base| self.one_word(Type::of(base))).collect();
        if names.is_empty() { String::new() } else { format!(" {keyword} {}", names.join(", ")) }
    }

    /// The interfaces that a class's declaration names, or those that its extension does.
    fn implements(&mut self, class: ClassId, is_extension: bool) -> String {
        let model = self.model;
        let is_added = |id: &InterfaceId| model.features.extensions && (class.0 + id.0) % 2 == 1;
        let interfaces = model[class].interfaces.iter().copied().filter(|id| is_added(id) == is_extension);
        self.type_list("implements", interfaces.map(Base::Interface))
    }

    fn class(&mut self, id: ClassId) {
        let class = &self.model[id];
        let modifier = if class.is_abstract && self.is_modern() { "abstract " } else { "" };
        let parents = self.type_list("extends", class.parents.iter().copied().map(Base::Class));
        let interfaces = self.implements(id, false);
        self.line(&format!(
            "{modifier}class {}{parents}{interfaces} ",
            self.model.base_name(Type::class(id))
        ));
        self.members(id, false);
    }

    fn class_extension(&mut self, id: ClassId) {
        if self.model.features.extensions {
            let heading =
                format!("extension {}{} ", self.one_word(Type::class(id)), self.implements(id, true));
            self.line(&heading);
            self.members(id, true);
        }
    }

    fn members(&mut self, id: ClassId, is_extension: bool) {
        let model = self.model;
        self.class = Some(id);
        self.braces(|printer| {
            for field in model[id].fields.iter().filter(|_| !is_extension) {
                printer.declaration_line(printer.variable_access(field.variable), field);
            }
            for &function in
                model[id].functions.iter().filter(|&&id| is_in_extension(model, id) == is_extension)
            {
                let is_inherited = |&parent: &ClassId| model.method(parent, model[function].family).is_some();
                let overrides = model[id].parents.iter().any(is_inherited) && printer.is_modern();
                let access = printer.function_access(function);
                printer.function(&format!("{access}{}", if overrides { "override " } else { "" }), function);
            }
        });
        self.class = None;
    }

    fn interface(&mut self, id: InterfaceId) {
        let interface = &self.model[id];
        let extends = self.type_list("extends", interface.extends.iter().copied().map(Base::Interface));
        self.line(&format!("interface {}{extends} ", self.model.base_name(Type::of(Base::Interface(id)))));
        self.braces(|printer| interface.methods.iter().for_each(|&method| printer.function("", method)));
    }

    /// What labels an argument for this parameter.
    pub(super) fn label_of(&mut self, parameter: VarId) -> String {
        if self.model[parameter].needs_label {
            format!("to{}", parameter.0)
        } else {
            self.variable_name(parameter)
        }
    }

    fn declared_parameter(&mut self, id: VarId) -> String {
        let label = if self.model[id].needs_label { self.label_of(id) + ": " } else { String::new() };
        let default =
            self.model[id].default.map_or(String::new(), |value| format!(" = {}", self.literal(value)));
        label + &self.parameter(id) + &default
    }

    pub(super) fn parameter(&mut self, id: VarId) -> String {
        format!("{} {}", self.parameter_type(self.model[id].ty, self.model[id].home), self.variable_name(id))
    }

    pub(super) fn signature(&mut self, modifier: &str, id: FuncId) {
        let model = self.model;
        let lends =
            if model[id].symbol == Some(Symbol::Subscript { is_changing: true }) { "byref " } else { "" };
        let result = match (model[id].kind, lends.to_string() + &self.result_name(model[id].result)) {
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
        let parameters: Vec<String> = written.map(|&parameter| self.declared_parameter(parameter)).collect();
        self.line(&format!("{modifier}{result} {name}({})", parameters.join(", ")));
    }

    pub(super) fn function(&mut self, modifier: &str, id: FuncId) {
        // The comparisons that call an operator do not name it, so nothing would tell that it is missing.
        let is_essential = id == self.model.main || self.model[id].kind == FunctionKind::Comparison;
        if !is_essential && !self.keeps(self.model.part_of(id)) {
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

    pub(super) fn declaration_line(&mut self, modifier: &str, declaration: &Declaration) {
        if self.keeps(Part::Variable(declaration.variable)) {
            self.line(modifier);
            self.declaration(declaration);
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration) {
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
