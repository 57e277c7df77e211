//! Where each declaration goes: into which package, into an extension, or into the class `Outer`. The
//! builder knows nothing of this. A first printing learns what each declaration uses, and the layout is
//! then one in which no package uses a later one.

use std::collections::{HashMap, HashSet};

use crate::model::{
    Base, ClassId, CompoundId, DataId, FuncId, FunctionKind, InterfaceId, Model, Type, VarId,
};

/// A declaration outside any function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Global(VarId),
    Function(FuncId),
    Class(ClassId),
    Interface(InterfaceId),
    Alias(CompoundId),
    Data(DataId),
    Enum,
    ClassExtension(ClassId),
    DataExtension(DataId),
    EnumExtension,
    /// The class that holds the nested types.
    Outer,
}

/// One item names another, or must at least not be in an earlier package.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub(super) user: Item,
    pub(super) used: Item,
    /// It cannot be written with a package's name.
    pub(super) is_bare: bool,
}

/// Files are numbered in the order in which they are initialised, so the main file is the last.
#[derive(Default)]
pub(crate) struct Layout {
    files: HashMap<Item, usize>,
    /// What is used from another file.
    exported: HashSet<Item>,
    /// Each file, with each package that it needs to see bare.
    bare_imports: HashSet<(usize, usize)>,
}

impl Item {
    /// That of a class, an interface or the enum.
    pub(super) fn of_type(model: &Model, base: Base) -> Option<Item> {
        match base {
            Base::Class(class) if !model.is_predefined(Type::class(class)) => Some(Item::Class(class)),
            Base::Interface(interface) => Some(Item::Interface(interface)),
            Base::Enum => Some(Item::Enum),
            _ => None,
        }
    }

    /// What stands in for chance, so that leaving out one item changes no other.
    pub(super) fn number(self) -> usize {
        match self {
            Item::Global(VarId(number))
            | Item::Function(FuncId(number))
            | Item::Class(ClassId(number))
            | Item::Interface(InterfaceId(number))
            | Item::Alias(CompoundId(number))
            | Item::Data(DataId(number)) => number,
            _ => 0,
        }
    }

    pub(crate) fn is_nested(self, model: &Model) -> bool {
        let can_nest = match self {
            Item::Data(data) => !model[data].is_generic && data != DataId::RANGE,
            _ => matches!(self, Item::Class(_) | Item::Interface(_) | Item::Alias(_) | Item::Enum),
        };
        can_nest && model.features.nested_types && self.number() % 3 != 2
    }

    /// What it shares its package with. Overloads stay together, lest one hide a better one, and a record
    /// has its comparisons at hand.
    fn unit(self, model: &Model) -> Item {
        match self {
            Item::Function(id) if model[id].kind == FunctionKind::Overload => {
                Item::Function(model[id].family)
            }
            Item::DataExtension(data) if model[data].equal.is_some() => Item::Data(data).unit(model),
            _ if self.is_nested(model) => Item::Outer,
            _ => self,
        }
    }
}

/// Whether a member of a class, a record or a union is declared in an extension.
pub(crate) fn is_in_extension(model: &Model, member: FuncId) -> bool {
    let can_move = model[member].body.is_some() && !matches!(model[member].kind, FunctionKind::Destructor(_));
    can_move && model.features.extensions && !member.0.is_multiple_of(3)
}

impl Layout {
    /// An item reaches all that it uses, and all that they reach. So it reaches at least as many as any of
    /// those do, and that count, cut into as many ranges as there are files, gives its file.
    pub(super) fn new(model: &Model, items: &[Item], uses: &HashSet<Use>) -> Layout {
        let mut layout = Layout::default();
        let main_file = model.features.packages;
        if main_file == 0 {
            return layout;
        }
        let mut needs: HashMap<Item, Vec<Item>> = HashMap::new();
        for each in uses {
            needs.entry(each.user.unit(model)).or_default().push(each.used.unit(model));
        }
        let reaches: Vec<usize> = items.iter().map(|item| reach(item.unit(model), &needs)).collect();
        let mut counts = reaches.clone();
        counts.sort_unstable();
        counts.dedup();
        for (&item, reach) in items.iter().zip(reaches) {
            let file = counts.partition_point(|&count| count < reach) * (main_file + 1) / counts.len();
            layout.files.extend([(item, file), (item.unit(model), file)]);
        }
        layout.files.insert(Item::Function(model.main), main_file);
        // Dispatch finds a method wherever it is, so one that no call picks by its static types can come last.
        let is_named = |item: Item| uses.iter().any(|each| each.used == item && each.user != item);
        let is_multi =
            |item: Item| matches!(item, Item::Function(id) if model[id].kind == FunctionKind::Multi);
        let late = items.iter().filter(|&&item| is_multi(item) && !is_named(item));
        layout.files.extend(late.map(|&item| (item, main_file)));
        for each in uses {
            let files = (layout.file(each.user), layout.file(each.used));
            layout.exported.extend((files.0 != files.1).then_some(each.used));
            layout.bare_imports.extend(each.is_bare.then_some(files));
        }
        layout
    }

    pub(crate) fn file(&self, item: Item) -> usize {
        self.files.get(&item).copied().unwrap_or(0)
    }

    pub(super) fn is_exported(&self, item: Item) -> bool {
        self.exported.contains(&item)
    }

    /// Whether a file imports a package with `as`.
    pub(super) fn renames(&self, file: usize, package: usize) -> bool {
        (file + package) % 2 == 1 && !self.bare_imports.contains(&(file, package))
    }
}

fn reach(start: Item, needs: &HashMap<Item, Vec<Item>>) -> usize {
    let (mut reached, mut pending) = (HashSet::from([start]), vec![start]);
    while let Some(item) = pending.pop() {
        pending.extend(needs.get(&item).into_iter().flatten().filter(|&&used| reached.insert(used)));
    }
    reached.len()
}
