//! What the procedures of a program share, whichever emitter writes them.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oedc_quads::{FuncId, Listing, ObjectLayouts, Pos, Program, RefType};
use rustc_hash::FxHashMap;

use crate::asm::{Line, Mnemonic, Operand, Symbol, instruction, relax};
use crate::classes::Dispatch;
use crate::frame::Frame;
use crate::names::Names;
use crate::optimise::{self, Summary};
use crate::{LibraryMode, emit};

pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub mode: LibraryMode,
    pub names: Names,
    pub objects: ObjectLayouts,
    pub dispatch: Dispatch<'a>,
    pub listing: Listing<'a>,
    pub has_destructors: bool,
    /// The constants that are read from memory. A real is known by its bits.
    pub reals: BTreeMap<u64, Symbol>,
    pub longs: BTreeMap<i64, Symbol>,
    pub words: BTreeMap<i32, Symbol>,
    /// The return address of each call that can fail.
    pub places: FxHashMap<Symbol, Pos>,
    /// Of the optimised procedures that have been written.
    pub summaries: SecondaryMap<FuncId, Option<Summary>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(program: &'a Program, mode: LibraryMode) -> Context<'a> {
        Context {
            program,
            mode,
            names: Names::new(program),
            objects: ObjectLayouts::new(program),
            dispatch: Dispatch::new(program),
            listing: Listing::new(program),
            has_destructors: program.classes.values().any(|class| class.destructor.is_some()),
            reals: BTreeMap::new(),
            longs: BTreeMap::new(),
            words: BTreeMap::new(),
            places: FxHashMap::default(),
            summaries: SecondaryMap::new(),
        }
    }

    pub(crate) fn procedures(&mut self) -> PrimaryMap<FuncId, (Vec<Line>, Frame)> {
        let program = self.program;
        let order =
            if program.optimised { optimise::order(program) } else { program.functions.keys().collect() };
        let mut procedures: Vec<_> = order.into_iter().map(|id| (id, self.procedure(id))).collect();
        procedures.sort_by_key(|&(id, _)| id);
        procedures.into_iter().map(|(_, procedure)| procedure).collect()
    }

    fn procedure(&mut self, id: FuncId) -> (Vec<Line>, Frame) {
        let (body, frame) =
            if self.program.optimised { optimise::body(self, id) } else { emit::body(self, id) };
        let symbol = &self.names.functions[id];
        let mut lines = vec![Line::Comment(self.listing.opening(id).to_string()), Line::Proc(symbol.clone())];
        lines.extend(body);
        lines.push(Line::Endp(symbol.clone()));
        let mut lines = relax(lines, || self.names.pool.numbered("skip"));
        if self.program.optimised {
            optimise::use_loops(&mut lines);
        }
        (lines, frame)
    }

    /// The call of a routine that may stop the program with an error at `pos`.
    pub(crate) fn fallible_call(&mut self, routine: Operand, pos: Pos) -> [Line; 2] {
        let mark = self.names.pool.numbered("at");
        self.places.insert(mark.clone(), pos);
        [instruction!(Mnemonic::Call, routine), Line::Mark(mark)]
    }

    pub(crate) fn real_symbol(&mut self, bits: u64) -> Symbol {
        self.reals.entry(bits).or_insert_with(|| self.names.pool.numbered("real")).clone()
    }

    pub(crate) fn long_symbol(&mut self, value: i64) -> Symbol {
        self.longs.entry(value).or_insert_with(|| self.names.pool.numbered("long")).clone()
    }

    pub(crate) fn word_symbol(&mut self, value: i32) -> Symbol {
        self.words.entry(value).or_insert_with(|| self.names.pool.constant(value)).clone()
    }

    /// Its address stands for the type at run time.
    pub(crate) fn identity(&self, ty: RefType) -> Symbol {
        match ty {
            RefType::Class(class) => self.names.descriptors[class].clone(),
            RefType::Interface(interface) => self.names.interfaces[interface].clone(),
        }
    }
}
