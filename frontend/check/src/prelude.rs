//! The prelude's source, ready to be parsed one declaration at a time.
//!
//! A program uses little of it, and must not wait for the rest. So only an index of names is made at the
//! start, and a declaration is parsed when one of its names is first looked up.

use std::cell::OnceCell;

use oedc_syntax::ast::{Ast, Symbols};
use oedc_syntax::{Sources, Span, parse_fragment};

pub(crate) struct Prelude {
    declarations: Vec<(Span, OnceCell<Box<Ast>>)>,
    /// Each name with the number of a declaration that has it, sorted.
    names: Vec<(&'static str, usize)>,
}

impl Prelude {
    /// Adds the prelude's files to the sources.
    pub(crate) fn new(sources: &mut Sources) -> Prelude {
        let mut prelude = Prelude { declarations: Vec::new(), names: Vec::new() };
        for file in oedc_std::PRELUDE {
            let id = sources.add(file.path.into(), file.text.as_bytes());
            let offset = |at: usize| sources.file(id).span.start + at as u32;
            for declaration in file.declarations() {
                let span = Span { start: offset(declaration.text.start), end: offset(declaration.text.end) };
                prelude
                    .names
                    .extend(declaration.names.into_iter().map(|name| (name, prelude.declarations.len())));
                prelude.declarations.push((span, OnceCell::new()));
            }
        }
        prelude.names.sort_unstable();
        prelude
    }

    /// The numbers of the declarations that have a name.
    pub(crate) fn find(&self, name: &str) -> &[(&'static str, usize)] {
        let from = &self.names[self.names.partition_point(|&(other, _)| other < name)..];
        &from[..from.partition_point(|&(other, _)| other == name)]
    }

    fn is_public(&self, number: usize, sources: &Sources) -> bool {
        !sources.text(self.declarations[number].0).starts_with("private")
    }

    /// Whether a program can use the name.
    pub(crate) fn offers(&self, name: &str, sources: &Sources) -> bool {
        self.find(name).iter().any(|&(_, number)| self.is_public(number, sources))
    }

    pub(crate) fn public_names<'s>(&'s self, sources: &'s Sources) -> impl Iterator<Item = &'s str> {
        self.names.iter().filter(|&&(_, number)| self.is_public(number, sources)).map(|&(name, _)| name)
    }

    pub(crate) fn parse(&self, number: usize, sources: &Sources, symbols: &mut Symbols) -> &Ast {
        let (span, tree) = &self.declarations[number];
        tree.get_or_init(|| Box::new(parse_fragment(sources, *span, symbols)))
    }
}
