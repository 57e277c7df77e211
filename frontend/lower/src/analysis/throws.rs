//! Which calls can throw. Only those are followed by a test, and only their callees have the result that it reads.
//!
//! The whole program is known, so this is reachability in a graph that leads from each `throw` to its callers.
//! A call whose target is chosen at run time stands for all the targets that it may have.
//!
//! ```text
//! throw ─▶ parse ─▶ fn(string) -> int ─▶ map<string, int> ─▶ main
//! ```

use cranelift_entity::EntitySet;
use oedc_check::typed::{
    Binding, ExprId, ExprKind, FunctionId, FunctionKind, MultimethodId, Owner, Program, SignatureId, Stmt,
    StmtKind, Try, Type, VariableKind,
};
use oedc_quads::{ClassId, RefType};
use rustc_hash::{FxHashMap, FxHashSet};

/// The classes and interfaces that inheritance joins, however loosely, by the number of one of them.
type Kin = usize;

/// Something that can be called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Throw,
    Function(FunctionId),
    /// Methods that may override each other share a selector, so they must all have the same results.
    Methods(Kin, SignatureId),
    Lambdas(Type),
    Multimethod(MultimethodId),
    Initialisers(Kin),
    Destructors(Kin),
}

pub(crate) struct Throws<'a> {
    program: &'a Program,
    /// For each class, and then each interface. Empty if the program has no `throw`.
    kin: Vec<Kin>,
    throwing: FxHashSet<Node>,
    /// The expressions that an exception may leave.
    pub exprs: EntitySet<ExprId>,
    /// The functions that may destroy an exception unasked: one that they catch, or that another replaces.
    pub disposing: EntitySet<FunctionId>,
}

