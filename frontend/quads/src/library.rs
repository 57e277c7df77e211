//! The one table that describes the library, `System`.

use crate::Type;

/// A built-in header of Edsger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    Stdio,
    Math,
    Stdlib,
    String,
    /// No header: what the library that is written in Ooedsger is built on.
    Primitive,
}

impl Header {
    pub fn file_name(self) -> &'static str {
        match self {
            Header::Stdio => "stdio.h",
            Header::Math => "math.h",
            Header::Stdlib => "stdlib.h",
            Header::String => "string.h",
            Header::Primitive => "(primitives)",
        }
    }
}

macro_rules! library {
    (@result) => { None };
    (@result $result:ident) => { Some(Type::$result) };
    ($($list:ident { $($variant:ident: $header:ident $name:ident($($parameter:ident: $ty:ident),*) $(-> $result:ident)?;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Library { $($($variant,)*)* }

        impl Library {
            $(pub const $list: &[Library] = &[$(Library::$variant),*];)*

            /// Its name in the source, which overloads share.
            pub fn name(self) -> &'static str {
                match self { $($(Library::$variant => stringify!($name),)*)* }
            }

            pub fn header(self) -> Header {
                match self { $($(Library::$variant => Header::$header,)*)* }
            }

            /// The name and type of each parameter.
            pub fn parameters(self) -> &'static [(&'static str, Type)] {
                match self { $($(Library::$variant => &[$((stringify!($parameter), Type::$ty)),*],)*)* }
            }

            pub fn result(self) -> Option<Type> {
                match self { $($(Library::$variant => library!(@result $($result)?),)*)* }
            }
        }
    };
}

