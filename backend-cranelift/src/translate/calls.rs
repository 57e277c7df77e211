//! Calls: direct, virtual, and of the library.

use cranelift_codegen::ir::{self, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, Value};
use cranelift_frontend::FunctionBuilder;
use oedc_quads::{Call, Callee, Function, Library, LocalId, Op, Operand, Place, Repr, Type};
use oedc_runtime::abi::Routine;

use super::places::is_near;
use super::{Translator, WORD};
use crate::compile::Unit;
use crate::image::Symbol;

/// How many arguments of each kind travel in registers on x86-64.
const WORD_REGISTERS: usize = 6;
const REAL_REGISTERS: usize = 8;

/// The C convention, by which the runtime is called.
pub(super) fn signature(
    unit: &Unit,
    parameters: impl IntoIterator<Item = ir::Type>,
    result: Option<ir::Type>,
) -> Signature {
    Signature {
        params: parameters.into_iter().map(AbiParam::new).collect(),
        returns: result.into_iter().map(AbiParam::new).collect(),
        call_conv: unit.isa.default_call_conv(),
    }
}

pub(super) fn import_function(
    unit: &Unit,
    builder: &mut FunctionBuilder,
    symbol: Symbol,
    signature: Signature,
) -> ir::FuncRef {
    let name = ExternalName::User(builder.func.declare_imported_user_function(symbol.to_cranelift()));
    let signature = builder.import_signature(signature);
    builder.import_function(ExtFuncData {
        name,
        signature,
        colocated: is_near(unit, symbol),
        patchable: false,
    })
}

