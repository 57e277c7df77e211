//! Chooses the types, fields, globals and signatures, before any code is built.

use super::{Builder, SHORT_ARRAY};
use crate::Dialect;
use crate::model::{
    Base, ClassId, FuncId, Function, FunctionKind, Home, Interface, InterfaceId, Symbol, Type, VarId,
    Variable,
};
use crate::syntax::{Binary, Declaration, Style};

fn uninitialised(variable: VarId) -> Declaration {
    Declaration { variable, initialiser: None, style: Style::Plain }
}

impl Builder {
    pub(super) fn declare(&mut self) {
        if self.is_modern() && self.chance(50) {
            let mut values = [0, 1, 2, 3, 4, -7, 100, self.model.max_int()];
            self.rng.shuffle(&mut values);
            self.model.members = values[..self.rng.usize(1..6)].to_vec();
        }
        if self.model.features.exceptions {
            self.predefine_exception();
        }
        if !self.is(Dialect::Edsger) && self.chance(90) {
            self.hierarchy();
        }
        if self.is(Dialect::Values) {
            self.choose_palette();
        }
        self.globals();
        for class in self.own_classes() {
            self.fields(class);
            self.constructor_and_destructor(class);
        }
        if self.chance(40) {
            self.overloads();
        }
        if self.is_modern() && self.chance(50) {
            self.multimethods();
        }
        let mut count = self.rng.u8(3..6) * self.scale;
        if self.is(Dialect::Values) {
            self.declare_value_functions();
            count -= 2;
        }
        if self.model.features.operators {
            self.declare_operators();
        }
        if self.model.features.labels && self.chance(40) {
            self.declare_namesakes();
        }
        for _ in 0..count {
            if self.own_classes().is_empty() || self.chance(50) {
                self.static_function();
            } else {
                let selector = self.any_function(FunctionKind::Selector);
                self.methods(selector);
            }
        }
        if self.model.features.labels {
            self.declare_defaults();
        }
        self.model.main = self.function(FunctionKind::Static, Vec::new(), None);
    }

    pub(super) fn function(
        &mut self,
        kind: FunctionKind,
        parameters: Vec<VarId>,
        result: Option<Type>,
    ) -> FuncId {
        for &parameter in &parameters {
            // The language makes these `final`, and a `T` may turn out to be one.
            let Variable { ty, home, .. } = self.model[parameter];
            self.model[parameter].is_fixed |=
                home == Home::Local && (ty == Type::PARAMETER || self.model.is_aggregate(ty));
        }
        let family = FuncId(self.model.functions.len());
        let body = (kind != FunctionKind::Selector).then(Vec::new);
        let function = Function {
            kind,
            family,
            name: family,
            symbol: None,
            parameters,
            result,
            is_recursive: false,
            descent: None,
            captures: Vec::new(),
            surely_captures: false,
            body,
        };
        self.model.functions.push(function);
        if let FunctionKind::Method(class)
        | FunctionKind::Constructor(class)
        | FunctionKind::Destructor(class) = kind
        {
            self.model[class].functions.push(family);
        }
        family
    }

    /// A function with a random signature. A few have more parameters than fit in registers.
    pub(super) fn any_function(&mut self, kind: FunctionKind) -> FuncId {
        let count = if self.chance(4) { 9 } else { self.rng.usize(..4) };
        let parameters = (0..count).map(|_| self.parameter()).collect();
        let result = self.chance(80).then(|| self.any_type());
        self.function(kind, parameters, result)
    }

    fn parameter(&mut self) -> VarId {
        // There is always a global of these types to pass by reference.
        let types: Vec<Type> =
            self.writable_variables().iter().map(|&global| self.model[global].ty).collect();
        match self.pick(&types).filter(|_| self.chance(25)) {
            Some(ty) => self.variable(ty, Home::ByRef),
            None => self.any_variable(Home::Local, false),
        }
    }

    fn hierarchy(&mut self) {
        let most = match (self.model.config.fits_dos, self.is(Dialect::Values)) {
            (true, true) => 2,
            (false, false) => 7,
            _ => 5,
        };
        if self.model.features.several_parents {
            self.lattice();
        } else {
            for _ in 0..self.rng.usize(1..=most) {
                let count = self.model.classes.len();
                let parent = (count > 0 && self.chance(85)).then(|| ClassId(self.rng.usize(..count)));
                self.new_class(parent.into_iter().collect());
            }
        }
        for count in 0..self.rng.usize(..4) {
            let extends = (0..count).filter(|_| self.chance(40)).map(InterfaceId).collect();
            self.model.interfaces.push(Interface { extends, methods: Vec::new() });
            let classes = self.own_classes();
            let certain = classes[self.rng.usize(..classes.len())];
            for class in classes {
                if class == certain || self.chance(20) {
                    self.model[class].interfaces.push(InterfaceId(count));
                }
            }
        }
    }

