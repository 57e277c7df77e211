//! The instructions in use, each with its name and the family of encodings that it belongs to.

use super::Width::{self, Dword, Qword, Tbyte, Word};
use Form::*;

/// A number in a variant is the opcode, or what selects the instruction within its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Plain(&'static [u8]),
    Arithmetic(u8),
    Unary(u8),
    Step(u8),
    Shift(u8),
    /// A jump that only has a short form.
    Conditional(u8),
    /// An 8087 instruction without operands.
    Real(u8, u8),
    /// `st := st op operand`.
    RealArithmetic(u8),
    /// `st(i) := st(i) op st`, and a pop.
    RealPopping(u8),
    /// The opcode and selector for each width of memory, then the two bytes for `st(0)`.
    RealTransfer(&'static [(Width, u8, u8)], Option<(u8, u8)>),
    /// Encoded by a rule of its own.
    Special,
}

macro_rules! mnemonics {
    ($($variant:ident $name:literal $form:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Mnemonic { $($variant),* }

        impl Mnemonic {
            pub(super) const ALL: &[Mnemonic] = &[$(Mnemonic::$variant),*];

            pub(super) fn named(name: &str) -> Option<Mnemonic> {
                match name { $($name => Some(Mnemonic::$variant),)* _ => None }
            }

            pub(super) fn name(self) -> &'static str {
                match self { $(Mnemonic::$variant => $name),* }
            }

            pub(super) fn form(self) -> Form {
                match self { $(Mnemonic::$variant => $form),* }
            }
        }
    };
}