impl Translator<'_> {
    pub(super) fn signature_of(&self, function: &Function) -> Signature {
        let parameters =
            function.parameters.iter().map(|&local| self.machine_type(function.local_type(local)));
        self.own_signature(parameters, function.results().map(|result| function.local_type(result)))
    }

    pub(super) fn signature_for(&self, arguments: &[Value], result: Option<ir::Type>) -> Signature {
        signature(self.unit, arguments.iter().map(|&argument| self.type_of(argument)), result)
    }

    pub(super) fn call(&mut self, call: &Call) {
        let result = match call.callee {
            Callee::Library(function) => self.call_library(function, &call.arguments),
            Callee::Extern(function) => self.call_c(function, &call.arguments),
            Callee::Thread(function) => self.start_thread(function, &call.arguments),
            Callee::Direct(_) | Callee::Virtual(..) => return self.call_own(call),
        };
        call.result.zip(result).into_iter().for_each(|(to, value)| self.assign(to, value));
    }

    fn call_own(&mut self, call: &Call) {
        let is_last = self.can_replace_frame(call);
        let mut arguments: Vec<_> = call.arguments.iter().map(|&argument| self.read(argument)).collect();
        let area = self.result_area_for(call);
        let made = match call.callee {
            Callee::Library(_) | Callee::Extern(_) | Callee::Thread(_) => unreachable!("it is no plain call"),
            Callee::Direct(id) if self.rare_calls.binary_search(&(self.index, id)).is_ok() => {
                return self.call_keeping_registers(id, call, arguments);
            }
            Callee::Direct(id) => {
                // Within one version, the choice has been made.
                let version = self.version.filter(|_| self.unit.doubled.contains(id));
                let symbol = version.map_or(Symbol::Function(id), |version| Symbol::Version(id, version));
                let callee = self.callee(symbol, |t| t.signature_of(&t.program.functions[id]));
                if is_last {
                    self.close();
                    self.builder.ins().return_call(callee, &arguments);
                    return self.abandon(call.result);
                }
                if self.program.functions[id].is_rare {
                    self.mark_cold();
                }
                arguments.extend(area);
                self.make_call(|t| t.builder.ins().call(callee, &arguments))
            }
            Callee::Virtual(_, selector) => {
                let class = self.class_of(arguments[0]);
                let method = self.look_up(WORD, self.data.dispatch.row(selector), class);
                let signature = self.method_signature(&arguments, self.program.selectors[selector].results());
                if is_last {
                    self.close();
                    self.builder.ins().return_call_indirect(signature, method, &arguments);
                    return self.abandon(call.result);
                }
                arguments.extend(area);
                self.make_call(|t| t.builder.ins().call_indirect(signature, method, &arguments))
            }
        };
        self.take_results(call, made, area);
    }

    /// Whether it can be a tail call: the function only returns its result, and no argument can point into
    /// this frame.
    fn can_replace_frame(&self, call: &Call) -> bool {
        let mut after = self.function.quads[self.index + 1..].iter().map(|quad| &quad.op);
        let is_passed_on = match (call.result, self.function.result) {
            (Some(result), Some(own)) => {
                matches!(after.next(), Some(&Op::Copy { from, to }) if (from, to) == (result.into(), Place::Local(own)))
            }
            (result, own) => result == own,
        };
        let returns = matches!(after.find(|op| !matches!(op, Op::Label(_))), None | Some(Op::Return));
        self.program.optimised
            && self.notes.slots.is_empty()
            && self.shared.is_none()
            && call.more_results.is_empty()
            && self.function.more_results.is_empty()
            && is_passed_on
            && returns
            && self.has_room_for(&call.arguments)
    }

    /// Whether the arguments take no more of the stack than this function's own. To make more room, a tail
    /// call would move the return address, and no unwind table could tell where the caller's frame is.
    fn has_room_for(&self, arguments: &[Operand]) -> bool {
        let on_stack = |operands: &mut dyn Iterator<Item = Operand>| {
            let types = operands.map(|operand| self.program.type_of(self.function, operand));
            let (reals, words): (Vec<_>, Vec<_>) = types.partition(|ty| ty.repr() == Repr::Double);
            words.len().saturating_sub(WORD_REGISTERS) + reals.len().saturating_sub(REAL_REGISTERS)
        };
        on_stack(&mut arguments.iter().copied())
            <= on_stack(&mut self.function.parameters.iter().map(|&local| local.into()))
    }

    /// The quads after a tail call are never reached, but still read its result.
    fn abandon(&mut self, result: Option<LocalId>) {
        if let Some(result) = result {
            self.enter_unreachable();
            self.clear(result);
        }
    }

    pub(super) fn callee(
        &mut self,
        symbol: Symbol,
        signature: impl FnOnce(&Self) -> Signature,
    ) -> ir::FuncRef {
        if !self.callees.contains_key(&symbol) {
            let signature = signature(self);
            self.callees.insert(symbol, import_function(self.unit, &mut self.builder, symbol, signature));
        }
        self.callees[&symbol]
    }

    pub(super) fn call_direct(&mut self, callee: ir::FuncRef, arguments: &[Value]) -> Option<Value> {
        let call = self.make_call(|t| t.builder.ins().call(callee, arguments));
        self.builder.inst_results(call).first().copied()
    }

    fn method_signature(&mut self, arguments: &[Value], results: impl Iterator<Item = Type>) -> ir::SigRef {
        let signature = self.own_signature(arguments.iter().map(|&argument| self.type_of(argument)), results);
        self.builder.import_signature(signature)
    }

    pub(super) fn call_destructor(&mut self, code: Value, object: Value) {
        let signature = self.method_signature(&[object], std::iter::empty());
        self.make_call(|t| t.builder.ins().call_indirect(signature, code, &[object]));
    }

    pub(super) fn make_call(&mut self, make: impl FnOnce(&mut Self) -> ir::Inst) -> ir::Inst {
        self.settle_check();
        self.recent = Default::default();
        make(self)
    }

    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> Option<Value> {
        match self.program.threads {
            Some(_) => self.call_among_threads(routine, arguments, result),
            None => self.call_exactly(routine, arguments, result),
        }
    }

    pub(super) fn call_exactly(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> Option<Value> {
        let callee = self.callee(Symbol::Routine(routine), |t| t.signature_for(arguments, result));
        self.call_direct(callee, arguments)
    }

    fn call_library(&mut self, function: Library, arguments: &[Operand]) -> Option<Value> {
        let Some(routine) = routine_for(function) else {
            return match function {
                Library::BeginThreads => self.begin_threads(),
                Library::EndThreads => Some(self.integer(ir::types::I8, 0)),
                _ if function.adds_to_count() => Some(self.add_to_count(arguments[0], arguments[1])),
                _ => Some(self.inline_function(function, arguments)),
            };
        };
        let mut words: Vec<_> = arguments.iter().map(|&argument| self.read_widened(argument)).collect();
        if function == Library::ReadInteger {
            words.push(self.word(self.program.target.int_bits.max()));
        }
        if function.can_fail() {
            words.extend(self.place(self.pos));
        }
        let result = function.result().map(|ty| self.machine_type(ty));
        let word =
            self.call_routine(routine, &words, result.map(|ty| if ty.is_int() { WORD } else { ty }))?;
        Some(self.resize_unsigned(word, result?))
    }

    /// An argument for the runtime, which takes whole words.
    pub(super) fn read_widened(&mut self, operand: Operand) -> Value {
        let value = self.read(operand);
        match self.program.type_of(self.function, operand).repr() {
            Repr::Int => self.resize_signed(value, WORD),
            _ => self.resize_unsigned(value, WORD),
        }
    }

    fn inline_function(&mut self, function: Library, arguments: &[Operand]) -> Value {
        if function == Library::Pi {
            return self.real(std::f64::consts::PI);
        }
        if let Some(to) = function.result().filter(|_| function.is_conversion()) {
            return self.convert(arguments[0], to);
        }
        let argument = self.read(arguments[0]);
        match function {
            Library::Abs => self.builder.ins().iabs(argument),
            Library::Fabs => self.builder.ins().fabs(argument),
            Library::Sqrt => self.builder.ins().sqrt(argument),
            Library::Round => self.round(argument),
            _ => unreachable!("`{}` has a routine", function.name()),
        }
    }
}

/// `None` for the functions that take a few instructions.
fn routine_for(function: Library) -> Option<Routine> {
    macro_rules! of_the_same_name {
        ($($name:ident)*) => {
            match function {
                $(Library::$name => Some(Routine::$name),)*
                Library::Abs | Library::Fabs | Library::Sqrt | Library::Pi => None,
                Library::Trunc | Library::Round | Library::Ord | Library::Chr => None,
                Library::AddToCount | Library::AddToLongCount => None,
                Library::BeginThreads | Library::EndThreads => None,
            }
        };
    }
    of_the_same_name! {
        WriteInteger WriteBoolean WriteChar WriteReal WriteRealFixed WriteString
        ReadInteger ReadBoolean ReadChar ReadReal ReadString Eof
        Sin Cos Tan Atan Exp Ln Exit Strlen Strcmp Strcpy Strcat
        WriteBytes WriteErrorBytes ReadBytes FormatReal ParseReal Floor Pow FindByte CompareBytes
        Argument Environment Milliseconds DescribeCause PathKind IsLink OpenFile FileSize ReadFile
        WriteFile FlushFile CloseFile ReplaceFile RenameFile RemoveFile CreateFolder RemoveFolder ListFolder
        JoinThread Processors NewLock FreeLock Acquire Release Wait Wake TakeTicket
    }
}
