//! How the library reads: tokens, lines and bytes, from any source.
//!
//! Bytes are tidied as they enter the buffer: a leading byte-order mark goes, and CR LF or a lone CR
//! becomes `\n`. All that follows knows only that one line end.
//!
//! A read never waits for more than it needs, since a person may be typing. So a CR is a line end at once,
//! and it is the LF after it, if one comes, that is dropped.

use core::ops::{Range, RangeInclusive};

/// The size of the buffer, and so the longest token.
const CAPACITY: usize = 1 << 16;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The characters that a terminal acts on, or shows as nothing or as a space.
#[rustfmt::skip]
const UNSEEN: [RangeInclusive<u32>; 19] = [
    0..=0x1F, 0x7F..=0xA0, 0xAD..=0xAD, 0x34F..=0x34F, 0x61C..=0x61C, 0x115F..=0x1160, 0x1680..=0x1680,
    0x17B4..=0x17B5, 0x180B..=0x180F, 0x2000..=0x200F, 0x2028..=0x202F, 0x205F..=0x206F, 0x3000..=0x3000,
    0x3164..=0x3164, 0xFE00..=0xFE0F, 0xFEFF..=0xFEFF, 0xFFA0..=0xFFA0, 0xFFF0..=0xFFFF, 0xE_0000..=0xE_0FFF,
];

/// Where input comes from. It is asked only when the buffer cannot answer, so `read` is the place
/// to flush the program's output.
pub trait Source {
    /// Waits for at least one byte and returns how many it stored, or 0 at the end of the input.
    fn read(&mut self, buffer: &mut [u8]) -> usize;
}

/// What stood where a number or a `bool` was wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invalid<'a> {
    Token(&'a [u8]),
    EndOfInput,
}

impl Invalid<'_> {
    /// Hands `write` what follows `invalid input: ` in the error.
    pub fn describe(self, mut write: impl FnMut(&[u8])) {
        match self {
            Invalid::Token(token) => quote(token, write),
            Invalid::EndOfInput => write(b"end of input"),
        }
    }
}

/// What cannot be seen, or is not UTF-8, is spelt as in a string literal: a no-break space is `\xc2\xa0`.
fn quote(token: &[u8], mut write: impl FnMut(&[u8])) {
    let escape = |byte: &u8| {
        let [high, low] = [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]);
        [b'\\', b'x', high, low]
    };
    let is_unseen = |character: char| UNSEEN.iter().any(|range| range.contains(&character.into()));
    write(b"\"");
    for chunk in token.utf8_chunks() {
        for run in chunk.valid().split_inclusive(is_unseen) {
            let seen = run.trim_end_matches(is_unseen);
            write(seen.as_bytes());
            run.as_bytes()[seen.len()..].iter().for_each(|byte| write(&escape(byte)));
        }
        chunk.invalid().iter().for_each(|byte| write(&escape(byte)));
    }
    write(b"\"");
}

/// A program's buffered input.
pub struct Input<S> {
    pub source: S,
    buffer: [u8; CAPACITY],
    /// The part of the buffer that is still to be read.
    start: usize,
    end: usize,
    has_begun: bool,
    has_ended: bool,
    /// Whether the last byte that came was a CR.
    is_after_return: bool,
}