mnemonics! {
    Mov "mov" Special;
    Lea "lea" Special;
    Xchg "xchg" Special;
    Test "test" Special;
    Push "push" Special;
    Pop "pop" Special;
    Call "call" Special;
    Jmp "jmp" Special;
    Int "int" Special;
    Ret "ret" Special;

    Add "add" Arithmetic(0);
    Or "or" Arithmetic(1);
    Adc "adc" Arithmetic(2);
    Sbb "sbb" Arithmetic(3);
    And "and" Arithmetic(4);
    Sub "sub" Arithmetic(5);
    Xor "xor" Arithmetic(6);
    Cmp "cmp" Arithmetic(7);
    Not "not" Unary(2);
    Neg "neg" Unary(3);
    Mul "mul" Unary(4);
    Imul "imul" Unary(5);
    Div "div" Unary(6);
    Idiv "idiv" Unary(7);
    Inc "inc" Step(0);
    Dec "dec" Step(1);
    Rcl "rcl" Shift(2);
    Rcr "rcr" Shift(3);
    Shl "shl" Shift(4);
    Shr "shr" Shift(5);
    Sar "sar" Shift(7);

    Jb "jb" Conditional(0x72);
    Jae "jae" Conditional(0x73);
    Je "je" Conditional(0x74);
    Jne "jne" Conditional(0x75);
    Jbe "jbe" Conditional(0x76);
    Ja "ja" Conditional(0x77);
    Js "js" Conditional(0x78);
    Jns "jns" Conditional(0x79);
    Jp "jp" Conditional(0x7A);
    Jnp "jnp" Conditional(0x7B);
    Jl "jl" Conditional(0x7C);
    Jge "jge" Conditional(0x7D);
    Jle "jle" Conditional(0x7E);
    Jg "jg" Conditional(0x7F);
    Loop "loop" Conditional(0xE2);
    Jcxz "jcxz" Conditional(0xE3);

    Iret "iret" Plain(&[0xCF]);
    Cwd "cwd" Plain(&[0x99]);
    Sahf "sahf" Plain(&[0x9E]);
    Lahf "lahf" Plain(&[0x9F]);
    Cld "cld" Plain(&[0xFC]);
    Std "std" Plain(&[0xFD]);
    Sti "sti" Plain(&[0xFB]);
    Hlt "hlt" Plain(&[0xF4]);
    Lodsb "lodsb" Plain(&[0xAC]);
    Stosb "stosb" Plain(&[0xAA]);
    Lodsw "lodsw" Plain(&[0xAD]);
    Stosw "stosw" Plain(&[0xAB]);
    Scasb "scasb" Plain(&[0xAE]);
    RepStosw "rep stosw" Plain(&[0xF3, 0xAB]);
    RepMovsw "rep movsw" Plain(&[0xF3, 0xA5]);
    RepStosb "rep stosb" Plain(&[0xF3, 0xAA]);
    RepeCmpsb "repe cmpsb" Plain(&[0xF3, 0xA6]);
    RepMovsb "rep movsb" Plain(&[0xF3, 0xA4]);
    RepeScasw "repe scasw" Plain(&[0xF3, 0xAF]);
    RepneScasb "repne scasb" Plain(&[0xF2, 0xAE]);
    Fwait "fwait" Plain(&[0x9B]);

    Finit "finit" Real(0xDB, 0xE3);
    Fchs "fchs" Real(0xD9, 0xE0);
    Fabs "fabs" Real(0xD9, 0xE1);
    Fld1 "fld1" Real(0xD9, 0xE8);
    Fldl2e "fldl2e" Real(0xD9, 0xEA);
    Fldln2 "fldln2" Real(0xD9, 0xED);
    Fldz "fldz" Real(0xD9, 0xEE);
    F2xm1 "f2xm1" Real(0xD9, 0xF0);
    Fyl2x "fyl2x" Real(0xD9, 0xF1);
    Fptan "fptan" Real(0xD9, 0xF2);
    Fpatan "fpatan" Real(0xD9, 0xF3);
    Fsqrt "fsqrt" Real(0xD9, 0xFA);
    Frndint "frndint" Real(0xD9, 0xFC);
    Fscale "fscale" Real(0xD9, 0xFD);
    Fcompp "fcompp" Real(0xDE, 0xD9);
    Fadd "fadd" RealArithmetic(0);
    Fmul "fmul" RealArithmetic(1);
    Fsub "fsub" RealArithmetic(4);
    Fsubr "fsubr" RealArithmetic(5);
    Fdiv "fdiv" RealArithmetic(6);
    Fdivr "fdivr" RealArithmetic(7);
    Faddp "faddp" RealPopping(0xC0);
    Fmulp "fmulp" RealPopping(0xC8);
    Fsubrp "fsubrp" RealPopping(0xE0);
    Fsubp "fsubp" RealPopping(0xE8);
    Fdivrp "fdivrp" RealPopping(0xF0);
    Fdivp "fdivp" RealPopping(0xF8);
    Fld "fld" RealTransfer(&[(Qword, 0xDD, 0), (Tbyte, 0xDB, 5)], Some((0xD9, 0xC0)));
    Fstp "fstp" RealTransfer(&[(Qword, 0xDD, 3), (Tbyte, 0xDB, 7)], Some((0xDD, 0xD8)));
    Fxch "fxch" RealTransfer(&[], Some((0xD9, 0xC8)));
    Fcom "fcom" RealTransfer(&[(Qword, 0xDC, 2)], Some((0xD8, 0xD0)));
    Fcomp "fcomp" RealTransfer(&[(Qword, 0xDC, 3)], Some((0xD8, 0xD8)));
    Fild "fild" RealTransfer(&[(Word, 0xDF, 0), (Dword, 0xDB, 0), (Qword, 0xDF, 5)], None);
    Fldcw "fldcw" RealTransfer(&[(Word, 0xD9, 5)], None);
    Fstsw "fstsw" RealTransfer(&[(Word, 0xDD, 7)], None);
}

impl Mnemonic {
    /// The conditional jump that is taken exactly when this one is not.
    pub(crate) fn opposite(self) -> Option<Mnemonic> {
        let Conditional(opcode @ 0x70..=0x7F) = self.form() else { return None };
        Mnemonic::ALL.iter().copied().find(|other| other.form() == Conditional(opcode ^ 1))
    }

    pub(crate) fn needs_coprocessor(self) -> bool {
        matches!(self.form(), Real(..) | RealArithmetic(_) | RealPopping(_) | RealTransfer(..))
    }
}
