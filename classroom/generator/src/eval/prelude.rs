//! The functions of 2027's prelude. An error inside one is reported at its call.

use std::cmp::Ordering;

use super::call::Argument;
use super::operator::repeated;
use super::path::Place;
use super::value::Value;
use super::{Evaluation, Evaluator, fault, undefined};
use crate::model::FaultKind;
use crate::syntax::{Expr, Prelude};

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn find(text: &[u8], sought: &[u8]) -> Option<usize> {
    (0..=text.len()).find(|&start| text[start..].starts_with(sought))
}

/// The separator is not empty.
fn split<'t>(mut text: &'t [u8], separator: &[u8]) -> Vec<&'t [u8]> {
    let mut parts = Vec::new();
    while let Some(end) = find(text, separator) {
        parts.push(&text[..end]);
        text = &text[end + separator.len()..];
    }
    parts.push(text);
    parts
}

fn strings<'t>(parts: impl IntoIterator<Item = &'t [u8]>) -> Value {
    Value::Array(parts.into_iter().map(|part| Value::String(part.to_vec())).collect())
}

/// What `contains` or `indexOf` gives.
fn search_result(function: Prelude, position: Option<usize>) -> Value {
    match function {
        Prelude::Contains => Value::Bool(position.is_some()),
        _ => Value::Int(position.map_or(-1, |position| position as i64)),
    }
}

impl<'m> Evaluator<'m> {
    pub(super) fn prelude(
        &mut self,
        function: Prelude,
        arguments: &[Argument],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let values = arguments.iter().map(|argument| match argument {
            Argument::Copied(value) => Ok(value.clone()),
            Argument::Lent(place) => self.load(place),
        });
        let values = values.collect::<Evaluation<Vec<Value>>>()?;
        let (first, rest) = (&values[0], &values[1..]);
        Ok(match (function, arguments) {
            (Prelude::Swap, [Argument::Lent(left), Argument::Lent(right)]) => {
                self.store(left, rest[0].clone(), at)?;
                self.store(right, first.clone(), at).map(|()| Value::Void)?
            }
            (_, [Argument::Lent(array), ..]) => self.change_array(function, array, rest, at)?,
            (Prelude::Print, _) => self.text(first).and_then(|text| self.write(text))?,
            (Prelude::Println, _) => {
                self.text(first).and_then(|text| self.write([&text[..], b"\n"].concat()))?
            }
            (Prelude::ToString, _) => Value::String(self.text(first)?),
            (Prelude::Assert, _) if first.is_true() => Value::Void,
            (Prelude::Assert, _) => return Err(fault(FaultKind::AssertionFailed, at)),
            (Prelude::Min | Prelude::Max, _) => {
                let sorted = self.sorted(if rest.is_empty() { first.parts() } else { &values }, None, at)?;
                let extreme = if function == Prelude::Min { sorted.first() } else { sorted.last() };
                extreme.cloned().ok_or_else(|| fault(FaultKind::OutOfBounds, at))?
            }
            (Prelude::Abs, _) => Value::Long(first.int().wrapping_abs()),
            (Prelude::Floor, _) => Value::Double(first.double().floor()),
            (Prelude::Ceil, _) => Value::Double(first.double().ceil()),
            (Prelude::IsSome, _) => Value::Bool(!first.parts().is_empty()),
            (Prelude::IsNone, _) => Value::Bool(first.parts().is_empty()),
            (Prelude::OrElse, _) => first.parts().first().unwrap_or(&rest[0]).clone(),
            _ => match first {
                Value::Array(elements) => self.read_array(function, elements, rest, at)?,
                _ => self.read_string(function, first.bytes(), rest, at)?,
            },
        })
    }

    fn read_string(
        &self,
        function: Prelude,
        text: &[u8],
        rest: &[Value],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let number = || str::from_utf8(text).ok()?.parse::<i64>().ok();
        Ok(match function {
            Prelude::IsDigit => Value::Bool(text[0].is_ascii_digit()),
            Prelude::IsLetter => Value::Bool(text[0].is_ascii_alphabetic()),
            Prelude::IsSpace => Value::Bool(is_space(&text[0])),
            Prelude::Contains | Prelude::IndexOf => search_result(function, find(text, rest[0].bytes())),
            Prelude::StartsWith => Value::Bool(text.starts_with(rest[0].bytes())),
            Prelude::EndsWith => Value::Bool(text.ends_with(rest[0].bytes())),
            Prelude::Split | Prelude::Replace if rest[0].length() == 0 => return Err(undefined()),
            Prelude::Split => strings(split(text, rest[0].bytes())),
            Prelude::Replace => Value::String(split(text, rest[0].bytes()).join(rest[1].bytes())),
            Prelude::Words => strings(text.split(is_space).filter(|word| !word.is_empty())),
            Prelude::Lines if text.contains(&b'\r') => return Err(undefined()),
            Prelude::Lines => {
                let mut lines = split(text, b"\n");
                lines.pop_if(|last| last.is_empty());
                strings(lines)
            }
            Prelude::Trim => {
                let end = text.iter().rposition(|byte| !is_space(byte)).map_or(0, |last| last + 1);
                Value::String(text[..end].iter().copied().skip_while(is_space).collect())
            }
            Prelude::Upper => Value::String(text.to_ascii_uppercase()),
            Prelude::Lower => Value::String(text.to_ascii_lowercase()),
            Prelude::Repeat => Value::String(repeated(text, rest[0].int(), at)?),
            Prelude::Bytes => Value::Array(text.iter().copied().map(Value::Char).collect()),
            Prelude::ParseInt => Value::option(number().filter(|&n| self.model.wrap(n) == n).map(Value::Int)),
            Prelude::ParseLong => Value::option(number().map(Value::Long)),
            _ => unreachable!("{function:?} takes no string"),
        })
    }

