//! `super` and `Parent.super`: which classes they search, and the constructors and destructors that they reach.
//!
//! ```text
//! class Alarm extends Clock, Radio { … }
//!
//! Radio.super.show()      searches Radio and its ancestors
//! super.show()            searches both parents, which must offer only one `show()`
//! ```

use oedc_quads::{ClassId, RefType};
use oedc_syntax::ast::{self, Symbol};
use oedc_syntax::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::state::{Call, Checker, Overloads, Qualifier};
use crate::typed::{ExprId, ExprKind, FunctionId, FunctionKind, Owner};

impl Checker<'_> {
    /// `super` before a dot. With several parents it has the type of `this`, and is remembered.
    pub(crate) fn super_qualifier(&mut self, at: Span) -> ExprId {
        if self.context.class.is_none_or(|class| self.program.classes[class].later_parents.is_empty()) {
            return self.super_value(at);
        }
        let this = self.this(at);
        self.tables.joins.supers.insert(this);
        this
    }

    /// The classes in which a member after the dot is sought.
    pub(crate) fn searched_classes(&self, qualifier: Qualifier) -> SmallVec<[ClassId; 2]> {
        let class = self.qualifier_type(qualifier).as_class();
        match (qualifier, class) {
            (Qualifier::Value(value, _), Some(class)) if self.tables.joins.supers.contains(&value) => {
                self.program.classes[class].parents().collect()
            }
            _ => class.into_iter().collect(),
        }
    }

    /// Reports `super` as a value, where it could have the type of any parent.
    pub(crate) fn super_of_several(&mut self, class: ClassId, at: Span) -> ExprId {
        let message = format!(
            "`super` has no one type, since `{}` has several parents",
            self.owner_name(Owner::Class(class))
        );
        let help = self.how_to_name_parents(class);
        self.fail(Diagnostic::new(Code::BadSuper, at, message).maybe_help(help))
    }

    /// `Parent.super`: `this`, with that parent's type.
    pub(crate) fn super_of(&mut self, parent: ast::ExprId, at: Span) -> ExprId {
        let (named, span) = (self.qualifier(parent, at), self.span_of(parent));
        let this = self.this(at);
        if self.qualifier_type(named).is_error() {
            return self.invalid();
        }
        let Some(class) = self.type_of(this).as_class() else {
            return if self.type_of(this).is_error() { this } else { self.super_value(at) };
        };
        let is_named = |&parent: &ClassId| match named {
            Qualifier::Type(ty) => ty.as_class() == Some(parent),
            Qualifier::Generic(generic) => {
                self.on_demand.origins.get(&Owner::Class(parent)) == Some(&generic)
            }
            _ => false,
        };
        let (written, name) = (self.sources.text(span), self.owner_name(Owner::Class(class)));
        let message = match self.program.classes[class].parents().filter(is_named).collect::<Vec<_>>()[..] {
            [parent] => return self.push(ExprKind::This, RefType::Class(parent).into(), at),
            [] if self.tables.has_broken_hierarchy => return self.invalid(),
            [] => format!("`{written}` is not a parent of `{name}`"),
            _ => format!("`{written}` names several parents of `{name}`"),
        };
        let help = self.how_to_name_parents(class);
        self.fail(Diagnostic::new(Code::BadSuper, span, message).maybe_help(help))
    }

    fn how_to_name_parents(&self, class: ClassId) -> Option<String> {
        let spell = |parent| format!("`{}.super`", self.owner_name(Owner::Class(parent)));
        let ways: Vec<_> = self.program.classes[class].parents().take(5).map(spell).collect();
        (!ways.is_empty()).then(|| format!("write {}", ways.join(" or ")))
    }

    /// The constructors that `super.name(…)` may run, in groups with the nearest ancestors' first. Each group
    /// also has the rivals of its constructors: those with the same signature in unrelated ancestors.
    pub(crate) fn chained_constructors(&self, classes: &[ClassId], symbol: Symbol) -> Vec<Overloads> {
        let (mut groups, mut distances) = (Vec::<Overloads>::new(), FxHashMap::<ClassId, usize>::default());
        for class in self.program.lineage(classes.iter().copied()).into_iter().rev() {
            let (own, mut distance) =
                (self.constructors(class, symbol), distances.get(&class).copied().unwrap_or(0));
            if !own.is_empty() {
                groups.resize(groups.len().max(distance + 1), Overloads::new());
                groups[distance].insert_many(0, own);
                distance += 1;
            }
            for parent in self.program.classes[class].parents() {
                distances.entry(parent).and_modify(|known| *known = distance.max(*known)).or_insert(distance);
            }
        }
        for group in groups.iter_mut().filter(|_| self.has_joins()) {
            for signature in group.clone().into_iter().map(|id| self.program.functions[id].signature) {
                let declared = |class| {
                    self.constructors(class, symbol)
                        .into_iter()
                        .find(|&id| self.program.functions[id].signature == signature)
                };
                for rival in self.program.nearest(classes, declared) {
                    group.extend((!group.contains(&rival)).then_some(rival));
                }
            }
        }
        groups
    }

    /// The nearest destructors of this name in the classes or their ancestors.
    pub(crate) fn destructors_named(&self, classes: &[ClassId], symbol: Symbol) -> Overloads {
        let has_name = |&id: &FunctionId| self.program.functions[id].name.symbol == symbol;
        self.program
            .nearest(classes, |class| self.program.classes[class].destructor.filter(has_name))
            .into_iter()
            .collect()
    }

    /// How to choose among rivals that no argument tells apart, since they come from different parents.
    pub(crate) fn how_to_choose_parent(&self, call: &Call, rivals: &[FunctionId]) -> Option<String> {
        let [one, other] = [rivals.first()?, rivals.get(1)?].map(|&id| &self.program.functions[id]);
        let (word, is_member) = (self.program.name(call.name), matches!(one.owner, Owner::Class(_)));
        match self.context.class {
            _ if one.signature != other.signature || !is_member || !self.has_joins() => None,
            Some(class) if call.is_super && self.searched_classes(call.qualifier?).len() > 1 => Some(
                format!("name the parent, as in `{}.super.{word}(…)`", self.parent_with(class, one.owner)),
            ),
            _ if call.is_super => Some(format!("give the parent a `{word}` of its own, which chooses")),
            _ if one.kind == FunctionKind::Method => {
                Some(format!("cast the object, as in `(({}) …).{word}(…)`", self.owner_name(one.owner)))
            }
            _ => Some(format!("name the class, as in `{}.{word}(…)`", self.owner_name(one.owner))),
        }
    }
}
