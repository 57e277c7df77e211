//! Finds a value that a new pattern matches and no earlier one does.
//!
//! That one question serves twice. An arm can match if there is such a value, and a `switch` is complete
//! if there is none for `_`. This is L. Maranget's algorithm ("Warnings for pattern matching", 2007).
//!
//! The earlier patterns are the rows of a table. The first column is taken apart by the form of its value:
//! for each form, the rows that allow it go on with that form's parts as new columns.
//!
//! ```text
//! Some(true)       as None: no row is left, so `None` is missed
//! Some(false)      as Some: the rows `true` and `false` cover every `bool`
//! ```

use std::rc::Rc;

use oedc_syntax::{limits, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Head, Outline};
use crate::typed::{Program, Type};

/// The first column comes last.
type Row = Vec<Outline>;

/// The search has taken more steps than the limit allows.
pub(super) struct TooHard;

pub(super) struct Coverage {
    subject: Type,
    /// The earlier patterns by their heads, so that a long `switch` is not searched whole for each arm.
    by_head: FxHashMap<Head, Vec<Outline>>,
    /// Those that may match values of several forms.
    general: Vec<Outline>,
    steps: usize,
}

impl Coverage {
    pub(super) fn new(subject: Type) -> Coverage {
        Coverage { subject, by_head: FxHashMap::default(), general: Vec::new(), steps: 0 }
    }

    pub(super) fn add(&mut self, pattern: Outline) {
        match &pattern {
            Outline::Any | Outline::Is(Head::Type(_), _) => self.general.push(pattern),
            Outline::Is(head, _) => self.by_head.entry(head.clone()).or_default().push(pattern),
        }
    }

    /// A value that the pattern matches, and none of those that have been added.
    pub(super) fn uncovered(
        &mut self,
        pattern: &Outline,
        program: &Program,
    ) -> Result<Option<Outline>, TooHard> {
        let alike: Vec<_> = match pattern {
            Outline::Is(head, _) => self.by_head.get(head).into_iter().flatten().collect(),
            Outline::Any => self.by_head.values().flatten().collect(),
        };
        let rows = alike.into_iter().chain(&self.general).map(|earlier| vec![earlier.clone()]).collect();
        Ok(self
            .search(rows, vec![pattern.clone()], vec![self.subject], program)?
            .and_then(|mut found| found.pop()))
    }

    fn search(
        &mut self,
        mut rows: Vec<Row>,
        mut wanted: Row,
        mut types: Vec<Type>,
        program: &Program,
    ) -> Result<Option<Row>, TooHard> {
        // Copying a row is far quicker than the rest of a step.
        self.steps += (rows.len() + 1) * (1 + wanted.len() / 16);
        if self.steps > limits::PATTERN_STEPS {
            return Err(TooHard);
        } else if rows.is_empty() {
            return Ok(Some(wanted));
        } else if rows.iter().any(|row| row.iter().all(|column| matches!(column, Outline::Any))) {
            return Ok(None);
        }
        let (Some(first), Some(ty)) = (wanted.pop(), types.pop()) else { return Ok(None) };
        if let Outline::Is(head, parts) = first {
            return self.search_form(&head, Some(&parts), rows.iter(), (&wanted, &types, ty), program);
        }
        let mut by_head: FxHashMap<&Head, Vec<&Row>> = FxHashMap::default();
        let mut general = Vec::new();
        for row in &rows {
            match &row[row.len() - 1] {
                Outline::Any | Outline::Is(Head::Type(_), _) => general.push(row),
                Outline::Is(head, _) => by_head.entry(head).or_default().push(row),
            }
        }
        let is_named = |form: &Head| {
            let names_it = |row: &&Row| matches!(&row[row.len() - 1], Outline::Is(head, _) if head.covers(form, ty, program));
            by_head.contains_key(form) || (matches!(form, Head::Type(_)) && general.iter().any(names_it))
        };
        let forms = Head::all(ty, program)
            .filter(|_| rows.iter().any(|row| matches!(row[row.len() - 1], Outline::Is(..))));
        let missed = match &forms {
            Some(forms) if forms.iter().all(is_named) => {
                for form in forms {
                    let allowing = by_head.get(form).into_iter().flatten().chain(&general).copied();
                    if let Some(found) =
                        self.search_form(form, None, allowing, (&wanted, &types, ty), program)?
                    {
                        return Ok(Some(found));
                    }
                }
                return Ok(None);
            }
            Some(forms) => forms.iter().find(|form| !is_named(form)).cloned(),
            None => unnamed(ty, &by_head.keys().copied().collect()),
        };
        // Some form is named by no row, so only the rows that take anything here can cover it.
        rows.retain_mut(|row| matches!(row.pop(), Some(Outline::Any)));
        let example = missed.map_or(Outline::Any, |head| {
            let parts = vec![Outline::Any; head.parts(ty, program).len()];
            Outline::Is(head, parts.into())
        });
        Ok(with_stack(|| self.search(rows, wanted, types, program))?
            .map(|found| found.into_iter().chain([example]).collect()))
    }

    /// Searches among the values of one form. `place` is the other columns, their types, and this one's type.
    fn search_form<'r>(
        &mut self,
        form: &Head,
        parts: Option<&Rc<[Outline]>>,
        rows: impl Iterator<Item = &'r Row>,
        (wanted, types, ty): (&Row, &[Type], Type),
        program: &Program,
    ) -> Result<Option<Row>, TooHard> {
        let part_types = form.parts(ty, program);
        let anything: Rc<[Outline]> = vec![Outline::Any; part_types.len()].into();
        let widen = |rest: &[Outline], parts: &[Outline]| {
            rest.iter().chain(parts.iter().rev()).cloned().collect::<Row>()
        };
        let narrow = |row: &Row| match row.split_last()? {
            (Outline::Any, rest) => Some(widen(rest, &anything)),
            (Outline::Is(head, parts), rest) => head.covers(form, ty, program).then(|| widen(rest, parts)),
        };
        let (rows, wanted) = (rows.filter_map(narrow).collect(), widen(wanted, parts.unwrap_or(&anything)));
        let types = types.iter().chain(part_types.iter().rev()).copied().collect();
        Ok(with_stack(|| self.search(rows, wanted, types, program))?.map(|mut found| {
            let parts = found.drain(found.len() - part_types.len()..).rev().collect();
            found.push(Outline::Is(form.clone(), parts));
            found
        }))
    }
}

/// A number or a string that no row names, if some row names one.
fn unnamed(ty: Type, named: &FxHashSet<&Head>) -> Option<Head> {
    let example = |count: usize| match ty {
        Type::INT | Type::LONG => Some(Head::Number(count as i64)),
        Type::STRING => Some(Head::Text(vec![b'a'; count].into())),
        _ => None,
    };
    (0..).map_while(example).find(|head| !named.contains(head)).filter(|_| !named.is_empty())
}
