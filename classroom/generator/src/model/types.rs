//! Types. One that is made of others is interned, so that every type is small and compares at once.

use super::{ClassId, CompoundId, DataId, FuncId, Home, InterfaceId, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Bool,
    Char,
    Int,
    Long,
    Double,
    /// The program's one enum.
    Enum,
    Class(ClassId),
    Interface(InterfaceId),
    String,
    Any,
    /// The one type parameter, `T`, of the generic function or type around it.
    Parameter,
    Compound(CompoundId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    pub(crate) base: Base,
    /// The number of `*`s.
    pub(crate) depth: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Shape {
    Array(Type),
    Tuple(Vec<Type>),
    Function(Signature),
    /// A record or a union, with its type argument if it is generic.
    Data(DataId, Option<Type>),
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Signature {
    /// Each is `Local` or `ByRef`.
    pub(crate) parameters: Vec<(Type, Home)>,
    pub(crate) result: Option<Type>,
}

pub(crate) struct Compound {
    pub(crate) shape: Shape,
    /// What a value of it can hold: the element, the components, or the fields with `T` replaced.
    pub(crate) parts: Vec<Type>,
}

/// The declaration of a record or a union. A record is a union of one case, whose fields can be assigned.
pub(crate) struct Data {
    pub(crate) kind: DataKind,
    pub(crate) is_generic: bool,
    /// One for each name. Several cases may have the same field.
    pub(crate) fields: Vec<Type>,
    pub(crate) cases: Vec<Vec<usize>>,
    pub(crate) methods: Vec<FuncId>,
    /// Its own `==` and `<`.
    pub(crate) equal: Option<FuncId>,
    pub(crate) less: Option<FuncId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DataKind {
    Record,
    Union,
}

impl DataId {
    /// The prelude's record, and its union, whose cases are `None` and then `Some`.
    pub(crate) const RANGE: DataId = DataId(0);
    pub(crate) const OPTION: DataId = DataId(1);

    pub(crate) fn is_predefined(self) -> bool {
        self == DataId::RANGE || self == DataId::OPTION
    }

    pub(crate) fn name(self) -> String {
        match self {
            DataId::RANGE => "Range".to_string(),
            DataId::OPTION => "Option".to_string(),
            _ => format!("D{}", self.0),
        }
    }

    pub(crate) fn field_name(self, field: usize) -> String {
        match self {
            DataId::RANGE => ["low", "high"][field].to_string(),
            DataId::OPTION => "value".to_string(),
            _ => format!("p{field}"),
        }
    }
}

impl Type {
    pub(crate) const BOOL: Type = Type::of(Base::Bool);
    pub(crate) const CHAR: Type = Type::of(Base::Char);
    pub(crate) const INT: Type = Type::of(Base::Int);
    pub(crate) const LONG: Type = Type::of(Base::Long);
    pub(crate) const DOUBLE: Type = Type::of(Base::Double);
    pub(crate) const ENUM: Type = Type::of(Base::Enum);
    pub(crate) const STRING: Type = Type::of(Base::String);
    pub(crate) const ANY: Type = Type::of(Base::Any);
    pub(crate) const PARAMETER: Type = Type::of(Base::Parameter);

    pub(crate) const fn of(base: Base) -> Type {
        Type { base, depth: 0 }
    }

    pub(crate) const fn class(class: ClassId) -> Type {
        Type::of(Base::Class(class))
    }

    pub(crate) fn pointer(self) -> Type {
        Type { depth: self.depth + 1, ..self }
    }

    pub(crate) fn pointee(self) -> Type {
        Type { depth: self.depth - 1, ..self }
    }

    pub(crate) fn is_pointer(self) -> bool {
        self.depth > 0
    }

    pub(crate) fn is_reference(self) -> bool {
        self.depth == 0 && matches!(self.base, Base::Class(_) | Base::Interface(_))
    }

    pub(crate) fn is_class(self) -> bool {
        self.depth == 0 && matches!(self.base, Base::Class(_))
    }

    /// One of 2027's types that look after their own memory.
    pub(crate) fn is_value(self) -> bool {
        self.depth == 0 && matches!(self.base, Base::String | Base::Any | Base::Parameter | Base::Compound(_))
    }

    /// A basic type or the enum.
    pub(crate) fn is_simple(self) -> bool {
        !self.is_pointer() && !self.is_reference() && !self.is_value()
    }

    pub(crate) fn is_whole_number(self) -> bool {
        self == Type::INT || self == Type::LONG
    }

    pub(crate) fn widens_to(self, wider: Type) -> bool {
        let rank =
            |ty| [Type::CHAR, Type::INT, Type::LONG, Type::DOUBLE].iter().position(|&other| other == ty);
        rank(self).is_some() && rank(self) < rank(wider)
    }
}

impl Model {
    /// The bare name of a type's base, which is not a compound.
    pub(crate) fn base_name(&self, ty: Type) -> String {
        match ty.base {
            base if self.is_predefined(Type::of(base)) => "Exception".to_string(),
            Base::Class(class) => format!("C{}", class.0),
            Base::Interface(interface) => format!("I{}", interface.0),
            Base::Enum => "E".to_string(),
            Base::Any => "Any".to_string(),
            Base::Parameter => "T".to_string(),
            keyword => format!("{keyword:?}").to_lowercase(),
        }
    }

    pub(crate) fn intern(&mut self, shape: Shape) -> Type {
        let known = self.compounds.iter().position(|compound| compound.shape == shape);
        let id = CompoundId(known.unwrap_or(self.compounds.len()));
        if known.is_none() {
            // It is entered before its parts, among which a recursive union finds itself.
            self.compounds.push(Compound { shape: shape.clone(), parts: Vec::new() });
            self[id].parts = match shape {
                Shape::Array(element) => vec![element],
                Shape::Tuple(components) => components,
                Shape::Function(_) => Vec::new(),
                Shape::Data(data, None) => self[data].fields.clone(),
                Shape::Data(data, Some(argument)) => {
                    self[data].fields.clone().into_iter().map(|ty| self.substitute(ty, argument)).collect()
                }
            };
        }
        Type::of(Base::Compound(id))
    }

    /// Completes a union, whose type had to be made before the fields that mention it.
    pub(crate) fn add_fields(&mut self, union: Type, fields: &[Type]) {
        if let (Base::Compound(id), Some(data)) = (union.base, self.data(union)) {
            self[id].parts.extend(fields);
            self[data].fields.extend(fields);
        }
    }

    /// The type with `argument` in the place of `T`.
    pub(crate) fn substitute(&mut self, ty: Type, argument: Type) -> Type {
        let Some(mut shape) = self.shape(ty).cloned() else {
            return if ty == Type::PARAMETER { argument } else { ty };
        };
        let mentioned: Vec<&mut Type> = match &mut shape {
            Shape::Array(element) => vec![element],
            Shape::Tuple(components) => components.iter_mut().collect(),
            Shape::Function(Signature { parameters, result }) => {
                parameters.iter_mut().map(|(ty, _)| ty).chain(result).collect()
            }
            Shape::Data(_, own) => own.iter_mut().collect(),
        };
        mentioned.into_iter().for_each(|ty| *ty = self.substitute(*ty, argument));
        self.intern(shape)
    }

    fn compound(&self, ty: Type) -> Option<&Compound> {
        if let (Base::Compound(id), 0) = (ty.base, ty.depth) { Some(&self[id]) } else { None }
    }

    pub(crate) fn shape(&self, ty: Type) -> Option<&Shape> {
        self.compound(ty).map(|compound| &compound.shape)
    }

    pub(crate) fn parts(&self, ty: Type) -> &[Type] {
        self.compound(ty).map_or(&[], |compound| &compound.parts)
    }

    pub(crate) fn element(&self, ty: Type) -> Option<Type> {
        if let Shape::Array(element) = self.shape(ty)? { Some(*element) } else { None }
    }

    pub(crate) fn signature(&self, ty: Type) -> Option<&Signature> {
        if let Shape::Function(signature) = self.shape(ty)? { Some(signature) } else { None }
    }

    pub(crate) fn data(&self, ty: Type) -> Option<DataId> {
        if let Shape::Data(data, _) = self.shape(ty)? { Some(*data) } else { None }
    }

    pub(crate) fn is_union(&self, ty: Type) -> bool {
        self.data(ty).is_some_and(|data| self[data].kind == DataKind::Union)
    }

    /// An array, a tuple or a record: a type whose parts can be assigned.
    pub(crate) fn is_aggregate(&self, ty: Type) -> bool {
        !self.parts(ty).is_empty() && !self.is_union(ty)
    }

    /// The types of what a tuple, a record, or one case of a union holds.
    pub(crate) fn case_types(&self, ty: Type, case: usize) -> Vec<Type> {
        let parts = self.parts(ty);
        self.data(ty)
            .map_or(parts.to_vec(), |data| self[data].cases[case].iter().map(|&field| parts[field]).collect())
    }

    pub(crate) fn case_name(&self, data: DataId, case: usize) -> String {
        match self[data].kind {
            DataKind::Record => data.name(),
            DataKind::Union if data == DataId::OPTION => ["None", "Some"][case].to_string(),
            DataKind::Union => format!("K{}{}", data.0, char::from(b'a' + case as u8)),
        }
    }

    /// The type, and all that a value of it can hold at any depth.
    pub(crate) fn within(&self, ty: Type) -> Vec<Type> {
        let (mut found, mut next) = (vec![ty], 0);
        while let Some(&outer) = found.get(next) {
            for &part in self.parts(outer) {
                if !found.contains(&part) {
                    found.push(part);
                }
            }
            next += 1;
        }
        found
    }

    /// Whether it mentions `T`.
    pub(crate) fn is_open(&self, ty: Type) -> bool {
        let takes_parameter =
            |signature: &Signature| signature.parameters.iter().any(|&(ty, _)| self.is_open(ty));
        self.within(ty)
            .into_iter()
            .any(|ty| ty == Type::PARAMETER || self.signature(ty).is_some_and(takes_parameter))
    }

    /// Whether it has `==`.
    pub(crate) fn is_comparable(&self, ty: Type) -> bool {
        let is_opaque = |ty| ty == Type::ANY || ty == Type::PARAMETER || self.signature(ty).is_some();
        !self.within(ty).into_iter().any(is_opaque)
    }

    /// Whether it has `<`, and values that tie are alike, which `0.0` and `-0.0` are not.
    pub(crate) fn is_ordered(&self, ty: Type) -> bool {
        self.within(ty).into_iter().all(|ty| {
            [Type::CHAR, Type::INT, Type::LONG, Type::STRING].contains(&ty)
                || matches!(self.shape(ty), Some(Shape::Array(_) | Shape::Tuple(_)))
        })
    }

    /// Whether it has `<`, perhaps by the program's own operator.
    pub(crate) fn has_order(&self, ty: Type) -> bool {
        match self.shape(ty) {
            Some(Shape::Data(data, _)) => self[*data].less.is_some(),
            Some(Shape::Array(_) | Shape::Tuple(_)) => {
                self.parts(ty).iter().all(|&part| self.has_order(part))
            }
            _ => self.is_ordered(ty),
        }
    }

    pub(crate) fn signature_of(&self, function: FuncId) -> Signature {
        let parameters = self[function].parameters.iter().map(|&id| (self[id].ty, self[id].home)).collect();
        Signature { parameters, result: self[function].result }
    }
}
