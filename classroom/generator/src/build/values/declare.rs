//! Chooses the palette, and declares records, unions and the functions that go with them.

use crate::build::Builder;
use crate::model::{Data, DataId, DataKind, FuncId, FunctionKind, Home, Role, Shape, Signature, Type, VarId};

/// A type in the palette has at most so many types within it, so that its values stay small.
const MAX_WITHIN: usize = 7;

impl Builder {
    pub(in crate::build) fn choose_palette(&mut self) {
        self.new_data(DataKind::Record, vec![Type::INT; 2], vec![vec![0, 1]]);
        self.new_data(DataKind::Union, vec![Type::PARAMETER], vec![vec![], vec![0]]);
        let element = self.one_of([Type::INT, Type::INT, Type::STRING]);
        self.palette = vec![Type::STRING, self.model.intern(Shape::Array(element))];
        let size = if self.model.config.fits_dos { self.rng.usize(3..6) } else { self.rng.usize(5..11) };
        while self.palette.len() < size {
            let ty = self.new_type();
            if !self.palette.contains(&ty) && self.model.within(ty).len() <= MAX_WITHIN {
                self.palette.push(ty);
            }
        }
    }

    /// What a new type is made of.
    fn ingredient(&mut self) -> Type {
        self.attempt(&[
            (10, &|this| this.pick(&this.palette.clone())),
            (7, &|this| Some(this.simple_type())),
            (1, &|this| this.reference_type(|_, _| true)),
        ])
    }

    fn ingredients(&mut self, count: std::ops::Range<usize>) -> Vec<Type> {
        (0..self.rng.usize(count)).map(|_| self.ingredient()).collect()
    }

    fn new_type(&mut self) -> Type {
        let shape = match self.rng.u8(..30) {
            0..=7 => Shape::Array(self.ingredient()),
            8..=10 => Shape::Tuple(self.ingredients(2..4)),
            11..=14 => {
                let fields = self.ingredients(1..4);
                Shape::Data(self.new_record(fields), None)
            }
            15..=19 => return self.new_union(),
            20 => Shape::Data(DataId::OPTION, Some(self.ingredient())),
            21 | 22 => Shape::Data(self.new_generic_data(), Some(self.ingredient())),
            23..=26 => Shape::Function(self.new_signature()),
            27 => Shape::Data(DataId::RANGE, None),
            _ => return Type::ANY,
        };
        self.model.intern(shape)
    }

    fn new_data(&mut self, kind: DataKind, fields: Vec<Type>, cases: Vec<Vec<usize>>) -> DataId {
        let is_generic = fields.contains(&Type::PARAMETER);
        self.model.data.push(Data {
            kind,
            is_generic,
            fields,
            cases,
            methods: Vec::new(),
            equal: None,
            less: None,
        });
        DataId(self.model.data.len() - 1)
    }

    fn new_record(&mut self, fields: Vec<Type>) -> DataId {
        let all = (0..fields.len()).collect();
        self.new_data(DataKind::Record, fields, vec![all])
    }

    /// Its cases share some fields. Half of the unions have a last case that contains the union.
    fn new_union(&mut self) -> Type {
        let fields = self.ingredients(1..4);
        let count = fields.len();
        let mut cases: Vec<Vec<usize>> =
            (0..self.rng.u8(1..3)).map(|_| (0..count).filter(|_| self.chance(40)).collect()).collect();
        cases.push((0..count).collect());
        let data = self.new_data(DataKind::Union, fields, cases);
        if self.rng.bool() {
            self.add_recursive_case(data, None)
        } else {
            self.model.intern(Shape::Data(data, None))
        }
    }

    fn add_recursive_case(&mut self, data: DataId, argument: Option<Type>) -> Type {
        let own = self.model.intern(Shape::Data(data, argument));
        let links = match self.rng.u8(..5) {
            0 => vec![self.model.intern(Shape::Array(own))],
            1 => vec![self.model.intern(Shape::Tuple(vec![own, Type::INT]))],
            2 => vec![own, own],
            _ => vec![own],
        };
        let first = self.model[data].fields.len();
        self.model[data].cases.push([0].into_iter().chain(first..first + links.len()).collect());
        self.model.add_fields(own, &links);
        own
    }

    /// Its first field is a `T`, and so is a union's second case.
    fn new_generic_data(&mut self) -> DataId {
        if self.rng.bool() {
            let second =
                if self.rng.bool() { self.model.intern(Shape::Array(Type::PARAMETER)) } else { Type::INT };
            return self.new_record(vec![Type::PARAMETER, second]);
        }
        let data = self.new_data(DataKind::Union, vec![Type::PARAMETER], vec![vec![], vec![0]]);
        self.add_recursive_case(data, Some(Type::PARAMETER));
        data
    }

    fn new_signature(&mut self) -> Signature {
        let mut parameters: Vec<_> = self.ingredients(0..3).into_iter().map(|ty| (ty, Home::Local)).collect();
        if self.chance(20) {
            parameters.push((self.pick(&self.palette.clone()).unwrap_or(Type::INT), Home::ByRef));
        }
        Signature { parameters, result: self.chance(85).then(|| self.ingredient()) }
    }

