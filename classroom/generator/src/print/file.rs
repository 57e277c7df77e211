//! Writes the files of a program, and the names by which one declaration reaches another.

use super::Printer;
use super::layout::{Item, Use};
use crate::Dialect;
use crate::model::{FuncId, FunctionKind, InterfaceId};

/// The folder of the packages.
const FOLDER: &str = "parts";

pub(crate) fn package_path(package: usize) -> String {
    format!("{FOLDER}/unit{package}.oed")
}

impl Printer<'_> {
    /// Writes every item once, in one file, to learn which there are and what they use.
    pub(super) fn survey(&mut self) {
        let model = self.model;
        let globals: Vec<Item> = model.globals.iter().map(|global| Item::Global(global.variable)).collect();
        // They must be initialised in their order.
        self.uses.extend(globals.windows(2).map(|pair| Use { user: pair[1], used: pair[0], is_bare: false }));
        self.items = globals;
        self.items.extend(self.static_functions().into_iter().map(Item::Function));
        // Children before parents, and all after their uses: order must not matter.
        for class in model.class_ids().rev().filter(|&class| model.exception() != Some(class)) {
            self.items.extend([Item::Class(class), Item::ClassExtension(class)]);
        }
        self.items.extend((0..model.interfaces.len()).map(|index| Item::Interface(InterfaceId(index))));
        if !model.members.is_empty() {
            self.items.extend([Item::Enum, Item::EnumExtension]);
        }
        // Each may mention more.
        let mut next = 0;
        while let Some(&item) = self.items.get(next) {
            self.item(item);
            next += 1;
        }
    }

    fn static_functions(&self) -> Vec<FuncId> {
        let is_static = |&id: &FuncId| {
            matches!(
                self.model[id].kind,
                FunctionKind::Static | FunctionKind::Generic | FunctionKind::Overload | FunctionKind::Multi
            )
        };
        self.model.function_ids().filter(is_static).collect()
    }

    pub(super) fn file(&mut self) {
        let model = self.model;
        self.heading_of_file();
        let mut items = self.items.clone();
        items.retain(|&item| self.layout.file(item) == self.file);
        let mut take =
            |suits: &dyn Fn(Item) -> bool| items.extract_if(.., |item| suits(*item)).collect::<Vec<_>>();
        let (of_main, nested) = (take(&|item| self.is_in_main(item)), take(&|item| item.is_nested(model)));
        // An extension's fields are initialised where it stands, so it can take only the last ones.
        let later_globals = &model.globals[model.globals.len() / 2..];
        let is_added = |item: &Item| match *item {
            _ if !model.features.extensions => false,
            Item::Global(id) => later_globals.iter().any(|global| global.variable == id),
            _ => item.number().is_multiple_of(3),
        };
        let (added, of_main): (Vec<Item>, Vec<Item>) = of_main.into_iter().partition(is_added);
        self.enclose("class Main ", &of_main);
        self.enclose("extension Main ", &added);
        items.into_iter().for_each(|item| self.item(item));
        self.enclose("class Outer ", &nested);
        self.write("\n");
    }

    fn enclose(&mut self, heading: &str, items: &[Item]) {
        if !items.is_empty() {
            self.line(heading);
            self.braces(|printer| items.iter().for_each(|&item| printer.item(item)));
        }
    }

    /// A file imports every package before it, the latest first, which is not the order of their initialisers.
    fn heading_of_file(&mut self) {
        for package in (0..self.file).rev() {
            let name = if self.renames(package) { format!(" as u{package}") } else { String::new() };
            self.line(&format!("import {FOLDER}.unit{package}{name};"));
        }
        if self.file == 0 {
            self.symbol_declarations();
        }
        if self.is(Dialect::Edsger) {
            ["stdio", "math", "stdlib", "string"]
                .iter()
                .for_each(|name| self.line(&format!("#include \"{name}.h\"")));
            for id in self.static_functions() {
                if id != self.model.main && !self.omissions.contains(&self.model.part_of(id)) {
                    self.signature("", id);
                    self.write(";");
                }
            }
        }
    }

    fn renames(&self, package: usize) -> bool {
        self.layout.renames(self.file, package)
    }

    /// An operator stands at the top level.
    pub(super) fn is_in_main(&self, item: Item) -> bool {
        self.model.has_main_class
            && match item {
                Item::Function(id) => self.model[id].symbol.is_none(),
                _ => matches!(item, Item::Global(_)),
            }
    }

    /// Notes a use of an item that is written without its name, or that a package's name cannot precede.
    pub(super) fn use_bare(&mut self, used: Item) {
        self.note_use(used, true);
    }

    pub(super) fn note_use(&mut self, used: Item, is_bare: bool) {
        self.uses.insert(Use { user: self.item, used, is_bare });
        if let Item::Alias(_) | Item::Data(_) = used
            && !self.items.contains(&used)
        {
            self.items.push(used);
            self.items.extend(if let Item::Data(data) = used {
                Some(Item::DataExtension(data))
            } else {
                None
            });
        }
    }

    /// What must, or just may, precede an item's name here.
    pub(super) fn qualifier(&mut self, item: Item) -> String {
        self.note_use(item, false);
        let package = self.layout.file(item);
        let outer = match item {
            _ if self.is_in_main(item) && !self.is_in_main(self.item) => "Main.",
            _ if item.is_nested(self.model) && !self.item.is_nested(self.model) => "Outer.",
            _ => "",
        };
        match package != self.file {
            true if self.renames(package) => format!("u{package}.{outer}"),
            true if item.number().is_multiple_of(4) => format!("unit{package}.{outer}"),
            _ => outer.to_string(),
        }
    }

    /// The modifiers of a global or a static function.
    pub(super) fn static_modifiers(&self, item: Item, access: &str) -> String {
        let may_be_private = match item {
            Item::Function(id) => {
                let function = &self.model[id];
                id != self.model.main
                    && function.symbol.is_none()
                    && function.family == id
                    && !matches!(function.kind, FunctionKind::Overload | FunctionKind::Multi)
            }
            _ => true,
        };
        match self.model.features.packages {
            _ if self.is_in_main(item) => format!("{access}static "),
            1.. if may_be_private && !self.layout.is_exported(item) && item.number() % 2 == 1 => {
                "private ".to_string()
            }
            _ => String::new(),
        }
    }
}
