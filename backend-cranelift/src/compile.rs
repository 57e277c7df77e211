//! Runs Cranelift over every function, in parallel, and gathers the results in a fixed order.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;
use oedc_quads::Program;
use rayon::prelude::*;

use crate::data::Data;
use crate::descriptor::{self, TrapSite};
use crate::image::{Image, Piece, Relocation, Symbol};
use crate::platform::Platform;
use crate::translate::{self, Notes};

/// With fewer quads than this, starting threads costs more than it saves.
const PARALLEL_QUADS: usize = 400;

/// A program on its way to machine code: all that the translations of its functions share.
pub(crate) struct Unit<'a> {
    pub(crate) program: &'a Program,
    pub(crate) platform: &'a Platform,
    pub(crate) data: Data,
    /// Whether a debugger must be able to find the variables.
    pub(crate) keeps_variables: bool,
    pub(crate) isa: OwnedTargetIsa,
}

/// The memory that a thread reuses from one function to the next.
pub(crate) struct Workspace {
    pub(crate) context: Context,
    builder: FunctionBuilderContext,
}

impl Workspace {
    fn new() -> Workspace {
        Workspace { context: Context::new(), builder: FunctionBuilderContext::new() }
    }
}

impl<'a> Unit<'a> {
    pub(crate) fn new(program: &'a Program, platform: &'a Platform) -> Result<Self, String> {
        Ok(Unit {
            program,
            platform,
            data: Data::new(program)?,
            keeps_variables: false,
            isa: platform.isa()?,
        })
    }

    /// Does `work` for each function that has code, and gives the results in the functions' order.
    pub(crate) fn for_each_function<T: Send>(
        &self,
        work: impl Fn(&mut Workspace, Symbol) -> Result<T, String> + Send + Sync,
    ) -> Result<Vec<T>, String> {
        let Program { functions, classes, .. } = self.program;
        let refill = classes.values().any(|class| class.instantiated).then_some(Symbol::Refill);
        let symbols: Vec<_> = functions.keys().map(Symbol::Function).chain(refill).collect();
        let quads: usize = functions.values().map(|function| function.quads.len()).sum();
        let results: Vec<_> = if quads < PARALLEL_QUADS {
            let mut workspace = Workspace::new();
            symbols.into_iter().map(|symbol| work(&mut workspace, symbol)).collect()
        } else {
            symbols.into_par_iter().map_init(Workspace::new, work).collect()
        };
        results.into_iter().collect()
    }

    /// Leaves a function's Cranelift IR in the workspace.
    pub(crate) fn translate(&self, workspace: &mut Workspace, symbol: Symbol) -> Notes {
        workspace.context.clear();
        translate::translate(self, symbol, &mut workspace.context.func, &mut workspace.builder)
    }

    /// Compiles what [`Unit::translate`] has left in the workspace.
    pub(crate) fn generate(&self, workspace: &mut Workspace, symbol: Symbol) -> Result<CompiledCode, String> {
        if let Err(error) = workspace.context.compile(&*self.isa, &mut ControlPlane::default()) {
            return Err(format!("cannot compile `{}`: {:?}", symbol.name(self.program), error.inner));
        }
        Ok(workspace.context.take_compiled_code().expect("it has just been compiled"))
    }

    pub(crate) fn compile(&self) -> Result<Image, String> {
        Ok(self.compile_and(|_, _, _| ())?.0)
    }

    /// Also gives what `inspect` makes of each piece of code.
    pub(crate) fn compile_and<T: Send>(
        &self,
        inspect: impl Fn(Symbol, &CompiledCode, &Notes) -> T + Send + Sync,
    ) -> Result<(Image, Vec<T>), String> {
        let compiled = self.for_each_function(|workspace, symbol| {
            let notes = self.translate(workspace, symbol);
            let code = self.generate(workspace, symbol)?;
            let traps = notes.trap_sites(&code);
            Ok((piece(symbol, &code, &workspace.context), (traps, inspect(symbol, &code, &notes))))
        })?;
        let (code, (traps, findings)): (Vec<Piece>, (Vec<Vec<TrapSite>>, _)) = compiled.into_iter().unzip();
        let trapping = code.iter().zip(&traps).filter(|(_, sites)| !sites.is_empty());
        let trapping: Vec<_> = trapping.map(|(piece, sites)| (piece.symbol, &sites[..])).collect();
        let descriptor = descriptor::write(self.program, &trapping);
        let (constants, strings) = (self.data.constants.clone(), self.data.strings.clone());
        Ok((Image { code, descriptor, constants, strings, zeroed: self.data.zeroed }, findings))
    }
}

fn piece(symbol: Symbol, code: &CompiledCode, context: &Context) -> Piece {
    let relocations = code.buffer.relocs().iter().map(|relocation| {
        let (target, offset) = match relocation.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                (Symbol::from_cranelift(&context.func.params.user_named_funcs()[name]), 0)
            }
            FinalizedRelocTarget::Func(offset) => (symbol, i64::from(offset)),
            FinalizedRelocTarget::ExternalName(ref name) => {
                unreachable!("no instruction in use calls {name:?}")
            }
        };
        Relocation {
            offset: relocation.offset,
            kind: relocation.kind,
            target,
            addend: relocation.addend + offset,
        }
    });
    Piece { symbol, bytes: code.code_buffer().to_vec(), relocations: relocations.collect() }
}
