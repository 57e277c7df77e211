//! Removes stores to private slots that nothing reads, now that most reloads have gone.

use oedc_quads::{Function, LocalId};
use rustc_hash::FxHashMap;

use super::liveness::{Accesses, Graph, is_affordable};
use super::{Slots, following};
use crate::asm::Mnemonic::{Fld, Fstp, Fwait, Jmp, Mov};
use crate::asm::{Line, Operand, Symbol};
use crate::frame::local_size;

pub(super) fn remove(code: &mut [Line], function: &Function, slots: &Slots) {
    let mut accesses: FxHashMap<LocalId, Accesses> = FxHashMap::default();
    let mut stores: FxHashMap<LocalId, Vec<usize>> = FxHashMap::default();
    for (step, line) in code.iter().enumerate() {
        let Some((mnemonic, operands)) = line.parts() else { continue };
        for (position, operand) in operands.iter().enumerate() {
            let Some(slot) = operand.local().filter(|&slot| slots.is_private(slot)) else { continue };
            let accesses = accesses.entry(slot).or_default();
            if position == 0 && matches!(mnemonic, Mov | Fstp) {
                stores.entry(slot).or_default().push(step);
                let is_whole =
                    operand.width().is_some_and(|width| width as i64 == local_size(function, slot));
                accesses.writes.extend(is_whole.then_some(step));
            } else {
                accesses.reads.push(step);
            }
        }
    }
    if !is_affordable(code.len(), stores.len()) {
        return;
    }
    let graph = graph(code);
    for (slot, stores) in stores {
        let live = graph.live_after(&accesses[&slot]);
        for store in stores {
            match code[store].parts() {
                Some((Mov, _)) if !live[store] => code[store] = Line::Blank,
                Some((Fstp, operands)) => {
                    if let Some([wait, load]) =
                        reload_of_real(code, store, operands).filter(|[_, load]| !live[*load])
                    {
                        [store, wait, load].into_iter().for_each(|step| code[step] = Line::Blank);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The `fwait` and `fld` that directly bring back a real just stored. It could stay in the 8087.
fn reload_of_real(code: &[Line], store: usize, slot: &[Operand]) -> Option<[usize; 2]> {
    let mut after = following(code, store + 1);
    let (wait, load) = (after.next()?, after.next()?);
    (wait.1.parts()?.0 == Fwait && load.1.parts()? == (Fld, slot)).then_some([wait.0, load.0])
}

/// A jump through a table goes on to the table's lines, and from each to the labels in it.
fn graph(code: &[Line]) -> Graph {
    let labels: FxHashMap<&Symbol, usize> =
        code.iter().enumerate().filter_map(|(step, line)| Some((line.defines()?, step))).collect();
    let mut graph = Graph::new(code.len() + 1);
    for (step, line) in code.iter().enumerate() {
        line.references().filter_map(|label| labels.get(label)).for_each(|&to| graph.connect(step, to));
        if !matches!(line.parts(), Some((Jmp, _))) {
            graph.connect(step, step + 1);
        }
    }
    graph
}
