//! Calls of C functions.
//!
//! A `string` is not copied for C. In a program that passes one, each block has a spare byte, so a `\0` can be
//! put after the text where it lies. What C gives back, as `strchr` does, then lasts as long as the string.
//!
//! ```text
//! atoi(s)       s[s.length] := '\0';  call atoi(&s[0])
//! ```

use oedc_check::typed::{self, FunctionId, VariableKind};
use oedc_quads::{Callee, Comparison, Const, Extern, ExternId, Operand, Parameter, Place, Type};
use oedc_syntax::Span;

use crate::state::{Builder, Leaves};

impl Builder<'_, '_> {
    pub(super) fn call_c(&mut self, at: Span, id: FunctionId, operands: Vec<Operand>) -> Leaves {
        let (source, mut operands) = (self.source, operands.into_iter());
        let mut next = || operands.next().expect("each parameter has its operands");
        let pass = |&parameter| match source.variables[parameter].ty {
            typed::Type::STRING => self.terminated(at, next(), next()),
            _ => next(),
        };
        let arguments = source.functions[id].parameters.iter().map(pass).collect();
        let callee = Callee::Extern(self.c_function(id));
        self.call_with(at, callee, arguments, source.functions[id].result)
    }

    fn terminated(&mut self, at: Span, block: Operand, length: Operand) -> Operand {
        let strings = &mut self.unit.program.strings;
        let empty = *self.unit.nowhere.get_or_insert_with(|| strings.push(Vec::new()));
        let start = self.copy(at, Operand::Const(Const::String(empty)));
        self.unless_is(at, block, Comparison::Equal, 0, |builder| {
            let first = builder.items(at, typed::Type::STRING, block);
            builder.set(at, Place::Local(start), first);
            // A literal has its `\0` already, and is never written.
            let count = Operand::Read(builder.count_of(at, block));
            builder.unless_is(at, count, Comparison::Equal, 0, |builder| {
                let end = builder.index(at, start.into(), length);
                builder.set(at, Place::Deref(end), Operand::Const(Const::Char(0)));
            });
        });
        start.into()
    }

    fn c_function(&mut self, id: FunctionId) -> ExternId {
        let (source, externs) = (self.source, &mut self.unit.program.externs);
        let function = &source.functions[id];
        let parameter = |variable: &typed::Variable| match (variable.kind, variable.ty) {
            (VariableKind::ByRef, ty) => Parameter { ty: ty.lowered().pointer(), by_ref: true },
            (_, typed::Type::STRING) => Parameter { ty: Type::STRING, by_ref: false },
            (_, ty) => Parameter { ty: ty.lowered(), by_ref: false },
        };
        *self.unit.externs.entry(id).or_insert_with(|| {
            externs.push(Extern {
                name: source.name(function.name).into(),
                library: function.c_library.as_deref().unwrap_or_default().into(),
                parameters: function.parameters.iter().map(|&id| parameter(&source.variables[id])).collect(),
                result: (function.result != typed::Type::VOID).then(|| function.result.lowered()),
            })
        })
    }
}
