//! The primitives of `std.os`, each of which asks the caller's [`System`](crate::System).
//!
//! As in `library`, what goes to the system is first copied out of its block, and what comes back is then stored.

use std::ffi::CString;

use oedc_quads::Library;
use oedc_runtime::system::{Cause, Handle, Mode, fill, fill_with_names, number, status};

use crate::code::Register;
use crate::machine::Machine;
use crate::trap::Outcome;

impl Machine<'_> {
    pub(crate) fn ask_system(&mut self, function: Library, arguments: &[Register]) -> Outcome<i64> {
        let pointer = |machine: &Self, index: usize| machine.stack[arguments[index].pointer()].clone();
        let (mut ints, mut paths, mut bytes, mut into) = (Vec::new(), Vec::new(), Vec::new(), None);
        for (index, &(name, _)) in function.parameters().iter().enumerate() {
            let int = |index: usize| self.stack[arguments[index].word()];
            match name {
                "path" | "name" | "from" | "to" => paths
                    .push(CString::new(self.string(&pointer(self, index))?).expect("it stops at a `\\0`")),
                "bytes" => bytes = self.layouts.bytes(&pointer(self, index), int(index + 1))?.to_vec(),
                "into" => (into, bytes) = (Some(pointer(self, index)), vec![0; int(index + 1) as usize]),
                _ => ints.push(int(index)),
            }
        }
        let (system, file) = (&mut *self.system, || Handle(ints[0] as i32));
        let answer = match function {
            Library::Argument => fill(&mut bytes, system.argument(ints[0] as usize)),
            Library::Environment => fill(&mut bytes, system.environment(&paths[0])),
            Library::Milliseconds => system.milliseconds(),
            Library::DescribeCause => fill(&mut bytes, Some(system.describe(Cause(ints[0] as i32)))),
            Library::PathKind => system.kind(&paths[0]) as i64,
            Library::IsLink => system.is_link(&paths[0]).into(),
            Library::OpenFile => {
                number(system.open(&paths[0], Mode::numbered(ints[0])).map(|it| it.0.into()))
            }
            Library::FileSize => system.size(file()),
            Library::ReadFile => number(system.read(file(), &mut bytes).map(|count| count as i64)),
            Library::WriteFile => status(system.write(file(), &bytes)),
            Library::FlushFile => status(system.flush(file())),
            Library::CloseFile => status(system.close(file())),
            Library::ReplaceFile => status(system.replace(&paths[0], &bytes)),
            Library::RenameFile => status(system.rename(&paths[0], &paths[1])),
            Library::RemoveFile => status(system.remove_file(&paths[0])),
            Library::CreateFolder => status(system.create_folder(&paths[0])),
            Library::RemoveFolder => status(system.remove_folder(&paths[0])),
            Library::ListFolder => fill_with_names(&mut bytes, system, &paths[0]),
            _ => unreachable!("`{}` asks nothing of the system", function.name()),
        };
        if let Some(into) = into {
            self.write_bytes(&into, &bytes[..answer.max(0) as usize])?;
        }
        Ok(answer)
    }
}
