//! Writes types, and declares the aliases, records and unions that the program turns out to use.

use super::Printer;
use super::layout::{Item, is_in_extension};
use crate::model::{Base, CompoundId, DataId, DataKind, Home, Shape, Type};

impl Printer<'_> {
    /// Now and then it is an alias, for no reason but to have some.
    pub(super) fn type_name(&mut self, ty: Type) -> String {
        match ty.base {
            Base::Compound(id) if !ty.is_pointer() && (id.0 % 5 != 4 || self.model.is_open(ty)) => {
                self.spelling(id)
            }
            _ => self.one_word(ty),
        }
    }

    /// For where a suffix would be taken as part of the type.
    pub(super) fn one_word(&mut self, ty: Type) -> String {
        let base = match ty.base {
            Base::Compound(id) => format!("{}A{}", self.qualifier(Item::Alias(id)), id.0),
            base => {
                Item::of_type(self.model, base).map_or(String::new(), |item| self.qualifier(item))
                    + &self.model.base_name(ty)
            }
        };
        base + &"*".repeat(ty.depth)
    }

    pub(super) fn result_name(&mut self, result: Option<Type>) -> String {
        result.map_or("void".to_string(), |ty| self.type_name(ty))
    }

    pub(super) fn parameter_type(&mut self, ty: Type, home: Home) -> String {
        format!("{}{}", if home == Home::ByRef { "byref " } else { "" }, self.type_name(ty))
    }

    fn spelling(&mut self, id: CompoundId) -> String {
        let model = self.model;
        match model[id].shape {
            Shape::Array(element) if model.signature(element).is_some() => self.one_word(element) + "[]",
            Shape::Array(element) => self.type_name(element) + "[]",
            Shape::Tuple(ref components) => {
                let names: Vec<String> = components.iter().map(|&ty| self.type_name(ty)).collect();
                format!("#({})", names.join(", "))
            }
            Shape::Function(ref signature) => {
                let names: Vec<String> =
                    signature.parameters.iter().map(|&(ty, home)| self.parameter_type(ty, home)).collect();
                format!("fn({}) -> {}", names.join(", "), self.result_name(signature.result))
            }
            Shape::Data(data, argument) => {
                self.data_name(data)
                    + &argument.map_or(String::new(), |ty| format!("<{}>", self.type_name(ty)))
            }
        }
    }

    /// The name of a record or a union.
    pub(super) fn data_name(&mut self, data: DataId) -> String {
        if data.is_predefined() { data.name() } else { self.qualifier(Item::Data(data)) + &data.name() }
    }

    pub(super) fn alias(&mut self, id: CompoundId) {
        let spelling = self.spelling(id);
        self.line(&format!("alias A{} = {spelling};", id.0));
    }

    pub(super) fn comparisons(&mut self, id: DataId) {
        let data = &self.model[id];
        data.equal.iter().chain(&data.less).for_each(|&function| self.function("", function));
    }

    pub(super) fn data(&mut self, id: DataId) {
        let model = self.model;
        let data = &model[id];
        let name = id.name() + if data.is_generic { "<T>" } else { "" };
        let mut fields = |case: &[usize]| {
            let field =
                |&field: &usize| format!("{} {}", self.type_name(data.fields[field]), id.field_name(field));
            let fields: Vec<String> = case.iter().map(field).collect();
            if fields.is_empty() { String::new() } else { format!("({})", fields.join(", ")) }
        };
        let own: Vec<_> = data.methods.iter().copied().filter(|&id| !is_in_extension(model, id)).collect();
        let methods = |printer: &mut Self| own.iter().for_each(|&method| printer.function("", method));
        if data.kind == DataKind::Record {
            let heading = format!("record {name}{}", fields(&data.cases[0]));
            self.line(&heading);
            if own.is_empty() {
                return self.write(";");
            }
            self.write(" ");
            return self.braces(methods);
        }
        let cases =
            data.cases.iter().enumerate().map(|(number, case)| model.case_name(id, number) + &fields(case));
        let cases = cases.collect::<Vec<_>>().join(", ");
        self.line(&format!("union {name} "));
        self.braces(|printer| {
            printer.line(&cases);
            if own.iter().any(|&method| !printer.omissions.contains(&model.part_of(method))) {
                printer.write(";");
            }
            methods(printer);
        });
    }
}
