//! Numbers as the library prints them.
//!
//! Each function hands its text to a closure, in pieces, so it needs no heap and serves any output. A real is
//! printed from its exact binary value, as C's `%f` is: by 128-bit integers where those suffice, and
//! otherwise by Rust's own formatter, which is slower.

use core::fmt::{self, Write};

/// The decimals of `writeReal(d)`, and of `writeReal(d, n)` when `n` is negative.
pub const DEFAULT_DECIMALS: i64 = 6;

/// The most decimals whose scale, a power of ten, fits in a `u64`.
const QUICK_DECIMALS: u64 = 19;

/// Every decimal of a `double` past this many is 0.
const SIGNIFICANT_DECIMALS: u64 = 1074;

/// "00", "01", and so on to "99": two digits for each division.
const DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut n = 0;
    while n < 100 {
        pairs[n as usize] = [b'0' + n / 10, b'0' + n % 10];
        n += 1;
    }
    pairs
};

/// A short number's text, written from its last digit to its first.
struct Digits {
    bytes: [u8; 48],
    start: usize,
}

impl Digits {
    #[inline]
    fn new() -> Digits {
        Digits { bytes: [b'0'; 48], start: 48 }
    }

    #[inline]
    fn prepend(&mut self, byte: u8) {
        self.start -= 1;
        self.bytes[self.start] = byte;
    }

    /// Pads with zeros to `width` digits.
    #[inline]
    fn prepend_number(&mut self, mut number: u64, width: usize) {
        let padded_start = self.start - width;
        while number >= 10 {
            self.start -= 2;
            self.bytes[self.start..self.start + 2].copy_from_slice(&DIGIT_PAIRS[(number % 100) as usize]);
            number /= 100;
        }
        if number > 0 {
            self.prepend(b'0' + number as u8);
        }
        self.start = self.start.min(padded_start);
    }

    #[inline]
    fn finish(mut self, is_negative: bool, mut write: impl FnMut(&[u8])) {
        if is_negative {
            self.prepend(b'-');
        }
        write(&self.bytes[self.start..]);
    }
}

/// Hands `write` the text of an integer.
#[inline]
pub fn integer(value: i64, write: impl FnMut(&[u8])) {
    let mut digits = Digits::new();
    digits.prepend_number(value.unsigned_abs(), 1);
    digits.finish(value < 0, write);
}

/// Hands `write`, in one or more pieces, what C's `%.*f` prints; but every NaN is `nan`.
#[inline]
pub fn real(value: f64, decimals: i64, mut write: impl FnMut(&[u8])) {
    let decimals = u64::try_from(decimals).unwrap_or(DEFAULT_DECIMALS as u64);
    if value.is_nan() {
        write(b"nan");
    } else if value.is_infinite() {
        write(if value < 0.0 { b"-inf" } else { b"inf" });
    } else if let Some((whole, fraction)) = split_rounded(value, decimals) {
        let mut digits = Digits::new();
        if decimals > 0 {
            digits.prepend_number(fraction, decimals as usize);
            digits.prepend(b'.');
        }
        digits.prepend_number(whole, 1);
        digits.finish(value.is_sign_negative(), write);
    } else {
        long_real(value, decimals, &mut write);
    }
}

/// Hands `store` the first `size` bytes of [`real`]'s text, and tells its whole length.
pub fn real_up_to(value: f64, decimals: i64, size: i64, mut store: impl FnMut(&[u8])) -> i64 {
    let mut length = 0;
    real(value, decimals, |piece| {
        store(&piece[..size.saturating_sub(length).clamp(0, piece.len() as i64) as usize]);
        length += piece.len() as i64;
    });
    length
}

/// Hands `write` the detail of an index that is out of bounds.
pub fn index(index: i64, length: i64, mut write: impl FnMut(&[u8])) {
    write(b"index ");
    integer(index, &mut write);
    write(b", length ");
    integer(length, write);
}

/// The digits before and after the point, rounded half to even, if 128-bit arithmetic is exact for them.
#[inline]
fn split_rounded(value: f64, decimals: u64) -> Option<(u64, u64)> {
    const HIDDEN_BIT: u64 = 1 << 52;
    // |value| = mantissa / 2^shift. Past the clamp, zero and subnormals included, it rounds to 0 anyway.
    let mantissa = u128::from(value.to_bits() & (HIDDEN_BIT - 1) | HIDDEN_BIT);
    let shift = (1075 - (value.to_bits() >> 52 & 0x7ff) as i32).min(127);
    if shift < 1 || decimals > QUICK_DECIMALS {
        return None;
    }
    let scale = 10u64.pow(decimals as u32);
    let below_point = (1u128 << shift) - 1;
    let whole = (mantissa >> shift) as u64;
    let scaled = (mantissa & below_point) * u128::from(scale);
    let fraction = (scaled >> shift) as u64;
    let last_digit_is_odd = (if decimals == 0 { whole } else { fraction }) & 1;
    let rounds_up = (scaled & below_point) + u128::from(last_digit_is_odd) > 1 << (shift - 1);
    let fraction = fraction + u64::from(rounds_up);
    Some(if fraction == scale { (whole + 1, 0) } else { (whole, fraction) })
}

#[cold]
fn long_real(value: f64, decimals: u64, write: &mut dyn FnMut(&[u8])) {
    struct Adapter<'a>(&'a mut dyn FnMut(&[u8]));
    impl Write for Adapter<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            (self.0)(text.as_bytes());
            Ok(())
        }
    }
    const ZEROS: [u8; 64] = [b'0'; 64];
    let significant = decimals.min(SIGNIFICANT_DECIMALS);
    // The adapter never fails.
    let _ = write!(Adapter(write), "{value:.*}", significant as usize);
    let mut padding = decimals - significant;
    while padding > 0 {
        let count = padding.min(ZEROS.len() as u64);
        write(&ZEROS[..count as usize]);
        padding -= count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn real_text(value: f64, decimals: i64) -> String {
        let mut text = Vec::<u8>::new();
        real(value, decimals, |piece| text.extend(piece));
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn integers_of_every_length() {
        let near_powers = (0..19).map(|n| 10i64.pow(n)).flat_map(|power| [power - 1, power, -power]);
        for value in near_powers.chain([i64::MIN, i64::MAX]) {
            let mut text = Vec::<u8>::new();
            integer(value, |piece| text.extend(piece));
            assert_eq!(text, value.to_string().as_bytes());
        }
    }

    #[test]
    fn reals_at_the_edges() {
        for (value, decimals, expected) in [
            (-0.0, 6, "-0.000000"),
            (0.9999995, -1, "1.000000"),
            (0.5, 0, "0"),
            (1.5, 0, "2"),
            (2.5, 0, "2"),
            (0.125, 2, "0.12"),
            (0.375, 2, "0.38"),
            (1e22, 1, "10000000000000000000000.0"),
            (0.1, 25, "0.1000000000000000055511151"),
            (f64::NEG_INFINITY, 3, "-inf"),
            (-f64::NAN, 3, "nan"),
        ] {
            assert_eq!(real_text(value, decimals), expected);
        }
        assert_eq!(real_text(0.5, 70_000), format!("0.5{}", "0".repeat(69_999)));
    }

    #[test]
    fn the_quick_path_agrees_with_exact_arithmetic() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            // Short mantissas make ties.
            let mantissa = random.i64(..) >> random.u32(0..64);
            let value = mantissa as f64 * 2f64.powi(random.i32(-150..4));
            let decimals = random.usize(0..=21);
            assert_eq!(real_text(value, decimals as i64), format!("{value:.decimals$}"));
        }
    }
}
