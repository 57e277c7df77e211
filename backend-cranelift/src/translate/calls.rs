//! Calls: direct, virtual, and of the library.

use cranelift_codegen::ir::{self, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, Value};
use cranelift_frontend::FunctionBuilder;
use oedc_quads::{Call, Callee, Function, Library, Operand, Repr};
use oedc_runtime::abi::Routine;

use super::places::is_near;
use super::{Translator, WORD};
use crate::compile::Unit;
use crate::image::Symbol;

/// The C convention, which the program's own functions follow too.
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
        signature(self.unit, parameters, function.result_type().map(|ty| self.machine_type(ty)))
    }

    fn signature_for(&self, arguments: &[Value], result: Option<ir::Type>) -> Signature {
        signature(self.unit, arguments.iter().map(|&argument| self.type_of(argument)), result)
    }

    pub(super) fn call(&mut self, call: &Call) {
        let read_arguments = |t: &mut Self| call.arguments.iter().map(|&x| t.read(x)).collect::<Vec<_>>();
        let result = match call.callee {
            Callee::Library(function) => self.call_library(function, &call.arguments),
            Callee::Direct(callee) => {
                let arguments = read_arguments(self);
                self.call_symbol(Symbol::Function(callee), &arguments, |t| {
                    t.signature_of(&t.program.functions[callee])
                })
            }
            Callee::Virtual(_, selector) => {
                let arguments = read_arguments(self);
                let class = self.class_of(arguments[0]);
                let method = self.look_up(WORD, self.data.dispatch.row(selector), class);
                let result = self.program.selectors[selector].result.map(|ty| self.machine_type(ty));
                self.call_address(method, &arguments, result)
            }
        };
        if let Some((to, value)) = call.result.zip(result) {
            self.assign(to, value);
        }
    }

    pub(super) fn call_symbol(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        signature: impl FnOnce(&Self) -> Signature,
    ) -> Option<Value> {
        if !self.callees.contains_key(&symbol) {
            let signature = signature(self);
            self.callees.insert(symbol, import_function(self.unit, &mut self.builder, symbol, signature));
        }
        self.settle_check();
        let call = self.builder.ins().call(self.callees[&symbol], arguments);
        self.result_of(call)
    }

    pub(super) fn call_address(
        &mut self,
        code: Value,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> Option<Value> {
        let signature = self.builder.import_signature(self.signature_for(arguments, result));
        self.settle_check();
        let call = self.builder.ins().call_indirect(signature, code, arguments);
        self.result_of(call)
    }

    fn result_of(&mut self, call: ir::Inst) -> Option<Value> {
        self.recent = Default::default();
        self.builder.inst_results(call).first().copied()
    }

    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> Option<Value> {
        self.call_symbol(Symbol::Routine(routine), arguments, |t| t.signature_for(arguments, result))
    }

    fn call_library(&mut self, function: Library, arguments: &[Operand]) -> Option<Value> {
        let Some(routine) = routine_for(function) else { return Some(self.intrinsic(function, arguments)) };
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

    fn intrinsic(&mut self, function: Library, arguments: &[Operand]) -> Value {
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
            }
        };
    }
    of_the_same_name! {
        WriteInteger WriteBoolean WriteChar WriteReal WriteRealFixed WriteString
        ReadInteger ReadBoolean ReadChar ReadReal ReadString Eof
        Sin Cos Tan Atan Exp Ln Exit Strlen Strcmp Strcpy Strcat
    }
}
