//! The functions of one name in one scope. A large set is indexed, so that a call need not try them all.

use oedc_quads::RefType;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{FunctionId, Program, Type};

pub(crate) type Overloads = smallvec::SmallVec<[FunctionId; 2]>;

/// Up to this many are quicker to try one by one.
const FEW: usize = 16;

pub(crate) struct Candidates {
    pub all: Overloads,
    pub has_generic: bool,
    /// Those that take a type at a position.
    by_parameter: FxHashMap<(usize, Type), Overloads>,
}

impl Candidates {
    /// For a set that serves one call, and so would not repay an index.
    pub(crate) fn plain(all: Overloads) -> Candidates {
        Candidates { all, has_generic: false, by_parameter: FxHashMap::default() }
    }

    pub(crate) fn indexed(program: &Program, all: Overloads) -> Candidates {
        let mut by_parameter = FxHashMap::<_, Overloads>::default();
        for &id in all.iter().filter(|_| all.len() > FEW) {
            for (position, &parameter) in program.functions[id].parameters.iter().enumerate() {
                // A type that is still open may take anything, as a faulty one does.
                let ty = Some(program.variables[parameter].ty).filter(|&ty| !program.shapes.is_open(ty));
                by_parameter.entry((position, ty.unwrap_or(Type::ERROR))).or_default().push(id);
            }
        }
        let has_generic = all.iter().any(|&id| !program.functions[id].type_arguments.is_empty());
        Candidates { all, has_generic, by_parameter }
    }

    /// Every function that applies to arguments of these types, and perhaps others.
    pub(crate) fn shortlist(&self, program: &Program, arguments: impl Iterator<Item = Type>) -> Overloads {
        if self.by_parameter.is_empty() {
            return self.all.clone();
        }
        let takers = |(position, argument)| {
            let types = wider_types(program, argument)?.into_iter();
            Some(types.filter_map(|ty| self.by_parameter.get(&(position, ty))).collect::<Vec<_>>())
        };
        let count = |lists: &Vec<&Overloads>| lists.iter().map(|list| list.len()).sum::<usize>();
        let Some(fewest) = arguments.enumerate().filter_map(takers).min_by_key(count) else {
            return self.all.clone();
        };
        // Several parents may each bring one interface.
        let mut seen = FxHashSet::default();
        fewest.into_iter().flatten().copied().filter(|&id| seen.insert(id)).collect()
    }
}

/// The types of the parameters that may take a value, unless it is `nil` or `NULL`, which fit too many.
fn wider_types(program: &Program, ty: Type) -> Option<Vec<Type>> {
    let interface = |&id: &_| Type::from(RefType::Interface(id));
    let mut types = vec![Type::ERROR, Type::ANY];
    match ty.as_reference() {
        Some(RefType::Class(class)) => program.ancestry(class).for_each(|class| {
            types.push(RefType::Class(class).into());
            types.extend(program.classes[class].interfaces.iter().map(interface));
        }),
        Some(RefType::Interface(id)) => {
            types.extend(program.interfaces[id].ancestors.iter().chain([&id]).map(interface));
        }
        None if ty == Type::NIL || ty == Type::NULL => return None,
        None if ty == Type::ANY => {}
        None if ty == Type::CHARS || ty == Type::STRING => types.extend([Type::CHARS, Type::STRING]),
        None => types.extend(
            [Type::INT, Type::LONG, Type::DOUBLE]
                .into_iter()
                .filter(|&wider| ty.widens_to(wider))
                .chain([ty]),
        ),
    }
    Some(types)
}
