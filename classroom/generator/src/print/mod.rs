//! Writes a program as source text.

mod access;
mod call;
mod declaration;
mod expr;
mod file;
mod layout;
mod operator;
mod stmt;
mod types;
mod values;

use std::collections::HashSet;

use self::access::Needs;
pub(crate) use self::file::package_path;
use self::layout::Use;
pub(crate) use self::layout::{Item, Layout, is_in_extension};
use crate::Dialect;
use crate::eval::Site;
use crate::model::{ClassId, FuncId, FunctionKind, Home, Model, Omissions, Part, Role, VarId};

#[derive(Default)]
pub(crate) struct Text {
    /// The packages, and then the main file.
    pub(crate) files: Vec<String>,
    /// Where the site that was asked for is.
    pub(crate) place: Option<Place>,
    /// What could still be left out, each part before those within it.
    pub(crate) parts: Vec<Part>,
    pub(crate) layout: Layout,
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

struct Printer<'m> {
    model: &'m Model,
    omissions: &'m Omissions,
    site: Option<Site<'m>>,
    text: Text,
    /// The file that is being written, and its text so far.
    file: usize,
    source: String,
    indent: usize,
    item: Item,
    class: Option<ClassId>,
    needs: Needs,
    /// Of aliases, records and unions, only those that something names.
    items: Vec<Item>,
    uses: HashSet<Use>,
    layout: Layout,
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
    let mut printer = Printer {
        model,
        omissions,
        site,
        text: Text::default(),
        file: 0,
        source: String::new(),
        indent: 0,
        item: Item::Function(model.main),
        class: None,
        needs: Needs::new(),
        items: Vec::new(),
        uses: HashSet::new(),
        layout: Layout::default(),
        is_in_string: false,
        is_complete: true,
    };
    printer.survey();
    printer.is_complete.then_some(())?;
    printer.layout = Layout::new(model, &printer.items, &printer.uses);
    (printer.text, printer.source) = Default::default();
    for file in 0..=model.features.packages {
        printer.file = file;
        printer.file();
        printer.text.files.push(std::mem::take(&mut printer.source));
    }
    Some(Text { layout: printer.layout, ..printer.text })
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.source += text;
    }

    /// Starts a line.
    fn line(&mut self, text: &str) {
        if self.is_in_string {
            self.write(" ");
        } else if !self.source.is_empty() {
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
        let source = &self.source;
        let column = source.len() - back - source.rfind('\n').map_or(0, |end| end + 1) + 1;
        self.text.place = Some(Place { file: self.file, line: source.lines().count(), column });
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
            _ if self.model.message() == Some(self.model[variable].name) => return "message".to_string(),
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
        if let Some(symbol) = self.model[function].symbol {
            return format!("operator {} ", operator::spelling(symbol).text);
        }
        let word = match self.model[function].kind {
            _ if function == self.model.main => return "main".to_string(),
            FunctionKind::Constructor(class) if self.model.exception() == Some(class) => {
                return "Exception".to_string();
            }
            FunctionKind::Member(Role::ToString) => return "toString".to_string(),
            FunctionKind::Member(Role::Iterator) => return "iterator".to_string(),
            FunctionKind::Member(Role::Next) => return "next".to_string(),
            FunctionKind::Member(_) => "use",
            FunctionKind::Static | FunctionKind::Generic => "run",
            FunctionKind::Overload | FunctionKind::Comparison => "pick",
            FunctionKind::Multi => "meet",
            FunctionKind::Nested | FunctionKind::Lambda => "inner",
            FunctionKind::Selector | FunctionKind::Method(_) => "act",
            FunctionKind::Constructor(_) => "make",
            FunctionKind::Destructor(_) => "end",
        };
        format!("{word}{}", self.model[self.model[function].family].name.0)
    }
}
