//! The text of a value, and interpolated strings.

use super::call::Argument;
use super::value::Value;
use super::{Evaluation, Evaluator};
use crate::model::{Part, Role, Type};
use crate::syntax::Hole;

/// With the fewest decimals, but at least one, that read back as the same number.
fn shortest(real: f64) -> String {
    let mut texts = (1..).map(|decimals| format!("{real:.decimals$}"));
    let exact = texts.find(|text| !real.is_finite() || text.parse() == Ok(real));
    exact.expect("every finite number has an exact text").to_lowercase()
}

fn pad(mut text: Vec<u8>, hole: &Hole) -> Vec<u8> {
    let missing = usize::from(hole.width.unsigned_abs()).saturating_sub(text.len());
    let (position, filler) = match hole.width {
        ..0 => (text.len(), b' '),
        _ if hole.pads_with_zeros => (text.starts_with(b"-").into(), b'0'),
        _ => (0, b' '),
    };
    text.splice(position..position, vec![filler; missing]);
    text
}

impl<'m> Evaluator<'m> {
    pub(super) fn text(&mut self, value: &Value) -> Evaluation<'m, Vec<u8>> {
        self.memory.check_alive(value)?;
        let word = match *value {
            Value::String(_) | Value::Char(_) => return Ok(value.bytes().to_vec()),
            Value::Boxed(_, ref held) => return self.text(held),
            Value::Array(ref parts) => return self.list("[", parts, "]"),
            Value::Tuple(ref parts) => return self.list("#(", parts, ")"),
            Value::Data(data, case, ref parts) => {
                let own = self.model.member(data, Role::ToString);
                let name = self.model.case_name(data, case);
                match own.filter(|&method| !self.omissions.contains(&Part::Function(method))) {
                    Some(method) => {
                        return Ok(self
                            .invoke(method, vec![Argument::Copied(value.clone())])?
                            .bytes()
                            .to_vec());
                    }
                    None if parts.is_empty() => name,
                    None => return self.list(&format!("{name}("), parts, ")"),
                }
            }
            Value::Bool(value) => value.to_string(),
            Value::Int(number) | Value::Long(number) => number.to_string(),
            Value::Double(real) => shortest(real),
            Value::Member(index) => format!("M{index}"),
            Value::Reference(Some(object)) => return self.object_text(object),
            Value::Reference(None) => "nil".to_string(),
            Value::Function(_) => "<fn>".to_string(),
            Value::Void | Value::Pointer(_) | Value::Place(_) => {
                unreachable!("the builder never takes this text")
            }
        };
        Ok(word.into_bytes())
    }

    fn object_text(&self, object: usize) -> Evaluation<'m, Vec<u8>> {
        let class = Type::class(self.memory.objects[object].class);
        let name = self.model.base_name(class).into_bytes();
        match self.model.message().filter(|_| self.model.is_throwable(class)) {
            Some(message) => {
                Ok([&name[..], b": ", self.memory.load(self.field(object, message))?.bytes()].concat())
            }
            None => Ok(name),
        }
    }

    pub(super) fn join(&mut self, parts: &[Value], between: &[u8]) -> Evaluation<'m, Vec<u8>> {
        Ok(parts.iter().map(|part| self.text(part)).collect::<Evaluation<Vec<_>>>()?.join(between))
    }

    fn list(&mut self, open: &str, parts: &[Value], close: &str) -> Evaluation<'m, Vec<u8>> {
        Ok([open.as_bytes(), &self.join(parts, b", ")?, close.as_bytes()].concat())
    }

    pub(super) fn interpolate(&mut self, holes: &'m [Hole]) -> Evaluation<'m, Value> {
        let mut bytes = Vec::new();
        for hole in holes {
            let value = self.value(&hole.value)?;
            let text = match hole.decimals {
                Some(decimals) => format!("{:.decimals$}", value.double()).to_lowercase().into_bytes(),
                None => self.text(&value)?,
            };
            bytes.extend(hole.before.bytes().chain(pad(text, hole)));
        }
        Ok(Value::String(bytes))
    }
}
