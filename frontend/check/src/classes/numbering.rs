//! Puts the classes back in preorder, once no more copies of generic ones can be made.
//!
//! A copy gets the next free number when it is first named, wherever it belongs in the hierarchy. Later
//! stages test subclasses by ranges of numbers, so every mention of a class is rewritten here.

use cranelift_entity::SecondaryMap;
use oedc_quads::{ClassId, RefType};

use super::merging::gained_ancestors;
use crate::state::Checker;
use crate::typed::{Base, ExprKind, Owner, Program, Stmt, StmtKind, Type};

struct Numbers(SecondaryMap<ClassId, Option<ClassId>>);

impl Checker<'_> {
    /// The tables keep the old numbers, so no name can be looked up after this.
    pub(crate) fn restore_preorder(&mut self) {
        if self.program.is_in_preorder {
            return;
        }
        let order = preorder(&self.program);
        let mut numbers = Numbers(SecondaryMap::new());
        order.iter().zip(0..).for_each(|(&old, new)| numbers.0[old] = Some(ClassId::from_u32(new)));
        let mut old: Vec<_> =
            std::mem::take(&mut self.program.classes).into_iter().map(|(_, class)| Some(class)).collect();
        self.program.classes = order.iter().filter_map(|id| old[id.as_u32() as usize].take()).collect();
        self.tables.system = self.tables.system.map(|system| numbers.class(system));
        numbers.rewrite(&mut self.program);
        self.program.is_in_preorder = true;
        link_again(&mut self.program);
    }

    /// Later parents alone leave the numbers right, so subclasses can be told by ranges before code is checked.
    pub(crate) fn settle_later_parents(&mut self) {
        if self.has_joins() && preorder(&self.program).into_iter().eq(self.program.classes.keys()) {
            self.program.is_in_preorder = true;
            link_again(&mut self.program);
        }
    }

    /// Later stages meet `System` only if the program uses it as a type, or it stands before other classes.
    pub(crate) fn drop_unused_system_class(&mut self) {
        if !self.tables.system_is_a_type && self.program.classes.keys().next_back() == self.tables.system {
            let count = self.program.classes.len() - 1;
            let classes = std::mem::take(&mut self.program.classes).into_iter().take(count);
            self.program.classes = classes.map(|(_, class)| class).collect();
        }
    }
}

fn preorder(program: &Program) -> Vec<ClassId> {
    let (mut children, mut pending) = (SecondaryMap::<ClassId, Vec<ClassId>>::new(), Vec::new());
    for (id, class) in program.classes.iter().rev() {
        class.parent.map_or(&mut pending, |parent| &mut children[parent]).push(id);
    }
    let mut order = Vec::new();
    while let Some(class) = pending.pop() {
        order.push(class);
        pending.extend(&children[class]);
    }
    order
}

/// Finds each class's subtree, and which classes are the first on their paths to gain each ancestor and interface.
fn link_again(program: &mut Program) {
    program
        .classes
        .iter_mut()
        .for_each(|(id, class)| (class.last_descendant, class.heirs) = (id, Vec::new()));
    for id in program.classes.keys().rev() {
        if let Some(parent) = program.classes[id].parent {
            program.classes[parent].last_descendant =
                program.classes[parent].last_descendant.max(program.classes[id].last_descendant);
        }
    }
    program.interfaces.values_mut().for_each(|interface| interface.implementors.clear());
    for id in program.classes.keys() {
        let mut added = std::mem::take(&mut program.classes[id].interfaces);
        if !program.classes[id].later_parents.is_empty() {
            let (gained, _) = gained_ancestors(program, id);
            for &ancestor in &gained {
                program.classes[ancestor].heirs.push(id);
                added.extend(&program.classes[ancestor].interfaces);
            }
            added.sort_unstable();
            added.dedup();
            program.classes[id].gained = gained;
        }
        added.retain(|&interface| !program.is_instance(id, RefType::Interface(interface)));
        added.iter().for_each(|&interface| program.interfaces[interface].implementors.push(id));
        program.classes[id].interfaces = added;
    }
}

impl Numbers {
    fn class(&self, old: ClassId) -> ClassId {
        self.0[old].expect("every class has been reached")
    }

    fn ty(&self, ty: &mut Type) {
        if let Base::Class(class) = &mut ty.base {
            *class = self.class(*class);
        }
    }

    fn owner(&self, owner: &mut Owner) {
        if let Owner::Class(class) = owner {
            *class = self.class(*class);
        }
    }

    fn rewrite(&self, program: &mut Program) {
        for class in program.classes.values_mut() {
            class.parent = class.parent.map(|parent| self.class(parent));
            class.later_parents.iter_mut().for_each(|parent| *parent = self.class(*parent));
            class.arguments.iter_mut().for_each(|ty| self.ty(ty));
        }
        program
            .interfaces
            .values_mut()
            .flat_map(|interface| &mut interface.arguments)
            .for_each(|ty| self.ty(ty));
        program.shapes.all.values_mut().flat_map(|shape| &mut shape.parts).for_each(|ty| self.ty(ty));
        program.held_types.iter_mut().for_each(|ty| self.ty(ty));
        for variable in program.variables.values_mut() {
            self.ty(&mut variable.ty);
            self.owner(&mut variable.owner);
        }
        for function in program.functions.values_mut() {
            function.type_arguments.iter_mut().chain([&mut function.result]).for_each(|ty| self.ty(ty));
            self.owner(&mut function.owner);
            function.outer_this = function.outer_this.map(|class| self.class(class));
            function.body.iter_mut().for_each(|body| body.visit_mut(&mut |stmt| self.statement(stmt)));
        }
        for expr in program.exprs.values_mut() {
            self.ty(&mut expr.ty);
            match &mut expr.kind {
                ExprKind::InstanceOf(_, RefType::Class(class)) => *class = self.class(*class),
                ExprKind::Holds(_, ty) => self.ty(ty),
                ExprKind::AssignParts { targets, .. } => targets.iter_mut().for_each(|(_, ty)| self.ty(ty)),
                _ => {}
            }
        }
    }

    fn statement(&self, stmt: &mut Stmt) {
        if let StmtKind::Unpack(parts, _) = &mut stmt.kind {
            parts.iter_mut().for_each(|(_, ty)| self.ty(ty));
        }
    }
}