    /// Each concrete class has a fixed global, so that an object of any type is always at hand.
    fn globals(&mut self) {
        for ty in [Type::INT, Type::DOUBLE] {
            let array = self.global(ty);
            self.model[array].length = Some(self.long_array);
            self.global(ty);
        }
        let text = self.global(Type::CHAR);
        self.model[text].length = Some(2 * SHORT_ARRAY);
        for class in self.concrete_classes() {
            let object = self.global(Type::class(class));
            self.model[object].is_fixed = true;
        }
        for ty in self.palette.clone() {
            self.global(ty);
        }
        for _ in 0..self.rng.u8(1..4) {
            let ty = self.any_type();
            self.global(ty);
        }
    }

    pub(super) fn global(&mut self, ty: Type) -> VarId {
        let variable = self.variable(ty, Home::Global);
        self.model.globals.push(uninitialised(variable));
        self.context.variables.push(variable);
        variable
    }

    /// Those that the program declares.
    pub(super) fn own_classes(&self) -> Vec<ClassId> {
        self.model.class_ids().filter(|&class| self.model.exception() != Some(class)).collect()
    }

    pub(super) fn concrete_classes(&self) -> Vec<ClassId> {
        self.model.class_ids().filter(|&class| !self.model[class].is_abstract).collect()
    }

    fn fields(&mut self, class: ClassId) {
        // With several parents, a name may also be shared with a class that is no ancestor.
        let others: Vec<ClassId> = match self.model.features.several_parents {
            true => (0..class.0).map(ClassId).collect(),
            false => self.model[class].parents.clone(),
        };
        let inherited: Vec<VarId> =
            others.into_iter().flat_map(|other| self.model.visible_fields(other)).collect();
        for index in 0..self.rng.u8(1..4) {
            let field = self.any_variable(Home::Field(class), true);
            if let Some(hidden) = self.pick(&inherited).filter(|_| index == 0 && self.chance(25)) {
                self.model[field].name = self.model[hidden].name;
            }
            self.model[class].fields.push(uninitialised(field));
        }
        // So big that the allocator asks the system for each object, and gives it back.
        if !self.model.config.fits_dos && self.chance(10) {
            let field = self.variable(Type::DOUBLE, Home::Field(class));
            self.model[field].length = Some(self.rng.i64(20_000..=self.model.max_int().min(70_000)) as usize);
            let position = self.rng.usize(..=self.model[class].fields.len());
            self.model[class].fields.insert(position, uninitialised(field));
        }
    }

    fn constructor_and_destructor(&mut self, class: ClassId) {
        if !self.model[class].is_abstract || self.is_modern() {
            let types: Vec<Type> = (0..self.rng.u8(..3)).map(|_| self.simple_type()).collect();
            let parameters = types.into_iter().map(|ty| self.variable(ty, Home::Local)).collect();
            self.function(FunctionKind::Constructor(class), parameters, None);
        }
        if self.chance(40) {
            self.function(FunctionKind::Destructor(class), Vec::new(), None);
        }
    }

    fn static_function(&mut self) {
        let function = self.any_function(FunctionKind::Static);
        if self.chance(40) {
            let depth = self.variable(Type::INT, Home::Local);
            self.model[depth].is_fixed = true;
            self.model[function].parameters.insert(0, depth);
            self.model[function].is_recursive = true;
        }
    }

    /// The declarations of a selector, down the hierarchy.
    pub(super) fn methods(&mut self, selector: FuncId) {
        // The more classes share a method, the harder it is for the optimiser to bind its calls.
        let owners: Vec<Type> =
            (0..3).filter_map(|_| self.reference_type(|model, ty| !model.is_predefined(ty))).collect();
        let heirs = |&owner: &Type| {
            self.model.class_ids().filter(|&class| self.model.is_subtype(Type::class(class), owner)).count()
        };
        let owner = owners.into_iter().max_by_key(heirs).expect("there are classes");
        if let Base::Interface(interface) = owner.base {
            self.model[interface].methods.push(selector);
        }
        for class in self.model.class_ids() {
            if !self.model.is_subtype(Type::class(class), owner) {
                continue;
            }
            let (inherited, is_abstract) =
                (self.model.method(class, selector), self.model[class].is_abstract);
            let rivals = self.model.rivals(class, selector);
            let wide = self.narrowest_result(selector, &rivals);
            let is_owed = inherited.is_none_or(|method| {
                (self.model[method].body.is_none() && !is_abstract) || self.model[method].result != wide
            });
            if is_owed || self.chance(self.zeal_to_override(class)) {
                let method = self.relative(FunctionKind::Method(class), selector, None);
                let narrow = wide.and_then(|wide| self.covariant_result(selector, wide));
                self.model[method].result = self.if_modern().and(narrow).or(wide);
                let is_first = rivals.is_empty() && self.model.features.several_parents;
                if is_abstract && (owner == Type::class(class) || is_first) {
                    self.model[method].body = None;
                }
            }
        }
    }

