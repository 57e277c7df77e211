//! Gives each jump of a procedure the shortest form that reaches.
//!
//! The 8086's conditional jumps reach 128 bytes and MASM 5.1 does not lengthen them, so the text
//! itself must turn a far `je x` into `jne skip`, `jmp x`, `skip:`.

use rustc_hash::FxHashMap;

use super::{Line, Mnemonic, Operand, Symbol, instruction, size_of};

const SHORT_SIZE: u64 = 2;
const NEAR_SIZE: u64 = 3;

/// `new_label` names the place after a lengthened conditional jump.
pub(crate) fn relax(lines: Vec<Line>, mut new_label: impl FnMut() -> Symbol) -> Vec<Line> {
    let sizes = settled_sizes(&lines);
    let mut relaxed = Vec::with_capacity(lines.len());
    for (line, size) in lines.into_iter().zip(sizes) {
        let Some((mnemonic, label)) = line.jump() else {
            relaxed.push(line);
            continue;
        };
        let far = instruction!(Mnemonic::Jmp, Operand::Near(label.clone()));
        if size == SHORT_SIZE {
            relaxed.push(instruction!(mnemonic, Operand::Short(label.clone())));
        } else if let Some(opposite) = mnemonic.opposite() {
            let skip = new_label();
            relaxed.extend([instruction!(opposite, Operand::Short(skip.clone())), far, Line::Label(skip)]);
        } else {
            relaxed.push(far);
        }
    }
    relaxed
}

/// Starts with every jump short, and lengthens those that fall short until none does.
fn settled_sizes(lines: &[Line]) -> Vec<u64> {
    let labels: FxHashMap<&Symbol, usize> =
        lines.iter().enumerate().filter_map(|(index, line)| Some((line.defines()?, index))).collect();
    let mut sizes: Vec<u64> =
        lines.iter().map(|line| if line.jump().is_some() { SHORT_SIZE } else { size_of(line) }).collect();
    let mut short: Vec<_> = (lines.iter().enumerate())
        .filter_map(|(index, line)| {
            let (mnemonic, label) = line.jump()?;
            let long_size = match mnemonic {
                Mnemonic::Jmp => NEAR_SIZE,
                _ => mnemonic.opposite().map(|_| SHORT_SIZE + NEAR_SIZE)?,
            };
            Some((index, labels.get(label).copied(), long_size))
        })
        .collect();
    loop {
        let mut starts = vec![0];
        for size in &sizes {
            starts.push(starts[starts.len() - 1] + size.cast_signed());
        }
        let count = short.len();
        short.retain(|&(index, target, long_size)| {
            let reaches =
                target.is_some_and(|target| i8::try_from(starts[target] - starts[index + 1]).is_ok());
            if !reaches {
                sizes[index] = long_size;
            }
            reaches
        });
        if short.len() == count {
            return sizes;
        }
    }
}
