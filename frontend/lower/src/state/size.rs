//! The limit on what is lowered, which keeps the later stages within their memory.
//!
//! Tokens do not bound the quads: copying one record may take a thousand. So the quads are counted as they
//! are made. Past the limit, the function in hand is walked to its end but stops growing, and is thrown away.

use oedc_quads::{Local, LocalId, LocalKind, Quad, Storage, Type};

use super::{Builder, Unit};

impl Unit<'_> {
    pub(crate) fn is_full(&self) -> bool {
        self.room.is_none()
    }

    /// Whether there was room for one more quad or named local.
    fn take_room(&mut self) -> bool {
        self.room = self.room.and_then(|room| room.checked_sub(1));
        !self.is_full()
    }
}

impl Builder<'_, '_> {
    pub(super) fn push(&mut self, quad: Quad) {
        if self.unit.take_room() {
            self.function.quads.push(quad);
        }
    }

    pub(crate) fn local(&mut self, name: &str, kind: LocalKind, storage: Storage) -> LocalId {
        if kind != LocalKind::Temporary {
            self.unit.take_room();
        }
        let mut add = || self.function.locals.push(Local { name: name.into(), kind, storage, scope: None });
        if self.unit.is_full() { *self.stand_ins.entry(storage).or_insert_with(add) } else { add() }
    }

    pub(crate) fn temporary(&mut self, ty: Type) -> LocalId {
        self.local("", LocalKind::Temporary, Storage::scalar(ty))
    }
}