/// C's `isspace`.
#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl<S: Source> Input<S> {
    pub const fn new(source: S) -> Self {
        Input {
            source,
            buffer: [0; CAPACITY],
            start: 0,
            end: 0,
            has_begun: false,
            has_ended: false,
            is_after_return: false,
        }
    }

    /// `readInteger`, for an `int` whose greatest value is `max`.
    pub fn read_integer(&mut self, max: i64) -> Result<i64, Invalid<'_>> {
        self.read_token(|token| parse_integer(token, max))
    }

    /// `readReal`.
    pub fn read_real(&mut self) -> Result<f64, Invalid<'_>> {
        self.read_token(|token| Some(parse_real(token)).filter(|real| real.is_finite()))
    }

    /// `readBoolean`.
    pub fn read_boolean(&mut self) -> Result<bool, Invalid<'_>> {
        self.read_token(|token| match token {
            _ if token == b"1" || token.eq_ignore_ascii_case(b"true") => Some(true),
            _ if token == b"0" || token.eq_ignore_ascii_case(b"false") => Some(false),
            _ => None,
        })
    }

    /// `readChar`.
    #[inline]
    pub fn read_char(&mut self) -> u8 {
        self.next().unwrap_or(0)
    }

    /// `readString`: hands `store` each byte of the string and then its `\0`, `size` bytes at most.
    /// With no room even for the `\0`, it reads and stores nothing.
    pub fn read_string(&mut self, size: i64, mut store: impl FnMut(u8)) {
        if size <= 0 {
            return;
        }
        for _ in 1..size {
            match self.next() {
                None | Some(b'\n') => return store(0),
                Some(byte) => store(byte),
            }
        }
        if self.peek(0) == Some(b'\n') {
            self.start += 1;
        }
        store(0);
    }

    /// `readBytes`: hands `store` each byte, and tells how many there were.
    pub fn read_bytes(&mut self, size: i64, stops_after_line: bool, mut store: impl FnMut(u8)) -> i64 {
        let mut count = 0;
        while count < size
            && let Some(byte) = self.next()
        {
            store(byte);
            count += 1;
            if stops_after_line && byte == b'\n' {
                break;
            }
        }
        count
    }

    /// `eof`.
    #[inline]
    pub fn is_at_end(&mut self) -> bool {
        self.peek(0).is_none()
    }

    #[inline]
    fn read_token<T>(&mut self, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T, Invalid<'_>> {
        let token = self.next_token().ok_or(Invalid::EndOfInput)?;
        match parse(&self.buffer[token.clone()]) {
            Some(value) if token.len() < CAPACITY => {
                self.drop_blank_rest_of_line();
                Ok(value)
            }
            _ => Err(Invalid::Token(&self.buffer[token])),
        }
    }

    #[inline]
    fn next_token(&mut self) -> Option<Range<usize>> {
        while is_space(self.peek(0)?) {
            self.start += 1;
        }
        let length = self.span(|byte| !is_space(byte));
        self.start += length;
        Some(self.start - length..self.start)
    }

    #[inline]
    fn drop_blank_rest_of_line(&mut self) {
        let blanks = self.span(|byte| byte != b'\n' && is_space(byte));
        match self.peek(blanks) {
            Some(b'\n') => self.start += blanks + 1,
            None => self.start += blanks,
            Some(_) => {}
        }
    }

    /// How many of the next bytes pass the test. They are all in the buffer afterwards.
    #[inline]
    fn span(&mut self, test: impl Fn(u8) -> bool) -> usize {
        let mut length = 0;
        loop {
            let unseen = &self.buffer[self.start + length..self.end];
            match unseen.iter().position(|&byte| !test(byte)) {
                Some(rest) => return length + rest,
                None => length += unseen.len(),
            }
            if !self.fill(length) {
                return length;
            }
        }
    }

    #[inline]
    fn next(&mut self) -> Option<u8> {
        self.peek(0).inspect(|_| self.start += 1)
    }

    #[inline]
    fn peek(&mut self, ahead: usize) -> Option<u8> {
        (self.start + ahead < self.end || self.fill(ahead)).then(|| self.buffer[self.start + ahead])
    }

    /// Reads until the buffer holds more than `ahead` unread bytes, and tells whether it does.
    #[cold]
    fn fill(&mut self, ahead: usize) -> bool {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while !self.has_ended && self.end < CAPACITY && (self.end <= ahead || !self.has_begun) {
            let count = self.source.read(&mut self.buffer[self.end..]);
            self.admit(count);
            self.has_ended = count == 0;
            if !self.has_begun {
                self.skip_byte_order_mark();
            }
        }
        ahead < self.end
    }

    /// Takes in the `count` bytes that have just been read to the end of the buffer.
    fn admit(&mut self, count: usize) {
        let fresh = self.end..self.end + count;
        if !self.is_after_return && !self.buffer[fresh.clone()].contains(&b'\r') {
            self.end = fresh.end;
            return;
        }
        for at in fresh {
            let byte = self.buffer[at];
            if !(self.is_after_return && byte == b'\n') {
                self.buffer[self.end] = if byte == b'\r' { b'\n' } else { byte };
                self.end += 1;
            }
            self.is_after_return = byte == b'\r';
        }
    }

    fn skip_byte_order_mark(&mut self) {
        let first_bytes = &self.buffer[..self.end];
        if first_bytes.starts_with(BYTE_ORDER_MARK) {
            self.buffer.copy_within(BYTE_ORDER_MARK.len()..self.end, 0);
            self.end -= BYTE_ORDER_MARK.len();
            self.has_begun = true;
        } else {
            self.has_begun = !BYTE_ORDER_MARK.starts_with(first_bytes);
        }
    }
}