library! {
    ALL {
        WriteInteger: Stdio writeInteger(n: INT);
        WriteBoolean: Stdio writeBoolean(b: BOOL);
        WriteChar: Stdio writeChar(c: CHAR);
        WriteReal: Stdio writeReal(d: DOUBLE);
        WriteRealFixed: Stdio writeReal(d: DOUBLE, decimals: INT);
        WriteString: Stdio writeString(s: STRING);
        ReadInteger: Stdio readInteger() -> INT;
        ReadBoolean: Stdio readBoolean() -> BOOL;
        ReadChar: Stdio readChar() -> CHAR;
        ReadReal: Stdio readReal() -> DOUBLE;
        ReadString: Stdio readString(size: INT, s: STRING);
        Eof: Stdio eof() -> BOOL;
        Abs: Math abs(n: INT) -> INT;
        Fabs: Math fabs(d: DOUBLE) -> DOUBLE;
        Sqrt: Math sqrt(d: DOUBLE) -> DOUBLE;
        Sin: Math sin(d: DOUBLE) -> DOUBLE;
        Cos: Math cos(d: DOUBLE) -> DOUBLE;
        Tan: Math tan(d: DOUBLE) -> DOUBLE;
        Atan: Math atan(d: DOUBLE) -> DOUBLE;
        Exp: Math exp(d: DOUBLE) -> DOUBLE;
        Ln: Math ln(d: DOUBLE) -> DOUBLE;
        Pi: Math pi() -> DOUBLE;
        Trunc: Stdlib trunc(d: DOUBLE) -> INT;
        Round: Stdlib round(d: DOUBLE) -> INT;
        Ord: Stdlib ord(c: CHAR) -> INT;
        Chr: Stdlib chr(n: INT) -> CHAR;
        Exit: Stdlib exit(status: INT);
        Strlen: String strlen(s: STRING) -> INT;
        Strcmp: String strcmp(s1: STRING, s2: STRING) -> INT;
        Strcpy: String strcpy(target: STRING, source: STRING);
        Strcat: String strcat(target: STRING, source: STRING);
    }
    // Their pointers are not checked, and may be anything when the count is 0.
    PRIMITIVES {
        WriteBytes: Primitive writeBytes(bytes: STRING, count: INT);
        WriteErrorBytes: Primitive writeErrorBytes(bytes: STRING, count: INT);
        ReadBytes: Primitive readBytes(into: STRING, size: INT, stopAfterLine: BOOL) -> INT;
        FormatReal: Primitive formatReal(d: DOUBLE, decimals: INT, into: STRING, size: INT) -> INT;
        ParseReal: Primitive parseReal(bytes: STRING, count: INT) -> DOUBLE;
        Floor: Primitive floor(d: DOUBLE) -> DOUBLE;
        Pow: Primitive pow(base: DOUBLE, exponent: DOUBLE) -> DOUBLE;
        FindByte: Primitive findByte(bytes: STRING, count: INT, c: CHAR) -> INT;
        CompareBytes: Primitive compareBytes(a: STRING, b: STRING, count: INT) -> INT;
    }
    // The primitives of `std.os`, which says what each does. A path or a name ends in `\0`.
    SYSTEM {
        Argument: Primitive argument(index: INT, into: STRING, size: INT) -> INT;
        Environment: Primitive environment(name: STRING, into: STRING, size: INT) -> INT;
        Milliseconds: Primitive milliseconds() -> LONG;
        DescribeCause: Primitive describeCause(cause: INT, into: STRING, size: INT) -> INT;
        PathKind: Primitive pathKind(path: STRING) -> INT;
        IsLink: Primitive isLink(path: STRING) -> BOOL;
        OpenFile: Primitive openFile(path: STRING, mode: INT) -> INT;
        FileSize: Primitive fileSize(file: INT) -> LONG;
        ReadFile: Primitive readFile(file: INT, into: STRING, size: INT) -> INT;
        WriteFile: Primitive writeFile(file: INT, bytes: STRING, count: INT) -> INT;
        FlushFile: Primitive flushFile(file: INT) -> INT;
        CloseFile: Primitive closeFile(file: INT) -> INT;
        ReplaceFile: Primitive replaceFile(path: STRING, bytes: STRING, count: INT) -> INT;
        RenameFile: Primitive renameFile(from: STRING, to: STRING) -> INT;
        RemoveFile: Primitive removeFile(path: STRING) -> INT;
        CreateFolder: Primitive createFolder(path: STRING) -> INT;
        RemoveFolder: Primitive removeFolder(path: STRING) -> INT;
        ListFolder: Primitive listFolder(path: STRING, into: STRING, size: INT) -> INT;
    }
    // The primitives of `std.thread`, which the prelude's `system.oed` describes, and four that only lowering calls.
    THREADS {
        JoinThread: Primitive joinThread(thread: LONG);
        Processors: Primitive processors() -> INT;
        NewLock: Primitive newLock() -> LONG;
        FreeLock: Primitive freeLock(lock: LONG);
        Acquire: Primitive acquire(lock: LONG);
        Release: Primitive release(lock: LONG) -> BOOL;
        Wait: Primitive wait(lock: LONG, queue: INT);
        Wake: Primitive wake(lock: LONG, queue: INT, all: BOOL);
        TakeTicket: Primitive takeTicket(lock: LONG) -> LONG;
        // Each adds to a block's count in one indivisible step, and gives what it was.
        AddToCount: Primitive addToCount(count: INT_POINTER, change: INT) -> INT;
        AddToLongCount: Primitive addToCount(count: LONG_POINTER, change: LONG) -> LONG;
        // The first quad of a program that has threads.
        BeginThreads: Primitive beginThreads();
        // No other thread runs after this. It tells the interpreter whether all had ended, so that nothing still
        // uses the static variables.
        EndThreads: Primitive endThreads() -> BOOL;
    }
}

impl Library {
    /// Whether other threads may see what came before it, or have changed any memory by the time that it returns.
    pub fn synchronises(self) -> bool {
        matches!(
            self,
            Library::JoinThread | Library::Acquire | Library::Release | Library::Wait | Library::EndThreads
        )
    }

    /// Whether it is one of the two that change a block's count.
    pub fn adds_to_count(self) -> bool {
        matches!(self, Library::AddToCount | Library::AddToLongCount)
    }

    /// Whether it only converts its argument to its result type, as a cast would.
    pub fn is_conversion(self) -> bool {
        matches!(self, Library::Trunc | Library::Ord | Library::Chr)
    }

    /// Whether its result depends on its arguments' values alone, and it has no effect.
    pub fn is_pure(self) -> bool {
        matches!(self, Library::Floor | Library::Pow)
            || matches!(self.header(), Header::Math | Header::Stdlib) && self != Library::Exit
    }

    /// Whether it stores characters through a pointer argument.
    pub fn writes_memory(self) -> bool {
        matches!(self, Library::ReadString | Library::Strcpy | Library::Strcat)
            || self.parameters().iter().any(|&(name, _)| name == "into")
    }

    /// Whether DOS lacks it.
    pub fn is_native_only(self) -> bool {
        self == Library::ListFolder
    }

    /// Whether it can stop the program with `invalid input`.
    pub fn can_fail(self) -> bool {
        matches!(self, Library::ReadInteger | Library::ReadBoolean | Library::ReadReal)
    }
}