impl<'a> Throws<'a> {
    pub(crate) fn new(program: &'a Program) -> Throws<'a> {
        let (kin, throwing, exprs, disposing) = Default::default();
        let mut throws = Throws { program, kin, throwing, exprs, disposing };
        if program.exceptions.is_some() {
            throws.find_kin();
            throws.spread();
            throws.find_exprs();
            throws.find_disposing();
        }
        throws
    }

    pub(crate) fn function(&self, id: FunctionId) -> bool {
        self.holds(|| self.node_of(id))
    }

    pub(crate) fn lambdas(&self, ty: Type) -> bool {
        self.holds(|| Node::Lambdas(ty))
    }

    pub(crate) fn multimethod(&self, id: MultimethodId) -> bool {
        self.holds(|| Node::Multimethod(id))
    }

    pub(crate) fn initialisers(&self, class: ClassId) -> bool {
        self.holds(|| Node::Initialisers(self.kin_of(RefType::Class(class))))
    }

    pub(crate) fn destructor(&self, class: ClassId) -> bool {
        self.program.classes[class].destructor.is_some_and(|id| self.function(id))
    }

    pub(crate) fn destroying(&self, ty: RefType) -> bool {
        self.holds(|| Node::Destructors(self.kin_of(ty)))
    }

    /// Whether no exception gets past its `catch`es.
    pub(crate) fn catches_all(&self, parts: &Try) -> bool {
        parts.catches.iter().any(|&(variable, _)| Some(self.program.variables[variable].ty) == self.root())
    }

    /// The type `Exception`.
    pub(crate) fn root(&self) -> Option<Type> {
        let uncaught = &self.program.functions[self.program.exceptions.as_ref()?.uncaught];
        Some(self.program.variables[uncaught.parameters[0]].ty)
    }

    fn holds(&self, node: impl FnOnce() -> Node) -> bool {
        !self.throwing.is_empty() && self.throwing.contains(&node())
    }

    fn position(&self, ty: RefType) -> usize {
        match ty {
            RefType::Class(class) => class.as_u32() as usize,
            RefType::Interface(interface) => self.program.classes.len() + interface.as_u32() as usize,
        }
    }

    fn kin_of(&self, ty: RefType) -> Kin {
        self.kin[self.position(ty)]
    }

    fn find_kin(&mut self) {
        let program = self.program;
        let mut sets = petgraph::unionfind::UnionFind::new(program.classes.len() + program.interfaces.len());
        let mut join = |a, b| _ = sets.union(self.position(a), self.position(b));
        for (id, class) in &program.classes {
            class.parents().for_each(|parent| join(RefType::Class(id), RefType::Class(parent)));
            class
                .interfaces
                .iter()
                .for_each(|&interface| join(RefType::Class(id), RefType::Interface(interface)));
        }
        for (id, interface) in &program.interfaces {
            interface
                .extends
                .iter()
                .for_each(|&other| join(RefType::Interface(id), RefType::Interface(other)));
        }
        self.kin = sets.into_labeling();
    }

    fn node_of(&self, id: FunctionId) -> Node {
        let function = &self.program.functions[id];
        let owner = match function.owner {
            Owner::Class(class) if function.is_virtual() => RefType::Class(class),
            Owner::Interface(interface) if function.is_virtual() => RefType::Interface(interface),
            _ => return Node::Function(id),
        };
        Node::Methods(self.kin_of(owner), function.signature)
    }

    /// What an expression itself calls, its operands aside.
    fn callees(&self, id: ExprId) -> [Option<Node>; 2] {
        let type_of = |expr: ExprId| self.program.exprs[expr].ty;
        let first = match self.program.exprs[id].kind {
            ExprKind::Throw(_) => Some(Node::Throw),
            ExprKind::Call { function, binding: Binding::New, .. } => {
                return [
                    Some(self.node_of(function)),
                    type_of(id).as_reference().map(|ty| Node::Initialisers(self.kin_of(ty))),
                ];
            }
            ExprKind::Call { function, .. } | ExprKind::Extend { function, .. } => Some(
                self.program.functions[function]
                    .multimethod
                    .map_or(self.node_of(function), Node::Multimethod),
            ),
            ExprKind::Apply { callee, .. } => Some(Node::Lambdas(type_of(callee))),
            ExprKind::Destroy(object) => self.destructors(type_of(object)),
            _ => None,
        };
        [first, None]
    }

    fn destructors(&self, ty: Type) -> Option<Node> {
        ty.as_reference().map(|ty| Node::Destructors(self.kin_of(ty)))
    }

    fn called_within(&self, exprs: Vec<ExprId>) -> impl Iterator<Item = Node> {
        self.program.within(exprs).flat_map(|expr| self.callees(expr)).flatten()
    }

    /// What a body calls where no `catch` takes every exception.
    fn unguarded_callees(&self, body: &Stmt) -> Vec<Node> {
        let (mut callees, mut pending) = (Vec::new(), vec![body]);
        while let Some(stmt) = pending.pop() {
            callees.extend(self.called_within(stmt.exprs(self.program)));
            let StmtKind::Try(parts) = &stmt.kind else {
                pending.extend(stmt.inner());
                continue;
            };
            pending.extend(parts.catches.iter().map(|catch| &catch.1));
            pending.extend((!self.catches_all(parts)).then_some(&parts.body));
            callees.extend(self.root().and_then(|root| self.destructors(root)));
        }
        callees
    }

    fn callers(&self) -> FxHashMap<Node, Vec<Node>> {
        let (program, mut callers) = (self.program, FxHashMap::<Node, Vec<Node>>::default());
        let mut add = |caller, callee| callers.entry(callee).or_default().push(caller);
        for (id, function) in &program.functions {
            let node = self.node_of(id);
            function
                .body
                .iter()
                .flat_map(|body| self.unguarded_callees(body))
                .for_each(|callee| add(node, callee));
            function.multimethod.into_iter().for_each(|generic| add(Node::Multimethod(generic), node));
            if let (FunctionKind::Destructor, Owner::Class(class)) = (function.kind, function.owner) {
                add(Node::Destructors(self.kin_of(RefType::Class(class))), node);
            }
        }
        for field in program.variables.values().filter(|variable| variable.kind == VariableKind::Field) {
            if let (Owner::Class(class), Some(value)) = (field.owner, field.initialiser) {
                let node = Node::Initialisers(self.kin_of(RefType::Class(class)));
                self.called_within(vec![value]).for_each(|callee| add(node, callee));
            }
        }
        for expr in program.exprs.values() {
            if let ExprKind::Closure(lambda) = expr.kind {
                add(Node::Lambdas(expr.ty), Node::Function(lambda));
            }
        }
        callers
    }

    fn spread(&mut self) {
        let (mut callers, mut pending) = (self.callers(), vec![Node::Throw]);
        while let Some(node) = pending.pop() {
            self.throwing.insert(node);
            pending.extend(callers.remove(&node).unwrap_or_default());
        }
    }

    fn find_exprs(&mut self) {
        for (id, expr) in &self.program.exprs {
            let mut throws = self.callees(id).iter().flatten().any(|callee| self.throwing.contains(callee));
            expr.kind.for_each_child(|operand| throws |= self.exprs.contains(operand));
            if throws {
                self.exprs.insert(id);
            }
        }
    }

    fn find_disposing(&mut self) {
        for (id, function) in &self.program.functions {
            let mut pending: Vec<_> = function.body.iter().map(|body| (body, false)).collect();
            while let Some((stmt, is_deferred)) = pending.pop() {
                let replaces =
                    is_deferred && stmt.exprs(self.program).iter().any(|&expr| self.exprs.contains(expr));
                if replaces || matches!(stmt.kind, StmtKind::Try(_)) {
                    self.disposing.insert(id);
                }
                let is_deferred = is_deferred || matches!(stmt.kind, StmtKind::Defer(_));
                pending.extend(stmt.inner().into_iter().map(|inner| (inner, is_deferred)));
            }
        }
    }
}