    /// One of the palette or, in a generic function, a type that is made of `T`.
    pub(in crate::build) fn value_type(&mut self) -> Type {
        if self.context.witness.is_some() && self.chance(60) {
            return self.open_type();
        }
        self.closed_value_type()
    }

    pub(in crate::build) fn closed_value_type(&mut self) -> Type {
        self.palette[self.rng.usize(..self.palette.len())]
    }

    fn open_type(&mut self) -> Type {
        let t = Type::PARAMETER;
        let shape = match self.rng.u8(..if self.model.config.fits_dos { 6 } else { 10 }) {
            0..=2 => return t,
            3..=5 => Shape::Array(t),
            6 => Shape::Tuple(vec![t, Type::INT]),
            7 => Shape::Function(Signature { parameters: vec![(t, Home::Local)], result: Some(t) }),
            _ => {
                let generic: Vec<DataId> =
                    (0..self.model.data.len()).map(DataId).filter(|&id| self.model[id].is_generic).collect();
                Shape::Data(self.pick(&generic).unwrap_or(DataId::OPTION), Some(t))
            }
        };
        self.model.intern(shape)
    }

    /// The methods of the records and unions, something to serve as each type of function, and generics.
    pub(in crate::build) fn declare_value_functions(&mut self) {
        for ty in self.palette.clone() {
            if let Some(signature) = self.model.signature(ty).cloned() {
                self.declare_servant(&signature);
            }
            if self.is_own_data(ty) {
                self.declare_members(ty);
            }
        }
        if self.model.features.extensions && !self.model.members.is_empty() {
            let method = self.any_function(FunctionKind::Static);
            self.make_member(method, Type::ENUM, Home::Local, Role::Ordinary);
        }
        if !self.model.config.fits_dos && self.chance(30) {
            self.declare_iterator();
        }
        for _ in 0..self.rng.u8(..if self.model.config.fits_dos { 2 } else { 3 }) {
            self.declare_generic();
        }
    }

    /// A record or a union of the program's, and not a generic one.
    pub(in crate::build) fn is_own_data(&self, ty: Type) -> bool {
        self.model.data(ty).is_some_and(|data| data != DataId::RANGE && !self.model[data].is_generic)
    }

    pub(in crate::build) fn parameters_of(&mut self, signature: &Signature) -> Vec<VarId> {
        signature.parameters.iter().map(|&(ty, home)| self.variable(ty, home)).collect()
    }

    fn declare_servant(&mut self, signature: &Signature) {
        let parameters = self.parameters_of(signature);
        let owners: Vec<Type> = self.palette.iter().copied().filter(|&ty| self.is_own_data(ty)).collect();
        match (self.rng.u8(..3), self.pick(&owners)) {
            (0, Some(owner)) => {
                let method = self.function(FunctionKind::Static, parameters, signature.result);
                self.make_member(method, owner, Home::Local, Role::Ordinary);
            }
            (1, _) if !self.own_classes().is_empty() => {
                let selector = self.function(FunctionKind::Selector, parameters, signature.result);
                self.methods(selector);
            }
            _ => _ = self.function(FunctionKind::Static, parameters, signature.result),
        }
    }

    pub(in crate::build) fn make_member(&mut self, function: FuncId, owner: Type, home: Home, role: Role) {
        let this = self.variable(owner, home);
        (self.model[this].is_receiver, self.model[this].is_fixed) = (true, home == Home::Local);
        self.model[function].parameters.insert(0, this);
        self.model[function].kind = FunctionKind::Member(role);
        if let Some(data) = self.model.data(owner) {
            self.model[data].methods.push(function);
        }
    }

    fn declare_members(&mut self, owner: Type) {
        let mutates = if self.model.is_union(owner) { 25 } else { 80 };
        for (home, percent) in [(Home::ByRef, mutates), (Home::Local, 30)] {
            if self.chance(percent) {
                let method = self.any_function(FunctionKind::Static);
                self.make_member(method, owner, home, Role::Ordinary);
            }
        }
        if !self.model.is_union(owner) && self.chance(25) {
            let method = self.function(FunctionKind::Static, Vec::new(), Some(Type::STRING));
            self.make_member(method, owner, Home::Local, Role::ToString);
        }
    }

    /// A record that is its own iterator. Its first field counts the passes.
    fn declare_iterator(&mut self) {
        let item = self.ingredient();
        let data = self.new_record(vec![Type::INT, item]);
        let own = self.model.intern(Shape::Data(data, None));
        self.palette.push(own);
        self.global(own);
        let option = self.model.intern(Shape::Data(DataId::OPTION, Some(item)));
        for (result, home, role) in [(own, Home::Local, Role::Iterator), (option, Home::ByRef, Role::Next)] {
            let method = self.function(FunctionKind::Static, Vec::new(), Some(result));
            self.make_member(method, own, home, role);
        }
    }

    fn declare_generic(&mut self) {
        let mut parameters = vec![self.variable(Type::PARAMETER, Home::Local)];
        for _ in 0..self.rng.u8(..3) {
            let (ty, home) = (self.open_type(), self.one_of([Home::Local, Home::Local, Home::ByRef]));
            parameters.push(self.variable(ty, home));
        }
        let result = self.chance(85).then(|| self.open_type());
        self.function(FunctionKind::Generic, parameters, result);
    }
}
