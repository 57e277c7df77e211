//! The activation record: where each local lies, counted from `bp`.

use cranelift_entity::SecondaryMap;
use oedc_quads::{Function, LocalId, LocalKind, ObjectLayouts, Target};

/// The previous `bp` and the return address.
pub(crate) const LINK_BYTES: i64 = 4;
const THIS_OFFSET: i64 = 6;

pub(crate) struct Frame {
    /// `None` for a local that needs no memory.
    pub offsets: SecondaryMap<LocalId, Option<i64>>,
    /// The bytes below `bp`, and those from `bp` up to the end of the arguments and further results.
    pub below: i64,
    pub above: i64,
}

/// Not for a struct.
pub(crate) fn local_size(function: &Function, local: LocalId) -> i64 {
    Target::DOS.storage_size(function.locals[local].storage).cast_signed()
}

/// What a result after the first takes on the stack.
pub(crate) fn result_room(function: &Function, result: LocalId) -> i64 {
    (local_size(function, result) + 1) & !1
}

/// Where the address of the result lies.
pub(crate) fn result_offset(function: &Function) -> i64 {
    THIS_OFFSET + if function.has_receiver() { 2 } else { 0 }
}

impl Frame {
    /// An optimised procedure that keeps everything in registers does not set `bp`.
    pub(crate) fn is_absent(&self) -> bool {
        self.below == 0 && self.above == LINK_BYTES
    }

    /// Variables in the order of the source, and then temporaries.
    pub(crate) fn plain(function: &Function, objects: &ObjectLayouts) -> Frame {
        let mut order: Vec<_> = function.locals.keys().collect();
        order.sort_by_key(|&local| function.locals[local].kind != LocalKind::Variable);
        let mut frame = Frame { offsets: SecondaryMap::new(), below: 0, above: result_offset(function) + 2 };
        let (receiver, parameters) = function.parameters.split_at(function.has_receiver().into());
        if let [this] = *receiver {
            frame.offsets[this] = Some(THIS_OFFSET);
        }
        for &parameter in parameters.iter().rev() {
            frame.offsets[parameter] = Some(frame.above);
            frame.above += local_size(function, parameter);
        }
        for &result in &function.more_results {
            frame.offsets[result] = Some(frame.above);
            frame.above += result_room(function, result);
        }
        for local in order {
            if frame.offsets[local].is_none() {
                frame.below += objects.storage_size(function.locals[local].storage).cast_signed();
                frame.offsets[local] = Some(-frame.below);
            }
        }
        frame.below += frame.below % 2;
        frame
    }
}
