//! The types that are made of other types, each stored once.
//!
//! Every one is a form with a list of parts, so substitution and inference need only one walk.
//!
//! ```text
//! int[]                 Array        [int]
//! fn(int, char) -> bool Function     [int, char, bool]
//! Option<int>           Data(d)      [int]           a copy of a generic union
//! Option<T>             Generic(g)   [Parameter(0)]  in the header of a generic function
//! ```

use cranelift_entity::PrimaryMap;
use oedc_syntax::ast::Symbol;
use rustc_hash::FxHashMap;

use super::{Base, Compound, DataId, GenericId, ShapeId, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    Array,
    Tuple,
    /// With whether each parameter is `byref`. The result is the last part.
    Function(Box<[bool]>),
    /// A record or a union. Its parts are its type arguments.
    Data(DataId),
    /// A generic's type parameter, by its position. This and the next make a type open: no code has one.
    Parameter(usize),
    /// A generic type whose arguments are not all known.
    Generic(GenericId),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shape {
    pub form: Form,
    pub parts: Box<[Type]>,
    /// Of a tuple's parts, or of a type parameter; or empty.
    pub names: Box<[Option<Symbol>]>,
    /// Of the types within types.
    pub(crate) depth: u32,
    pub(crate) is_open: bool,
}

/// Types compare without their names, so the key adds the written shape of each part.
type Key = (Form, Box<[(Type, Option<ShapeId>)]>, Box<[Option<Symbol>]>);

#[derive(Debug, Default)]
pub struct Shapes {
    pub(crate) all: PrimaryMap<ShapeId, Shape>,
    known: FxHashMap<Key, Compound>,
}

impl Shapes {
    pub(crate) fn intern(&mut self, form: Form, parts: &[Type], names: &[Option<Symbol>]) -> Type {
        if parts.iter().any(|part| part.is_error()) {
            return Type::ERROR;
        }
        let names = if names.iter().any(Option::is_some) { names } else { &[] };
        let written = |&part: &Type| {
            (part, if let Base::Compound(compound) = part.base { Some(compound.written) } else { None })
        };
        let key = (form, parts.iter().map(written).collect(), names.into());
        let compound = self.known.get(&key).copied().unwrap_or_else(|| {
            let compound = self.add(key.0.clone(), parts, names);
            self.known.insert(key, compound);
            compound
        });
        Type::of(Base::Compound(compound))
    }

    fn add(&mut self, form: Form, parts: &[Type], names: &[Option<Symbol>]) -> Compound {
        let plain_parts: Vec<_> = parts.iter().map(|part| part.plain()).collect();
        let has_names = !names.is_empty() || parts.iter().any(|part| part.has_names());
        let plain = has_names.then(|| self.intern(form.clone(), &plain_parts, &[]).base);
        let depth =
            1 + parts.iter().filter_map(|&part| self.beneath(part)).map(|part| part.depth).max().unwrap_or(0);
        let is_open = matches!(form, Form::Parameter(_)) || parts.iter().any(|&part| self.is_open(part));
        let written = self.all.push(Shape { form, parts: parts.into(), names: names.into(), depth, is_open });
        Compound {
            written,
            plain: if let Some(Base::Compound(plain)) = plain { plain.plain } else { written },
        }
    }

    /// The shape of a type, or of what its pointers lead to.
    pub(crate) fn beneath(&self, ty: Type) -> Option<&Shape> {
        if let Base::Compound(compound) = ty.base { Some(&self.all[compound.written]) } else { None }
    }

    pub fn of(&self, ty: Type) -> Option<&Shape> {
        self.beneath(ty).filter(|_| !ty.is_pointer())
    }

    /// Whether it mentions a type parameter.
    pub fn is_open(&self, ty: Type) -> bool {
        self.beneath(ty).is_some_and(|shape| shape.is_open)
    }

    /// The type of an array's elements.
    pub fn element(&self, ty: Type) -> Option<Type> {
        self.of(ty).filter(|shape| shape.form == Form::Array).map(|shape| shape.parts[0])
    }

    pub fn tuple(&self, ty: Type) -> Option<&[Type]> {
        self.of(ty).filter(|shape| shape.form == Form::Tuple).map(|shape| &*shape.parts)
    }

    pub fn data(&self, ty: Type) -> Option<DataId> {
        if let Form::Data(id) = self.of(ty)?.form { Some(id) } else { None }
    }

    pub fn signature(&self, ty: Type) -> Option<Signature> {
        let Shape { form: Form::Function(modes), parts, .. } = self.of(ty)? else { return None };
        Some(Signature {
            parameters: parts.iter().copied().zip(modes.iter().copied()).collect(),
            result: parts[modes.len()],
        })
    }

    pub fn is_function(&self, ty: Type) -> bool {
        self.of(ty).is_some_and(|shape| matches!(shape.form, Form::Function(_)))
    }

    /// Every compound type that a program can have a value of, without names.
    pub(crate) fn closed(&self) -> Vec<Type> {
        let mut plain: Vec<_> =
            self.known.values().map(|compound| compound.plain).filter(|&id| !self.all[id].is_open).collect();
        plain.sort_unstable();
        plain.dedup();
        plain.into_iter().map(|plain| Type::of(Base::Compound(Compound { written: plain, plain }))).collect()
    }
}

/// The type of a function value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Each with whether it is `byref`.
    pub parameters: Vec<(Type, bool)>,
    pub result: Type,
}
