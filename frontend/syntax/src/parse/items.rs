//! The grammar's longer actions outside code: those that build the declarations of types, and the other items.

use super::builder::{Builder, Members};
use crate::ast::{
    Case, Class, CompoundType, Data, Declaration, Extension, Extern, Import, Item, Modifier, Modifiers, Name,
    Package, StmtId, Test, TypeBase, TypeName,
};
use crate::lex::packages::PackageFile;
use crate::{Code, Diagnostic, Feature, limits};

/// A declared name with its type parameters.
type Heading = (Name, Vec<Name>);
/// What follows `extends` or `implements`.
type Parents = Option<Vec<TypeName>>;

impl Builder<'_> {
    /// Splits `outer.Name<arguments>`. `None` if the type has passed a limit.
    fn named_parts(&self, ty: TypeName) -> Option<(Option<TypeName>, Name, &[TypeName])> {
        let TypeBase::Compound(id) = ty.base else { return Some((None, ty.bare_name()?, &[])) };
        match &self.ast.types[id] {
            CompoundType::Applied(name, arguments) => Some((None, *name, arguments)),
            CompoundType::Member(outer, name, arguments) => Some((Some(*outer), *name, arguments)),
            _ => None,
        }
    }

    pub(crate) fn class(
        &mut self,
        is_interface: bool,
        (name, type_parameters): Heading,
        parents: [Parents; 2],
        Members { declarations: members, types }: Members,
        start: u32,
        end: u32,
    ) -> Box<Class> {
        let mut parent_types = Vec::new();
        let mut bare = |ty: TypeName| {
            let (_, name, _) = self.named_parts(ty)?;
            parent_types.extend(ty.bare_name().is_none().then_some((name, ty)));
            Some(name)
        };
        let [extends, implements] =
            parents.map(|list| list.into_iter().flatten().filter_map(&mut bare).collect());
        let (modifiers, span) = (Vec::new(), self.span(start, end));
        Box::new(Class {
            modifiers,
            is_interface,
            name,
            extends,
            implements,
            members,
            span,
            type_parameters,
            parent_types,
            types,
        })
    }

    pub(crate) fn data(
        &mut self,
        feature: Feature,
        (name, type_parameters): Heading,
        cases: Vec<Case>,
        Members { declarations: members, types }: Members,
        start: u32,
        end: u32,
    ) -> Box<Data> {
        self.uses(feature, start);
        let (is_union, span) = (feature == Feature::Union, self.span(start, end));
        Box::new(Data { modifiers: Vec::new(), is_union, name, type_parameters, cases, members, types, span })
    }

    pub(crate) fn with_modifiers(&mut self, modifiers: Modifiers, mut item: Item) -> Item {
        let (list, feature) = match &mut item {
            Item::Class(class) => {
                let keyword = modifiers.iter().find(|(modifier, _)| *modifier == Modifier::Abstract);
                (&mut class.modifiers, keyword.map(|&(_, span)| (Feature::AbstractClass, span)))
            }
            Item::Enum(enumeration) => {
                (&mut enumeration.modifiers, Some((Feature::PrivateName, modifiers[0].1)))
            }
            Item::Data(data) => (&mut data.modifiers, None),
            Item::Alias(alias) => (&mut alias.modifiers, None),
            _ => unreachable!("the grammar gives only types"),
        };
        *list = modifiers;
        feature.into_iter().for_each(|(feature, span)| self.uses_if(Some(feature), span));
        item
    }

    pub(crate) fn nested(&mut self, item: Item, start: u32) -> Item {
        self.uses_if((!matches!(item, Item::Alias(_))).then_some(Feature::NestedType), self.token(start));
        // Items hold each other directly, so their depth is bounded here, before any walk or drop recurses.
        let depth_of = |inner: &Item| self.item_depths.get(&inner.type_name()?.span).copied();
        let depth = 1 + item.members().1.iter().filter_map(depth_of).max().unwrap_or(0);
        if depth > limits::TYPE_DEPTH {
            self.limit(self.token(start), "this type is nested deeper", limits::TYPE_DEPTH);
            return Item::Operator(self.token(start));
        }
        self.item_depths.extend(item.type_name().map(|name| (name.span, depth)));
        item
    }

    pub(crate) fn extension(
        &mut self,
        target: TypeName,
        implements: Parents,
        members: Members,
        start: u32,
        end: u32,
    ) -> Item {
        self.uses(Feature::Extension, start);
        let keyword = self.name(start);
        let (outer, name, arguments) = self.named_parts(target).unwrap_or((None, keyword, &[]));
        let parameters = arguments.iter().filter_map(|ty| ty.bare_name()).collect();
        if let Some(argument) = arguments.iter().find(|ty| ty.bare_name().is_none()) {
            let message =
                "an extension serves every copy of a generic type, so it names the type's parameters";
            let error = Diagnostic::new(Code::BadTypeArguments, argument.span, message);
            self.report(error.help("write `extension Box<T>`, or a top-level function for this one copy"));
            self.recovery.damage.push(start);
        }
        let body = *self.class(false, (name, parameters), [None, implements], members, start, end);
        Item::Extension(Box::new(Extension { outer, body }))
    }

    pub(crate) fn import(
        &mut self,
        first: Name,
        rest: Vec<Name>,
        alias: Option<Name>,
        start: u32,
        end: u32,
    ) -> Item {
        self.uses(Feature::Import, start);
        let span = self.span(start, end);
        let earlier = &self.ast.items[self.package_ends.last().copied().unwrap_or(0)..];
        if earlier.last().is_some_and(|item| !matches!(item, Item::Import(_))) {
            let error = Diagnostic::new(Code::BadImport, span, "an `import` comes before all declarations");
            self.report(error.help("move it to the top of the file"));
        }
        let (path, package) = ([vec![first], rest].concat(), self.notes.imports.get(&span.start).copied());
        Item::Import(Box::new(Import { path, alias, package, span }))
    }

    pub(crate) fn operator_declaration(&mut self, start: u32, end: u32) -> Item {
        self.uses(Feature::Operator, start);
        Item::Operator(self.span(start, end))
    }

    pub(crate) fn test(&mut self, body: StmtId, start: u32, end: u32) -> Item {
        self.uses(Feature::Test, start);
        let (title, is_damaged) = (self.bytes(start + 1).into(), self.recovery.claim_damage(start + 2..end));
        Item::Test(Box::new(Test { title, body, span: self.span(start, end), is_damaged }))
    }

    pub(crate) fn external(
        &mut self,
        modifiers: Modifiers,
        library: Option<u32>,
        mut declaration: Declaration,
        start: u32,
        keyword: u32,
    ) -> Item {
        self.uses(Feature::Extern, keyword);
        if let Declaration::Function(function) = &mut declaration {
            let span = self.span(keyword, library.unwrap_or(keyword) + 1);
            function.external = Some(Extern { library: library.map(|token| self.bytes(token).into()), span });
            function.span = self.token(if modifiers.is_empty() { keyword } else { start }).to(function.span);
            function.modifiers.splice(0..0, modifiers);
        }
        Item::Declaration(declaration)
    }

    /// Tells each package which of the items are its own.
    pub(crate) fn divide(&mut self, files: &[PackageFile]) {
        let mut start = 0;
        for (number, file) in files.iter().enumerate() {
            let end = self.package_ends.get(number).copied().unwrap_or(self.ast.items.len());
            let (name, items) = (file.name.clone(), std::mem::replace(&mut start, end)..end);
            self.ast.packages.push(Package { name, file: file.file, items, is_library: file.is_library });
        }
    }
}