/// `parseReal`. It is not finite if the text overflows, or is no number.
pub fn parse_real(text: &[u8]) -> f64 {
    // Rust's grammar is the language's, but for the words that name infinity and NaN.
    str::from_utf8(text).ok().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

#[inline]
fn parse_integer(token: &[u8], max: i64) -> Option<i64> {
    let (is_negative, digits) = match token {
        [b'-', digits @ ..] => (true, digits),
        [b'+', digits @ ..] | digits => (false, digits),
    };
    let magnitude = digits.iter().try_fold(0u64, |sum, byte| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10 && sum < u64::MAX / 10).then(|| sum * 10 + u64::from(digit))
    })?;
    let fits = !digits.is_empty() && magnitude <= max as u64 + u64::from(is_negative);
    fits.then_some(if is_negative { magnitude.wrapping_neg() } else { magnitude } as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its text a few bytes at a time.
    struct Trickle<'a>(&'a [u8], usize);

    impl Source for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> usize {
            std::io::Read::read(&mut self.0, &mut buffer[..self.1]).unwrap()
        }
    }

    fn however_split(text: &str, check: impl Fn(&mut Input<Trickle>)) {
        [1, 2, 3, 100].into_iter().for_each(|step| check(&mut Input::new(Trickle(text.as_bytes(), step))));
    }

    fn line(input: &mut Input<Trickle>, size: i64) -> String {
        let mut bytes = Vec::new();
        input.read_string(size, |byte| bytes.push(byte));
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn only_a_blank_rest_of_line_is_dropped() {
        however_split("\u{feff}3 -4 \t\r\nname\r\n+5  x\n6 ", |input| {
            assert_eq!(input.read_integer(9), Ok(3));
            assert_eq!(input.read_integer(9), Ok(-4));
            assert_eq!(line(input, 80), "name\0");
            assert_eq!(input.read_integer(9), Ok(5));
            assert_eq!(line(input, 80), "  x\0");
            assert_eq!(input.read_integer(9), Ok(6));
            assert!(input.is_at_end());
            assert_eq!(input.read_char(), 0);
            assert_eq!(input.read_integer(9), Err(Invalid::EndOfInput));
        });
    }

    #[test]
    fn a_full_string_takes_the_newline_after_it() {
        however_split("abc\r\ndefg\r\r\n", |input| {
            assert_eq!([4, 0, 4, 9, 9].map(|size| line(input, size)), ["abc\0", "", "def\0", "g\0", "\0"]);
        });
    }

    #[test]
    fn a_lone_return_ends_a_line_without_a_look_ahead() {
        however_split("1 \rab\r\r\n\n\rc", |input| {
            assert_eq!(input.read_integer(9), Ok(1));
            assert_eq!([(); 8].map(|()| input.read_char()), *b"ab\n\n\n\nc\0");
        });
        let mut input = Input::new(Trickle(b"7\rlater", 2));
        assert_eq!(input.read_integer(9), Ok(7));
        assert_eq!(input.source.0, b"later");
    }

    #[test]
    fn a_quoted_token_shows_what_cannot_be_seen() {
        let token = ["\x1b[2Jα😀\0\u{200b}\u{a0}é".as_bytes(), b"\xE1\xFFz"].concat();
        let mut text = Vec::new();
        Invalid::Token(&token).describe(|piece| text.extend_from_slice(piece));
        assert_eq!(str::from_utf8(&text), Ok(r#""\x1b[2Jα😀\x00\xe2\x80\x8b\xc2\xa0é\xe1\xffz""#));
    }

    #[test]
    fn integers_must_fit() {
        assert_eq!(parse_integer(b"-32768", 32767), Some(-32768));
        assert_eq!(parse_integer(b"-9223372036854775808", i64::MAX), Some(i64::MIN));
        assert_eq!(parse_integer(b"0000000000000000000000000042", 99), Some(42));
        for token in ["9223372036854775808", "18446744073709551617", "-", "12a", "3,5", "+-1"] {
            assert_eq!(parse_integer(token.as_bytes(), i64::MAX), None, "{token}");
        }
    }

    #[test]
    fn reals_and_booleans() {
        however_split("42 5. .5 -1e3 TRUE 0 inf nan 1e999 . yes", |input| {
            assert_eq!([(); 4].map(|()| input.read_real().unwrap()), [42.0, 5.0, 0.5, -1000.0]);
            assert_eq!([(); 2].map(|()| input.read_boolean().unwrap()), [true, false]);
            for token in ["inf", "nan", "1e999", "."] {
                assert_eq!(input.read_real(), Err(Invalid::Token(token.as_bytes())));
            }
            assert_eq!(input.read_boolean(), Err(Invalid::Token(b"yes")));
        });
    }
}
