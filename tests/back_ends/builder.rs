//! Writes a program quad by quad, beside what it should print.

use oedc_quads::*;

pub(crate) struct Builder {
    pub program: Program,
    current: FuncId,
    pub input: &'static [u8],
    /// Each line of the output, and what it shows.
    pub lines: Vec<(String, String)>,
    pub errors: &'static str,
    pub status: u8,
    /// Asserts what the optimiser must have done.
    pub once_optimised: fn(&Program),
}

pub(crate) fn int(value: i64) -> Operand {
    Operand::int(value)
}

pub(crate) fn real(value: f64) -> Operand {
    Operand::Const(Const::double(value))
}

pub(crate) fn line(line: u32) -> Pos {
    Pos { file: FileId::from_u32(0), line, column: 1 }
}

impl Builder {
    /// Its quads go to `main`.
    pub(crate) fn new(target: Target) -> Builder {
        let mut program = Program::new(target);
        program.files.push("p.oed".into());
        let current = program.entry;
        let mut builder = Builder {
            program,
            current,
            input: b"",
            lines: Vec::new(),
            errors: "",
            status: 0,
            once_optimised: |_| {},
        };
        builder.define("main", &[], |_, _| Vec::new());
        builder
    }

    /// DOSBox cannot load an infinity or a NaN that it has stored.
    pub(crate) fn has_infinities(&self) -> bool {
        self.program.target.machine == Machine::Native
    }

    fn function(&mut self) -> &mut Function {
        &mut self.program.functions[self.current]
    }

    /// `body` gets the parameters, and gives the results.
    pub(crate) fn define(
        &mut self,
        name: &str,
        parameters: &[Type],
        body: impl FnOnce(&mut Self, &[LocalId]) -> Vec<Operand>,
    ) -> FuncId {
        let (locals, labels, quads) = Default::default();
        let (kind, start, end) = (FunctionKind::Static, line(1), line(1));
        let function = Function {
            name: name.into(),
            class: None,
            kind,
            parameters: Vec::new(),
            result: None,
            more_results: Vec::new(),
            is_rare: false,
            counting: None,
            locals,
            labels,
            quads,
            start,
            end,
        };
        let outer = std::mem::replace(&mut self.current, self.program.functions.push(function));
        let parameters: Vec<_> =
            parameters.iter().map(|&ty| self.local(LocalKind::Parameter, Storage::scalar(ty))).collect();
        for (number, from) in body(self, &parameters).into_iter().enumerate() {
            let result = self.local(LocalKind::Result, Storage::scalar(self.type_of(from)));
            self.set(Place::Local(result), from);
            if number == 0 {
                self.function().result = Some(result)
            } else {
                self.function().more_results.push(result)
            }
        }
        self.function().parameters = parameters;
        std::mem::replace(&mut self.current, outer)
    }

    pub(crate) fn structure(
        &mut self,
        name: &str,
        members: &[Type],
        has_tail: bool,
    ) -> (Type, Vec<MemberId>) {
        let owner = self.program.structs.next_key();
        let member = |(n, &ty)| self.program.members.push(Member { name: format!("m{n}"), owner, ty });
        let members: Vec<_> = members.iter().enumerate().map(member).collect();
        self.program.structs.push(Struct {
            name: name.into(),
            members: members.clone(),
            has_tail,
            keeps_count: false,
            meaning: Meaning::Plain,
        });
        (owner.into(), members)
    }

    pub(crate) fn type_of(&self, operand: Operand) -> Type {
        self.program.type_of(&self.program.functions[self.current], operand)
    }

    fn local(&mut self, kind: LocalKind, storage: Storage) -> LocalId {
        self.function().locals.push(Local { name: "v".into(), kind, storage, scope: None })
    }

    pub(crate) fn temporary(&mut self, ty: Type) -> LocalId {
        self.function().new_temporary(ty)
    }

    pub(crate) fn variable(&mut self, ty: Type, length: Option<u32>) -> LocalId {
        let variable = self.local(LocalKind::Variable, Storage { ty, length });
        self.emit(Op::Clear(variable));
        variable
    }

    pub(crate) fn emit(&mut self, op: Op) {
        self.function().quads.push(Quad { op, pos: line(1) });
    }

    pub(crate) fn label(&mut self) -> Label {
        self.function().labels.push(None)
    }

    pub(crate) fn set(&mut self, to: Place, from: impl Into<Operand>) {
        self.emit(Op::Copy { from: from.into(), to });
    }

    pub(crate) fn compute(&mut self, ty: Type, op: impl FnOnce(LocalId) -> Op) -> LocalId {
        let to = self.temporary(ty);
        self.emit(op(to));
        to
    }

