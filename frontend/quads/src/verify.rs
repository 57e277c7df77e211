//! Checks that a program keeps the rules that back ends rely on.
//!
//! It makes one pass over each function. Debug builds run it after lowering and after the optimiser, so a
//! faulty pass is caught here, and not as wrong output from one back end.

use cranelift_entity::SecondaryMap;

use crate::{
    Base, BinaryOp, Call, Callee, Check, Comparison, Condition, Const, Detail, Failure, Function, Label,
    LocalId, LocalKind, Op, Operand, Place, Program, RefType, Repr, Type, UnaryOp,
};

type Verdict<T = ()> = Result<T, &'static str>;

/// Describes the first broken rule. Any such rule is a fault in the compiler, not in its input.
pub fn verify(program: &Program) -> Result<(), String> {
    let entry = &program.functions[program.entry];
    if !entry.parameters.is_empty() || entry.result.is_some() {
        return Err("the entry takes or returns a value".into());
    }
    verify_structs(program)?;
    for (id, function) in &program.functions {
        verify_signature(function).map_err(|rule| format!("{}: {rule}", program.qualified_name(id)))?;
        let mut verifier = Verifier::new(program, function);
        for (index, quad) in function.quads.iter().enumerate() {
            verifier.quad(&quad.op).map_err(|rule| {
                format!("{}, quad {index}: {rule}: {:?}", program.qualified_name(id), quad.op)
            })?;
        }
    }
    Ok(())
}

fn verify_structs(program: &Program) -> Result<(), String> {
    let mut is_complete = SecondaryMap::new();
    for id in program.structs_inside_out() {
        let declared = &program.structs[id];
        let is_sound = declared.members.iter().all(|&member| {
            let member = &program.members[member];
            member.owner == id && member.ty.as_struct().is_none_or(|inner| is_complete[inner])
        });
        if !is_sound {
            return Err(format!(
                "{}: a member is another's, has a tail, or contains its owner",
                declared.name
            ));
        }
        is_complete[id] = !declared.has_tail;
    }
    Ok(())
}

fn verify_signature(function: &Function) -> Verdict {
    require(function.result.is_some() || function.more_results.is_empty(), "more results follow a first")?;
    let mut passed = function.parameters.iter().copied().chain(function.results());
    require(passed.all(|local| !function.locals[local].storage.is_aggregate()), "only scalars are passed")
}

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    definitions: SecondaryMap<Label, u32>,
    writes: SecondaryMap<LocalId, u32>,
    /// Whether a quad seen so far, or the caller, has written the local.
    written: SecondaryMap<LocalId, bool>,
}