    fn narrowest_result(&self, selector: FuncId, methods: &[FuncId]) -> Option<Type> {
        let results = methods.iter().filter_map(|&method| self.model[method].result);
        let narrower = |one, other| if self.model.is_subtype(other, one) { other } else { one };
        Some(results.fold(self.model[selector].result?, narrower))
    }

    /// With several parents, the results of a family form a chain, so that any of them can be overridden together.
    fn covariant_result(&mut self, selector: FuncId, wide: Type) -> Option<Type> {
        self.reference_type(|model, ty| {
            let mut results = model
                .functions
                .iter()
                .filter(|other| other.family == selector)
                .flat_map(|other| other.result);
            let is_in_chain = results.all(|other| model.is_subtype(ty, other) || model.is_subtype(other, ty));
            model.is_subtype(ty, wide) && (is_in_chain || !model.features.several_parents)
        })
    }

    /// Another function of a family, with the parameters of its first unless others are given.
    fn relative(&mut self, kind: FunctionKind, family: FuncId, types: Option<&[Type]>) -> FuncId {
        let mut parameters = Vec::new();
        for (index, original) in self.model[family].parameters.clone().into_iter().enumerate() {
            let original = self.model[original];
            parameters.push(self.variable(types.map_or(original.ty, |types| types[index]), original.home));
        }
        let function = self.function(kind, parameters, self.model[family].result);
        self.model[function].family = family;
        self.model[function].symbol = self.model[family].symbol;
        function
    }

    /// Functions of one name that return an `int`, one for each different list of types.
    fn family(&mut self, kind: FunctionKind, lists: &[Vec<Type>]) -> FuncId {
        let parameters = lists[0].iter().map(|&ty| self.variable(ty, Home::Local)).collect();
        let family = self.function(kind, parameters, Some(Type::INT));
        for (index, types) in lists.iter().enumerate().skip(1) {
            if !lists[..index].contains(types) {
                self.relative(kind, family, Some(types));
            }
        }
        family
    }

    pub(super) fn overload_type(&mut self) -> Type {
        self.reference_type(|_, _| true).filter(|_| self.chance(60)).unwrap_or_else(|| self.simple_type())
    }

    fn overloads(&mut self) {
        let arity = self.rng.usize(1..3);
        let lists: Vec<Vec<Type>> =
            (0..4).map(|_| (0..arity).map(|_| self.overload_type()).collect()).collect();
        self.family(FunctionKind::Overload, &lists);
    }

    /// Random methods, and then those that it takes to settle every tuple of classes.
    fn multimethods(&mut self) -> Option<()> {
        let arity = self.rng.usize(1..3);
        let roots: Vec<Type> = (0..arity).map(|_| self.reference_type(|_, _| true)).collect::<Option<_>>()?;
        let mut lists = vec![roots.clone()];
        for _ in 0..3 {
            let below = |&root: &Type| self.reference_type(|model, ty| model.is_subtype(ty, root));
            lists.push(roots.iter().map(below).collect::<Option<_>>()?);
        }
        let family = self.family(FunctionKind::Multi, &lists);
        if arity == 2 && self.model.features.operators && !self.model.is_predefined(roots[0]) {
            for method in &mut self.model.functions[family.0..] {
                method.symbol = Some(Symbol::Overloaded(Binary::Multiply));
            }
        }
        let mut tuples = vec![Vec::new()];
        for &root in &roots {
            let classes = self.concrete_classes().into_iter().map(Type::class);
            let classes = classes.filter(|&class| self.model.is_subtype(class, root));
            tuples = classes
                .flat_map(|class| tuples.iter().map(move |tuple| [&tuple[..], &[class]].concat()))
                .collect();
        }
        while let Some(tuple) = tuples.iter().find(|tuple| self.model.select(family, tuple, false).is_none())
        {
            self.relative(FunctionKind::Multi, family, Some(tuple));
        }
        Some(())
    }
}