    pub(crate) fn binary(
        &mut self,
        op: BinaryOp,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Operand {
        let (left, right) = (left.into(), right.into());
        self.compute(self.type_of(left), |to| Op::Binary { op, left, right, to }).into()
    }

    pub(crate) fn convert(&mut self, from: impl Into<Operand>, ty: Type) -> LocalId {
        self.compute(ty, |to| Op::Convert { from: from.into(), to })
    }

    pub(crate) fn index(&mut self, base: Operand, index: Operand) -> LocalId {
        self.compute(self.type_of(base), |to| Op::Index { base, index, to })
    }

    pub(crate) fn string(&mut self, text: &str) -> Operand {
        Operand::Const(Const::String(self.program.strings.push(text.into())))
    }

    pub(crate) fn call(&mut self, id: FuncId, arguments: &[Operand]) -> Vec<Operand> {
        let callee = &self.program.functions[id];
        let types: Vec<_> = callee.results().map(|result| callee.local_type(result)).collect();
        self.invoke(Callee::Direct(id), arguments, types)
    }

    pub(crate) fn library(&mut self, function: Library, arguments: &[Operand]) -> Vec<Operand> {
        self.invoke(Callee::Library(function), arguments, function.result().into_iter().collect())
    }

    fn invoke(&mut self, callee: Callee, arguments: &[Operand], types: Vec<Type>) -> Vec<Operand> {
        let results: Vec<_> = types.into_iter().map(|ty| self.temporary(ty)).collect();
        let (result, more_results) = (results.first().copied(), results.iter().skip(1).copied().collect());
        self.emit(Op::Call(Call { callee, arguments: arguments.into(), result, more_results }));
        results.into_iter().map(Operand::from).collect()
    }

    pub(crate) fn unless(
        &mut self,
        left: impl Into<Operand>,
        comparison: Comparison,
        right: Operand,
        body: impl FnOnce(&mut Self),
    ) {
        let after = self.label();
        self.emit(Op::Branch(Condition::Compare(comparison, left.into(), right), after));
        body(self);
        self.emit(Op::Label(after));
    }

    /// `for (i = first; !(i end bound); i += step)`.
    pub(crate) fn count(
        &mut self,
        first: Operand,
        (end, bound): (Comparison, Operand),
        step: i64,
        body: impl FnOnce(&mut Self, Operand),
    ) {
        let (counter, top) = (self.variable(Type::INT, None), self.label());
        self.set(Place::Local(counter), first);
        self.emit(Op::Label(top));
        self.unless(counter, end, bound, |b| {
            body(b, counter.into());
            let next = b.binary(BinaryOp::Add, counter, int(step));
            b.set(Place::Local(counter), next);
            b.emit(Op::Jump(top));
        });
    }

    /// Runs `body` on each constant, as read from memory, where no optimiser sees it.
    pub(crate) fn for_each(&mut self, constants: &[Const], body: impl FnOnce(&mut Self, Operand)) {
        let array =
            Operand::Address(Place::Local(self.variable(constants[0].ty(), Some(constants.len() as u32))));
        for (index, &constant) in (0..).zip(constants) {
            let cell = self.index(array, int(index));
            self.set(Place::Deref(cell), Operand::Const(constant));
        }
        self.count(int(0), (Comparison::GreaterOrEqual, int(constants.len() as i64)), 1, |b, index| {
            let cell = b.index(array, index);
            body(b, Operand::Read(Place::Deref(cell)));
        });
    }

    /// Prints a value on a line, as [`Builder::expect`] spells it.
    pub(crate) fn print(&mut self, value: impl Into<Operand>) {
        let value = value.into();
        match self.type_of(value).repr() {
            Repr::Double => _ = self.library(Library::WriteRealFixed, &[value, int(3)]),
            Repr::Long => {
                let copy = Place::Local(self.variable(Type::LONG, None));
                self.set(copy, value);
                let bytes = self.convert(Operand::Address(copy), Type::STRING);
                self.count(int(7), (Comparison::Less, int(0)), -1, |b, index| {
                    let byte = b.index(bytes.into(), index);
                    let number = b.convert(Operand::Read(Place::Deref(byte)), Type::INT);
                    b.library(Library::WriteInteger, &[number.into()]);
                    b.library(Library::WriteChar, &[Operand::Const(Const::Char(b' '))]);
                });
            }
            _ => {
                let number = self.convert(value, Type::INT);
                self.library(Library::WriteInteger, &[number.into()]);
            }
        }
        self.end_line();
    }

    pub(crate) fn end_line(&mut self) {
        self.library(Library::WriteChar, &[Operand::Const(Const::Char(b'\n'))]);
    }

    pub(crate) fn expect(&mut self, value: Const, subject: impl ToString) {
        let text = match value {
            Const::Double(bits) => format!("{:.3}", f64::from_bits(bits)),
            Const::Long(value) => value.to_be_bytes().map(|byte| format!("{byte} ")).concat(),
            Const::Int(value) => value.to_string(),
            _ => return self.expect(arith::convert(IntBits::B16, value, Repr::Int).unwrap(), subject),
        };
        self.lines.push((text, subject.to_string()));
    }

    /// Prints a value, which should be this one.
    #[track_caller]
    pub(crate) fn show(&mut self, value: impl Into<Operand>, expected: Const) {
        self.print(value);
        self.expect(expected, std::panic::Location::caller());
    }

    /// Prints a run of bytes, which should be this line.
    pub(crate) fn show_bytes(&mut self, bytes: Operand, count: Operand, expected: &str) {
        self.library(Library::WriteBytes, &[bytes, count]);
        self.end_line();
        self.lines.extend(expected.split('\n').map(|line| (line.into(), format!("the bytes {expected:?}"))));
    }
}