    fn read_array(
        &mut self,
        function: Prelude,
        elements: &[Value],
        rest: &[Value],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        Ok(match function {
            Prelude::Last => elements.last().cloned().ok_or_else(|| fault(FaultKind::OutOfBounds, at))?,
            Prelude::Contains | Prelude::IndexOf => {
                let orders = elements.iter().map(|element| self.order(element, &rest[0]));
                let orders = orders.collect::<Evaluation<Vec<_>>>()?;
                search_result(function, orders.iter().position(|&order| order == Some(Ordering::Equal)))
            }
            Prelude::Map => {
                let images = elements.iter().map(|element| self.apply(&rest[0], &[element], at));
                Value::Array(images.collect::<Evaluation<_>>()?)
            }
            Prelude::Filter => {
                let mut kept = Vec::new();
                for element in elements {
                    kept.extend(self.apply(&rest[0], &[element], at)?.is_true().then(|| element.clone()));
                }
                Value::Array(kept)
            }
            Prelude::Fold => elements
                .iter()
                .try_fold(rest[0].clone(), |total, element| self.apply(&rest[1], &[&total, element], at))?,
            Prelude::Any | Prelude::All => {
                let decisive = function == Prelude::Any;
                for element in elements {
                    if self.apply(&rest[0], &[element], at)?.is_true() == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Value::Bool(!decisive)
            }
            // The builder sums only `int`s.
            Prelude::Sum => {
                Value::Int(self.model.wrap(elements.iter().map(Value::int).fold(0, i64::wrapping_add)))
            }
            Prelude::Sorted => Value::Array(self.sorted(elements, rest.first(), at)?),
            Prelude::Join => Value::String(self.join(elements, rest[0].bytes())?),
            Prelude::Text => Value::String(self.join(elements, b"")?),
            _ => unreachable!("{function:?} takes no array"),
        })
    }

    fn change_array(
        &mut self,
        function: Prelude,
        place: &Place,
        rest: &[Value],
        at: &'m Expr,
    ) -> Evaluation<'m, Value> {
        let mut elements = std::mem::take(self.load(place)?.parts_mut());
        let is_in_use = self.is_in_use(place);
        // The language does not say which of two errors comes first, nor whether an array in use may be reordered.
        let position = |index: i64, limit: usize| match usize::try_from(index) {
            Ok(index) if index < limit => Ok(index),
            _ if is_in_use => Err(undefined()),
            _ => Err(fault(FaultKind::OutOfBounds, at)),
        };
        let (length, mut result) = (elements.len(), Value::Void);
        match function {
            Prelude::Push => elements.push(rest[0].clone()),
            Prelude::Insert => elements.insert(position(rest[0].int(), length + 1)?, rest[1].clone()),
            Prelude::Pop => result = elements.remove(position(length as i64 - 1, length)?),
            Prelude::RemoveAt => result = elements.remove(position(rest[0].int(), length)?),
            Prelude::Clear => elements.clear(),
            _ if is_in_use => return Err(undefined()),
            Prelude::Reverse => elements.reverse(),
            Prelude::Sort => elements = self.sorted(&elements, rest.first(), at)?,
            Prelude::SortBy => {
                // Each key goes with its position, which keeps ties in their order.
                let keyed = elements.iter().zip(0..).map(|(element, position)| {
                    Ok(Value::Tuple(vec![self.apply(&rest[0], &[element], at)?, Value::Int(position)]))
                });
                let keyed = keyed.collect::<Evaluation<Vec<Value>>>()?;
                let sorted = self.sorted(&keyed, None, at)?;
                elements =
                    sorted.iter().map(|pair| elements[pair.parts()[1].int() as usize].clone()).collect();
            }
            _ => unreachable!("{function:?} changes no array"),
        }
        self.store(place, Value::Array(elements), at).map(|()| result)
    }

    /// An insertion sort. Any stable sort agrees with it, as the builder's `less` is an order and has no effects.
    fn sorted(
        &mut self,
        elements: &[Value],
        less: Option<&Value>,
        at: &'m Expr,
    ) -> Evaluation<'m, Vec<Value>> {
        let mut sorted: Vec<Value> = Vec::new();
        for element in elements {
            let mut position = sorted.len();
            while let Some(before) = sorted[..position].last() {
                let is_less = match less {
                    Some(less) => self.apply(less, &[element, before], at)?.is_true(),
                    None => self.order(element, before)? == Some(Ordering::Less),
                };
                if !is_less {
                    break;
                }
                position -= 1;
            }
            sorted.insert(position, element.clone());
        }
        Ok(sorted)
    }

    fn apply(&mut self, function: &Value, arguments: &[&Value], at: &'m Expr) -> Evaluation<'m, Value> {
        let arguments = arguments.iter().map(|&argument| Argument::Copied(argument.clone())).collect();
        self.call_value(function, arguments, Some(at))
    }
}