impl<'a> Verifier<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let (mut definitions, mut writes) = (SecondaryMap::new(), SecondaryMap::new());
        for quad in &function.quads {
            if let Op::Label(label) = quad.op {
                definitions[label] += 1;
            }
            quad.op.written_locals().for_each(|local| writes[local] += 1);
        }
        let mut written = SecondaryMap::new();
        for &parameter in &function.parameters {
            written[parameter] = true;
        }
        Verifier { program, function, definitions, writes, written }
    }

    fn quad(&mut self, op: &Op) -> Verdict {
        require(op.targets().all(|label| self.definitions[label] == 1), "a label is defined once")?;
        let mut operands = Ok(());
        op.for_each_operand(|operand| operands = operands.and(self.operand(operand)));
        operands?;
        self.types(op)?;
        op.written_locals().for_each(|local| self.written[local] = true);
        Ok(())
    }

    fn operand(&self, operand: Operand) -> Verdict {
        if let Operand::Const(Const::Text(..)) = operand {
            return require(self.program.text_tail().is_some(), "texts have a layout");
        }
        let Some(place) = operand.place() else { return Ok(()) };
        self.place(place)?;
        match operand {
            _ if place.local().is_some_and(|local| self.ty(local).repr() == Repr::Struct) => Ok(()),
            Operand::Address(Place::Local(local)) => require(
                self.function.locals[local].kind != LocalKind::Temporary,
                "a temporary has no address",
            ),
            Operand::Read(_) if self.program.storage_of(self.function, place).is_array() => {
                Err("an array is not read whole")
            }
            _ => require(
                place.local().is_none_or(|local| self.written[local] || self.writes[local] > 1),
                "a local's only definition precedes its uses",
            ),
        }
    }

    fn place(&self, place: Place) -> Verdict {
        let repr = |local| self.function.local_type(local).repr();
        match place {
            Place::Local(_) | Place::Static(_) => Ok(()),
            Place::Field(object, _) => require(repr(object) == Repr::Object, "a field is an object's"),
            Place::Deref(pointer) => require(repr(pointer) == Repr::Pointer, "only a pointer is followed"),
            Place::Member(base, member) => {
                let (storage, owner) =
                    (self.function.locals[base].storage, self.program.members[member].owner);
                let fits =
                    storage.ty.base == Base::Struct(owner) && storage.ty.depth <= 1 && !storage.is_array();
                require(fits, "a member is its own struct's")
            }
        }
    }

    fn ty(&self, operand: impl Into<Operand>) -> Type {
        self.program.type_of(self.function, operand.into())
    }

    fn is(&self, operand: impl Into<Operand>, allowed: &[Repr]) -> Verdict {
        require(allowed.contains(&self.ty(operand).repr()), "an operand has the wrong type")
    }

    fn alike(&self, left: impl Into<Operand>, right: impl Into<Operand>) -> Verdict {
        let ty = self.ty(left);
        require(ty.repr() != Repr::Struct, "a struct is not read whole")?;
        require(ty.is_like(self.ty(right)), "the types differ")
    }

    fn types(&self, op: &Op) -> Verdict {
        use Repr::{Double, Int, Long, Object, Pointer, Vector};
        match *op {
            Op::Label(_) | Op::Jump(_) | Op::Return | Op::Clear(_) => Ok(()),
            Op::Touch(place) => self.place(place),
            Op::Branch(condition, _) => self.condition(condition),
            Op::Switch { index, .. } => self.is(index, &[Int]),
            Op::Call(ref call) => self.call(call),
            Op::Copy { from, to } => {
                self.place(to)?;
                require(!self.program.storage_of(self.function, to).is_array(), "an array is not assigned")?;
                self.alike(from, Operand::Read(to))
            }
            Op::Unary { op, operand, to } => {
                self.is(
                    to,
                    if op == UnaryOp::Negate { &[Int, Long, Double, Vector] } else { &[Int, Long, Vector] },
                )?;
                self.alike(operand, to)
            }
            Op::Binary { op, left, right, to } => {
                let is_real = matches!(self.ty(to).base, Base::Double | Base::DoubleVector);
                require(!is_real || BinaryOp::on_doubles(op, 1.0, 1.0).is_some(), "an `int` operator")?;
                self.is(to, &[Int, Long, Double, Vector]).and(self.alike(left, to)).and(self.alike(right, to))
            }
            Op::Convert { from, to } => {
                let family = |ty: Type| (ty.depth > 0, ty.as_reference().is_some());
                require(
                    [from, to.into()].iter().all(|&x| self.ty(x).repr() != Repr::Struct),
                    "a struct is not converted",
                )?;
                require(family(self.ty(from)) == family(self.ty(to)), "no such conversion")
            }
            Op::Select { ref condition, then, otherwise, to } => {
                self.condition(**condition).and(self.alike(then, to)).and(self.alike(otherwise, to))
            }
            Op::Intrinsic { op, ref operands, .. } => {
                require(operands.len() == op.arity(), "the number of operands")?;
                if let [.., left, right] = operands[..] { self.alike(left, right) } else { Ok(()) }
            }
            Op::Index { base, index, to } => {
                self.is(base, &[Pointer]).and(self.is(index, &[Int, Long])).and(self.alike(base, to))
            }
            Op::Distance { left, right, to } => {
                self.is(left, &[Pointer]).and(self.alike(left, right)).and(self.is(to, &[Int]))
            }
            Op::Dot { object, field, to } => {
                require(self.ty(to) == self.program.fields[field].storage.ty.pointer(), "the field's type")?;
                self.is(object, &[Object])
            }
            Op::ClassOf { object, to } => self.is(object, REFERENCES).and(self.is(to, &[Int])),
            Op::Identity { of, to } => {
                self.is(of, &[Pointer, Object, Repr::Interface]).and(self.is(to, &[Int]))
            }
            Op::Lookup { index, to, .. } => self.is(index, &[Int]).and(self.is(to, &[Int])),
            Op::New { count, to } => self.is(count, &[Int]).and(self.is(to, &[Pointer])),
            Op::Extent { pointer, to } => {
                self.is(pointer, &[Pointer]).and(self.is(to, &[Int]))?;
                require(self.program.keeps_count(self.ty(pointer).pointee()), "the block keeps its count")
            }
            Op::Move { from, to, count } => {
                self.is(from, &[Pointer]).and(self.alike(from, to)).and(self.is(count, &[Int]))
            }
            Op::Delete(pointer) => self.is(pointer, &[Pointer]),
            Op::Destroy { object, .. } => self.is(object, REFERENCES),
            Op::Allocate { class, to } => {
                require(self.program.classes[class].instantiated, "the class is marked as instantiated")?;
                self.is(to, &[Object])
            }
            Op::Free { object, .. } => self.is(object, &[Object]),
            Op::Check(Check::NotNil(object) | Check::Downcast(object, _)) => self.is(object, REFERENCES),
            Op::Check(Check::NotNull(pointer)) => self.is(pointer, &[Pointer]),
            Op::Check(Check::Divisor(number)) => self.is(number, &[Int, Long]),
            Op::Check(Check::ArraySize(number)) => self.is(number, &[Int]),
            Op::Check(Check::Bounds { index, length }) => self.is(index, &[Int]).and(self.is(length, &[Int])),
            Op::Fail(ref failure) => self.failure(failure),
            Op::Check(Check::MissingReturn) => Ok(()),
        }
    }

    fn failure(&self, failure: &Failure) -> Verdict {
        failure.site.map_or(Ok(()), |site| self.is(site, &[Repr::Int]))?;
        match failure.detail {
            Detail::None => Ok(()),
            Detail::Text { bytes, length } => require(self.ty(bytes) == Type::STRING, "a text is of `char`s")
                .and(self.is(length, &[Repr::Int])),
            Detail::Index { index, length } => self.is(index, &[Repr::Int]).and(self.alike(index, length)),
        }
    }

    fn condition(&self, condition: Condition) -> Verdict {
        match condition {
            Condition::Compare(comparison, left, right) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                require(is_equality || self.ty(left).as_reference().is_none(), "references have no order")?;
                self.alike(left, right)
            }
            Condition::True(operand) => self.is(operand, &[Repr::Bool]),
            Condition::InstanceOf(object, _) => self.is(object, REFERENCES),
        }
    }

    fn call(&self, call: &Call) -> Verdict {
        let (parameters, results): (Vec<Type>, Vec<Type>) = match call.callee {
            Callee::Direct(callee) => {
                let callee = self.program.functions.get(callee).ok_or("the callee exists")?;
                let parameters = callee.parameters.iter().map(|&local| callee.local_type(local));
                (parameters.collect(), callee.results().map(|local| callee.local_type(local)).collect())
            }
            Callee::Thread(callee) => {
                let callee = self.program.functions.get(callee).ok_or("the callee exists")?;
                require(self.program.threads.is_some(), "a program that starts a thread says so")?;
                require(callee.parameters.len() == 2 && callee.result.is_none(), "a thread's signature")?;
                (callee.parameters.iter().map(|&local| callee.local_type(local)).collect(), vec![Type::LONG])
            }
            Callee::Virtual(receiver, selector) => {
                let selector = &self.program.selectors[selector];
                let parameters = selector.parameters.iter().map(|parameter| parameter.ty);
                (
                    std::iter::once(RefType::into(receiver)).chain(parameters).collect(),
                    selector.results().collect(),
                )
            }
            Callee::Library(function) => (
                function.parameters().iter().map(|&(_, ty)| ty).collect(),
                function.result().into_iter().collect(),
            ),
            Callee::Extern(id) => {
                let function = self.program.externs.get(id).ok_or("the callee exists")?;
                (function.parameters.iter().map(|p| p.ty).collect(), function.result.into_iter().collect())
            }
        };
        require(parameters.len() == call.arguments.len(), "one argument for each parameter")?;
        let mut pairs = parameters.iter().zip(&call.arguments);
        require(pairs.all(|(ty, &argument)| ty.is_like(self.ty(argument))), "an argument's type")?;
        require(call.result.is_some() || call.more_results.is_empty(), "more results follow a first")?;
        require(results.len() == call.results().count(), "a call has as many results as its callee")?;
        require(results.iter().zip(call.results()).all(|(ty, to)| ty.is_like(self.ty(to))), "a result's type")
    }
}

const REFERENCES: &[Repr] = &[Repr::Object, Repr::Interface];
