//! The NTUA course's form of the command: `oedc [-O] FILE`, `oedc [-O] -i` and `oedc [-O] -f`.

use std::path::Path;

use oedc_quads::{IntBits, Listing, Target};
use oedc_x86asm::LibraryMode;

use crate::arguments::{Course, Level};
use crate::compile::{Compilation, Purpose, STREAM};
use crate::output::{self, Destination};
use crate::{Failure, native};

pub(crate) fn compile(options: &Course) -> Result<(), Failure> {
    let purpose = Purpose::Compile(if options.optimise { Level::Full } else { Level::None });
    let Some(file) = &options.file else {
        let program = Compilation::new(Path::new(STREAM), &options.language, Target::DOS)?.quads(purpose)?;
        let text = if options.assembly {
            oedc_x86asm::emit(&program, LibraryMode::Included)?
        } else {
            Listing::new(&program).to_string()
        };
        return output::print(text.as_bytes());
    };
    if file == Path::new(STREAM) {
        return Err(Failure::usage("to read standard input, give `-i` for quads or `-f` for assembly"));
    }
    let mut compilation = Compilation::new(file, &options.language, Target::DOS)?;
    let mut typed = compilation.typed()?;
    let destination = |path| Destination::new(path, &compilation.sources);
    let (quads, assembly) =
        (destination(file.with_extension("imm"))?, destination(file.with_extension("asm"))?);
    let executable = destination("a.out".into())?;

    let program = compilation.lower(&typed, purpose);
    let mut staged = vec![quads.stage(&Listing::new(&program).to_string().into(), false)?];
    match oedc_x86asm::emit(&program, LibraryMode::Included) {
        Ok(text) => staged.push(assembly.stage(&text.into(), false)?),
        // The course's test runner needs only `a.out`.
        Err(error) if error.is_too_large() => {
            output::eprint(&format!(
                "warning: `{}` is not written: {error}\n",
                file.with_extension("asm").display()
            ));
        }
        Err(error) => return Err(error.into()),
    }
    typed.target = Target::native(IntBits::B16);
    let contents = native::build(
        &compilation.lower(&typed, purpose),
        &native::Options::default(),
        native::Output::Executable,
    )?;
    staged.push(executable.stage(&contents, true)?);
    staged.into_iter().try_for_each(output::Staged::commit)
}
