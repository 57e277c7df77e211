//! Symbols that every assembler accepts and tells apart, whatever the program calls things.
//!
//! Each contains `@`, which no register, directive or library symbol does. One that starts with `@`
//! ends in a number, which none of MASM's own does.

use std::cell::RefCell;

use cranelift_entity::{EntityRef, PrimaryMap};
use oedc_quads::{ClassId, FuncId, InterfaceId, Program, StaticId, StringId, TableId, TextId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::asm::Symbol;

/// MASM 5.1 ignores the rest of a name.
const SIGNIFICANT_LENGTH: usize = 31;

pub(crate) struct Names {
    pub functions: PrimaryMap<FuncId, Symbol>,
    pub descriptors: PrimaryMap<ClassId, Symbol>,
    /// The address of an interface's name stands for the interface.
    pub interfaces: PrimaryMap<InterfaceId, Symbol>,
    pub statics: PrimaryMap<StaticId, Symbol>,
    pub strings: PrimaryMap<StringId, Symbol>,
    pub texts: PrimaryMap<TextId, Symbol>,
    pub tables: PrimaryMap<TableId, Symbol>,
    pub pool: Pool,
}

/// Hands out each symbol once.
#[derive(Default)]
pub(crate) struct Pool {
    /// In lower case, since MASM ignores case.
    taken: RefCell<FxHashSet<String>>,
    counts: RefCell<FxHashMap<&'static str, usize>>,
}

impl Names {
    pub(crate) fn new(program: &Program) -> Names {
        let pool = Pool::default();
        let owner = |class: Option<ClassId>| class.map_or("", |class| &program.classes[class].name);
        let functions = program.functions.iter().map(|(id, function)| {
            pool.claim(owner(function.class), &function.name, &format!("_{}", id.index()))
        });
        let statics = program.statics.iter().map(|(id, variable)| {
            let suffix = if variable.class.is_some() { String::new() } else { format!("_{}", id.index()) };
            pool.claim(owner(variable.class), &variable.name, &suffix)
        });
        Names {
            functions: functions.collect(),
            descriptors: program
                .classes
                .values()
                .map(|class| pool.member(&class.name, "descriptor"))
                .collect(),
            interfaces: program.interfaces.values().map(|it| pool.member(&it.name, "interface")).collect(),
            statics: statics.collect(),
            strings: program.strings.keys().map(|_| pool.numbered("str")).collect(),
            texts: program.texts.keys().map(|_| pool.numbered("text")).collect(),
            tables: program.tables.keys().map(|_| pool.numbered("table")).collect(),
            pool,
        }
    }
}

impl Pool {
    /// `Owner@member`.
    pub(crate) fn member(&self, owner: &str, member: &str) -> Symbol {
        self.claim(owner, member, "")
    }

    /// `@stem_1`, then `@stem_2` and so on.
    pub(crate) fn numbered(&self, stem: &'static str) -> Symbol {
        let number = self.count(stem);
        self.claim("", stem, &format!("_{number}"))
    }

    /// `@int_10` or `@minus_10`, for a word of that value.
    pub(crate) fn constant(&self, value: i32) -> Symbol {
        self.claim("", if value < 0 { "minus" } else { "int" }, &format!("_{}", value.unsigned_abs()))
    }

    /// `@n`, for the quad of that number.
    pub(crate) fn quad(&self, number: u32) -> Symbol {
        self.claim("", "", &number.to_string())
    }

    fn count(&self, stem: &'static str) -> usize {
        *self.counts.borrow_mut().entry(stem).and_modify(|count| *count += 1).or_insert(1)
    }

    fn claim(&self, owner: &str, member: &str, suffix: &str) -> Symbol {
        let mut symbol = fitted(owner, member, suffix);
        while !self.taken.borrow_mut().insert(symbol.to_ascii_lowercase()) {
            symbol = fitted(owner, member, &format!("{suffix}@{}", self.count("@")));
        }
        symbol.into()
    }
}

/// Shortens the longer of the two names first.
fn fitted(owner: &str, member: &str, suffix: &str) -> String {
    let room = SIGNIFICANT_LENGTH - 1 - suffix.len();
    let owner_length = owner.len().min(room.saturating_sub(member.len()).max(room / 2));
    let plain = |name: &str, length: usize| -> String {
        let allowed = |byte: u8| if byte.is_ascii_alphanumeric() || byte == b'@' { byte.into() } else { '_' };
        name.bytes().take(length).map(allowed).collect()
    };
    format!("{}@{}{suffix}", plain(owner, owner_length), plain(member, room - owner_length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_masm_would_confuse_come_out_distinct() {
        let pool = Pool::default();
        let long = "AClassWhoseNameGoesOnAndOnAndOn";
        let owners = ["Shape".into(), "SHAPE".into(), format!("{long}1"), format!("{long}2")];
        let symbols = owners.map(|owner: String| pool.member(&owner, "descriptor"));
        let expected = [
            "Shape@descriptor",
            "SHAPE@descriptor@1",
            "AClassWhoseNameGoesO@descriptor",
            "AClassWhoseNameGoe@descriptor@2",
        ];
        assert_eq!(symbols.each_ref().map(|symbol| &**symbol), expected);
    }
}
