//! Numbers the packages, and notes what each imports.

use std::ops::Range;

use oedc_quads::Machine;
use oedc_syntax::Code;
use oedc_syntax::ast::Item;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::state::{Checker, Environment, Imports};
use crate::typed::{Owner, Package, PackageId};

impl Package {
    fn is_for_threads(&self) -> bool {
        self.is_library && self.name == "std.thread"
    }
}

impl<'a> Checker<'a> {
    pub(crate) fn declare_packages(&mut self) {
        let Some((_, imported)) = self.tree.packages.split_last() else { return };
        for package in imported {
            self.program
                .packages
                .push(Package { name: package.name.clone(), is_library: package.is_library });
        }
        for (items, environment) in self.top_levels() {
            let mut imports = Imports::default();
            for item in &self.tree.items[items] {
                let Item::Import(import) = item else { continue };
                let Some(package) = import.package.map(|number| self.package_numbered(number)) else {
                    continue;
                };
                if self.program.target.machine != Machine::Native
                    && matches!(package, Owner::Package(id) if self.program.packages[id].is_for_threads())
                {
                    self.error(Code::NativeOnly, import.span, "a program for DOS has no threads");
                }
                let rivals = imports.prefixes.entry(import.prefix().symbol).or_default();
                if rivals.iter().all(|&(other, _)| other != package) {
                    rivals.push((package, import.span));
                }
                imports.open.extend(import.alias.is_none().then_some(package));
                imports.all.push(package);
            }
            for list in [&mut imports.open, &mut imports.all] {
                let mut seen = FxHashSet::default();
                list.retain(|&package| seen.insert(package));
            }
            self.tables.imports.insert(environment.package, imports);
        }
    }

    pub(crate) fn imports_threads(&self) -> bool {
        self.program.packages.values().any(Package::is_for_threads)
    }

    pub(super) fn tell_namesakes_apart(&mut self) {
        let top_level = || self.tables.types.iter().filter(|((home, _), _)| home.is_top_level());
        let mut counts = FxHashMap::<_, usize>::default();
        top_level().for_each(|(&(_, symbol), _)| *counts.entry(symbol).or_default() += 1);
        for (&(home, symbol), declared) in top_level() {
            if let (Owner::Package(id), 2..) = (home, counts[&symbol]) {
                self.program.prefixes.insert(declared.span(), self.program.packages[id].name.clone());
            }
        }
    }

    fn package_numbered(&self, number: usize) -> Owner {
        if number < self.program.packages.len() {
            Owner::Package(PackageId::from_u32(number as u32))
        } else {
            Owner::Program
        }
    }

    /// The items of each package, with its environment, in the order in which they are initialised.
    pub(crate) fn top_levels(&self) -> Vec<(Range<usize>, Environment<'a>)> {
        let ranges = self.tree.packages.iter().map(|package| package.items.clone());
        let lone_file = self.tree.packages.is_empty().then_some(0..self.tree.items.len());
        let top_level =
            |(number, items)| (items, Environment::top_level(self.tree, self.package_numbered(number)));
        ranges.chain(lone_file).enumerate().map(top_level).collect()
    }

    pub(crate) fn imports_of(&self, package: Owner) -> Option<&Imports> {
        self.tables.imports.get(&package)
    }

    /// The packages whose names the code in hand can use bare.
    pub(crate) fn open_imports(&self) -> &[Owner] {
        self.imports_of(self.environment.package).map_or(&[], |imports| &imports.open)
    }

    pub(crate) fn package_name(&self, package: Owner) -> &str {
        if let Owner::Package(id) = package { &self.program.packages[id].name } else { "the main file" }
    }
}
