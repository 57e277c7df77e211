//! The language's rules for what a class inherits, from one parent or from several.

use super::{Base, ClassId, FuncId, FunctionKind, InterfaceId, Model, Type, VarId};

impl Model {
    /// A class and its ancestors, each once, in the order in which their fields are initialised.
    pub(crate) fn lineage(&self, class: ClassId) -> Vec<ClassId> {
        let mut lineage = Vec::new();
        for ancestor in self[class].parents.iter().flat_map(|&parent| self.lineage(parent)) {
            if !lineage.contains(&ancestor) {
                lineage.push(ancestor);
            }
        }
        lineage.push(class);
        lineage
    }

    /// A class and its ancestors, each before its own.
    pub(crate) fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> + use<> {
        self.lineage(class).into_iter().rev()
    }

    pub(crate) fn closes_diamond(&self, class: ClassId) -> bool {
        let through_parents: usize =
            self[class].parents.iter().map(|&parent| self.lineage(parent).len()).sum();
        through_parents >= self.lineage(class).len()
    }

    /// Every class descends from itself.
    pub(crate) fn descends(&self, class: ClassId, from: ClassId) -> bool {
        class == from || self[class].parents.iter().any(|&parent| self.descends(parent, from))
    }

    /// Every type is a subtype of itself.
    pub(crate) fn is_subtype(&self, ty: Type, of: Type) -> bool {
        let through =
            |list: &[InterfaceId]| list.iter().any(|&id| self.is_subtype(Type::of(Base::Interface(id)), of));
        match ty.base {
            _ if ty == of || ty.is_pointer() => ty == of,
            Base::Interface(interface) => through(&self[interface].extends),
            Base::Class(class) => {
                through(&self[class].interfaces)
                    || self[class].parents.iter().any(|&parent| self.is_subtype(Type::class(parent), of))
            }
            _ => false,
        }
    }

    /// Whether some class is, or extends, both.
    pub(crate) fn have_common_heir(&self, one: Type, other: Type) -> bool {
        self.class_ids()
            .map(Type::class)
            .any(|heir| self.is_subtype(heir, one) && self.is_subtype(heir, other))
    }

    /// The declarations of a method, in a class and its ancestors, that none of the others overrides.
    pub(crate) fn rivals(&self, class: ClassId, selector: FuncId) -> Vec<FuncId> {
        let mut rivals: Vec<(ClassId, FuncId)> = Vec::new();
        for owner in self.ancestry(class) {
            let declared = self[owner].functions.iter().find(|&&function| self[function].family == selector);
            if !rivals.iter().any(|&(nearer, _)| self.descends(nearer, owner)) {
                rivals.extend(declared.map(|&function| (owner, function)));
            }
        }
        rivals.into_iter().map(|(_, function)| function).collect()
    }

    /// The method that a class gets. A body wins over an unrelated abstract method.
    pub(crate) fn method(&self, class: ClassId, selector: FuncId) -> Option<FuncId> {
        let mut rivals = self.rivals(class, selector);
        if rivals.len() > 1 {
            rivals.retain(|&rival| self[rival].body.is_some());
        }
        if let [only] = rivals[..] { Some(only) } else { None }
    }

    /// The declaration that gives a method's result type, labels and defaults, for a receiver of this
    /// static type.
    pub(crate) fn declaration(&self, receiver: Type, selector: FuncId) -> Option<FuncId> {
        if let Base::Class(class) = receiver.base {
            return self.method(class, selector);
        }
        let owner = self.interfaces.iter().position(|interface| interface.methods.contains(&selector))?;
        self.is_subtype(receiver, Type::of(Base::Interface(InterfaceId(owner)))).then_some(selector)
    }

    pub(crate) fn destructor(&self, class: ClassId) -> Option<FuncId> {
        let mut functions = self[class].functions.iter().copied();
        functions.find(|&function| self[function].kind == FunctionKind::Destructor(class))
    }

    /// The fields of a class and its ancestors that hide all others of their names.
    pub(crate) fn visible_fields(&self, class: ClassId) -> Vec<VarId> {
        let fields_of = |owner: ClassId| self[owner].fields.iter().map(move |field| (owner, field.variable));
        let fields: Vec<(ClassId, VarId)> = self.ancestry(class).flat_map(fields_of).collect();
        let is_visible = |&&(owner, field): &&(ClassId, VarId)| {
            let mut namesakes = fields.iter().filter(|&&(_, other)| self[other].name == self[field].name);
            namesakes.all(|&(other, _)| self.descends(owner, other))
        };
        fields.iter().filter(is_visible).map(|&(_, field)| field).collect()
    }

    /// The predefined `Exception`, in a program that has exceptions.
    pub(crate) fn exception(&self) -> Option<ClassId> {
        self.features.exceptions.then_some(ClassId(0))
    }

    pub(crate) fn is_predefined(&self, ty: Type) -> bool {
        self.exception().map(Type::class) == Some(ty)
    }

    pub(crate) fn is_throwable(&self, ty: Type) -> bool {
        self.exception().is_some_and(|exception| self.is_subtype(ty, Type::class(exception)))
    }

    /// The one field of `Exception`.
    pub(crate) fn message(&self) -> Option<VarId> {
        self.exception().map(|exception| self[exception].fields[0].variable)
    }
}
