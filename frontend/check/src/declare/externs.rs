//! `extern` functions, whose headers must mean to C what they mean here.
//!
//! A call of one is checked as any other. Whether the library has the function is not known here, since
//! the front end asks nothing of the system.

use oedc_quads::{IntBits, Machine};
use oedc_syntax::ast::{self, Extern};
use oedc_syntax::{Code, Diagnostic, Span};

use super::modifiers::Modifiers;
use crate::state::Checker;
use crate::typed::{Base, FunctionId, Type};

impl Checker<'_> {
    pub(super) fn declare_extern(
        &mut self,
        id: FunctionId,
        syntax: &ast::Function,
        external: &Extern,
        modifiers: &Modifiers,
    ) {
        let name = syntax.name.span;
        let library = str::from_utf8(external.library.as_deref().unwrap_or_default());
        let library = library.ok().filter(|library| !library.contains('\0'));
        let fault = match syntax {
            _ if library.is_none() => Some((external.span, "this cannot be the name of a library")),
            _ if modifiers.is_multi => Some((name, "a C function cannot be a multimethod")),
            ast::Function { body: Some(_), .. } => Some((name, "an `extern` function has no body")),
            ast::Function { operator: Some(_), .. } => Some((name, "a C function cannot be an operator")),
            _ if !syntax.type_parameters.is_empty() => Some((name, "a C function cannot be generic")),
            _ if self.program.name(syntax.name) == "main" => Some((name, "`main` cannot be `extern`")),
            _ => None,
        };
        self.program.functions[id].is_defined = true;
        if let Some((span, message)) = fault {
            self.distrust(syntax.name);
            return self.error(Code::BadExtern, span, message);
        }
        // The fault is the choice of the target, so the first declaration stands for them all.
        if self.program.target.machine != Machine::Native && self.program.c_functions().next().is_none() {
            let error = Diagnostic::new(Code::NativeOnly, name, "a program for DOS cannot call C");
            self.report(error.note("`extern` is only for native code"));
        }
        self.program.functions[id].c_library = library.map(Box::from);

        match self.program.functions[id].result {
            Type::VOID => {}
            Type::STRING => {
                let error = Diagnostic::new(Code::BadExtern, syntax.result.span, "C cannot give a `string`");
                self.report(error.help("write `char*`, which converts to a `string`"));
            }
            result => self.check_c_type(result, syntax.result.span),
        }
        for (parameter, written) in
            self.program.functions[id].parameters.clone().into_iter().zip(&syntax.parameters)
        {
            match (self.program.variables[parameter].ty, written.by_ref) {
                (Type::STRING, false) => {}
                (Type::STRING, true) => {
                    let error =
                        Diagnostic::new(Code::BadExtern, written.ty.span, "C cannot change a `string`");
                    self.report(error.help("for C to store text, give it a `char*`"));
                }
                (ty, _) => self.check_c_type(ty, written.ty.span),
            }
        }
    }

    fn check_c_type(&mut self, ty: Type, span: Span) {
        let error = |why| {
            Diagnostic::new(
                Code::BadExtern,
                span,
                format!("`{}` cannot pass to or from C{why}", self.type_name(ty)),
            )
        };
        let error = match ty.base {
            Base::Int | Base::Enum(_) if ty.is_pointer() && self.program.target.int_bits != IntBits::B32 => {
                error(", whose `int` has 32 bits").help("for one number, write `byref int`")
            }
            Base::Bool | Base::Char | Base::Int | Base::Enum(_) | Base::Long | Base::Double | Base::Error => return,
            _ => error("")
                .note("what can is `bool`, `char`, `int`, `long`, `double`, an enum, or a pointer to one of those")
                .maybe_help(self.program.shapes.element(ty).map(|_| "take a pointer, and pass `&a[0]`".into())),
        };
        self.report(error);
    }
}
