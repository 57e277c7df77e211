//! The top-level functions that are worth offering after a value and a dot.
//!
//! They are filed by their first parameter, so that not every type is tried on every function.

use oedc_quads::RefType;
use rustc_hash::FxHashMap;

use crate::state::Checker;
use crate::typed::{Base, Form, FunctionId, Type};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Taken {
    Exactly(Type),
    /// Some of the arrays, tuples or function values.
    Shaped(Form),
    /// Only inference can tell.
    Open,
}

/// Each function with the number of its definition.
#[derive(Default)]
pub(super) struct DotCalls(FxHashMap<Taken, Vec<(FunctionId, usize)>>);

impl DotCalls {
    pub(super) fn add(&mut self, checker: &Checker, id: FunctionId, number: usize) {
        let (program, function) = (&checker.program, &checker.program.functions[id]);
        let Some(first) = function.parameters.first().map(|&id| program.variables[id].ty) else { return };
        let taken = match program.shapes.of(first).map(|shape| &shape.form) {
            _ if !program.shapes.is_open(first) => Taken::Exactly(first),
            // Any value could be printed or hashed, so to offer that says nothing.
            Some(Form::Parameter(_)) if function.is_library => return,
            Some(Form::Parameter(_) | Form::Generic(_)) | None => Taken::Open,
            Some(form) => Taken::Shaped(form.clone()),
        };
        self.0.entry(taken).or_default().push((id, number));
    }

    pub(super) fn on(&self, checker: &Checker, ty: Type) -> Vec<usize> {
        let program = &checker.program;
        let filed = |taken: Taken| self.0.get(&taken).into_iter().flatten();
        let fits = |&&(id, _): &&(FunctionId, usize)| {
            let function = &program.functions[id];
            let first = program.variables[function.parameters[0]].ty;
            checker.unify(first, ty, &mut vec![None; function.type_arguments.len()])
        };
        let shaped = program.shapes.of(ty).map(|shape| Taken::Shaped(shape.form.clone()));
        let generic = shaped.into_iter().chain([Taken::Open]).flat_map(filed).filter(fits);
        let plain = conversions(checker, ty).into_iter().map(Taken::Exactly).flat_map(filed);
        let mut numbers: Vec<_> = plain.chain(generic).map(|&(_, number)| number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

/// The type itself, its supertypes, and what it widens to.
fn conversions(checker: &Checker, ty: Type) -> Vec<Type> {
    let program = &checker.program;
    let mut bases = Vec::new();
    match ty.as_reference() {
        Some(RefType::Class(class)) => {
            for class in program.ancestry(class) {
                bases.push(Base::Class(class));
                bases.extend(program.classes[class].interfaces.iter().copied().map(Base::Interface));
            }
        }
        Some(RefType::Interface(id)) => {
            bases.extend(program.interfaces[id].ancestors.iter().copied().map(Base::Interface));
        }
        None => {}
    }
    let wider =
        [Type::INT, Type::LONG, Type::DOUBLE, Type::STRING].into_iter().filter(|&to| checker.widens(ty, to));
    bases.into_iter().map(Type::of).chain([ty]).chain(wider).collect()
}
