//! Run-time checks, and the place that each reports.
//!
//! An error in the library is the fault of the program's call. So each of its functions takes the number of
//! that place as a last parameter, its site, and hands it on. Inlining makes it a constant again.

use oedc_check::typed;
use oedc_quads::{Check, Comparison, Condition, Detail, Failure, Fault, LocalKind, Op, Operand, Place, Type};
use oedc_syntax::Span;

use crate::Checks;
use crate::state::Builder;

impl Builder<'_, '_> {
    pub(crate) fn is_checking(&self) -> bool {
        self.unit.settings.checks != Checks::None
    }

    pub(crate) fn check(&mut self, at: Span, check: Check) {
        match (check, self.site) {
            _ if !self.is_checking() => {}
            // The library tests the pointers that it is given, and makes no others that could be `NULL`.
            (Check::NotNull(_), Some(_)) => {}
            (Check::Bounds { index, length }, Some(_)) => {
                let [outside, inside] = self.labels();
                self.jump_if(at, index, Comparison::Less, 0, outside);
                self.emit(at, Op::Branch(Condition::Compare(Comparison::Less, index, length), inside));
                self.link(Op::Label(outside));
                self.fail(at, check.fault(), Detail::Index { index, length });
                self.link(Op::Label(inside));
            }
            (Check::NotNil(operand) | Check::Divisor(operand), Some(_)) => {
                self.unless_is(at, operand, Comparison::NotEqual, 0, |builder| {
                    builder.fail(at, check.fault(), Detail::None)
                });
            }
            _ => self.emit(at, Op::Check(check)),
        }
    }

    pub(crate) fn fail(&mut self, at: Span, fault: Fault, detail: Detail) {
        self.emit(at, Op::Fail(Box::new(Failure { fault, site: self.site.map(Operand::from), detail })));
    }

    pub(crate) fn fail_with(&mut self, at: Span, fault: Fault, detail: &str) {
        let text = self.text(detail.as_bytes());
        let bytes = self.items(at, typed::Type::STRING, text[0]);
        self.fail(at, fault, Detail::Text { bytes, length: text[1] });
    }

    pub(crate) fn receive_site(&mut self) {
        self.site = Some(self.parameter("@site", LocalKind::Parameter, Type::INT));
    }

    /// The site to give to a function of the library that is called here.
    pub(crate) fn site(&mut self, at: Span) -> Operand {
        if let Some(site) = self.site {
            return site.into();
        }
        let (pos, bits, sites) =
            (self.unit.pos(at.start), self.source.target.int_bits, &mut self.unit.program.sites);
        let number = *self.unit.sites.entry(pos).or_insert_with(|| {
            // A site is read as an unsigned `int`. Past the last that one can number, that one serves.
            if (sites.len() as u64) <= 2 * bits.max().unsigned_abs() {
                sites.push(pos);
            }
            sites.len() - 1
        });
        Operand::int(bits.wrap(number as i64))
    }

    /// `destroy` passes no site, but freeing an object's arrays can fail, and so can a destructor of the library.
    /// So the site goes through a variable.
    pub(crate) fn destroy_site(&mut self) -> Option<Place> {
        if self.unit.changes.lent_types.is_empty() && !self.unit.has_library_destructor {
            return None;
        }
        let id = self.unit.destroy_site.unwrap_or_else(|| self.unit.hidden_static("@site".into(), Type::INT));
        Some(Place::Static(*self.unit.destroy_site.insert(id)))
    }

    pub(super) fn note_destroy_site(&mut self, at: Span) {
        if let Some(variable) = self.destroy_site() {
            let site = self.site(at);
            self.set(at, variable, site);
        }
    }
}
