//! Splits an STP file into lines and words. Reading is much of the time of an easy instance, so this works on bytes.

use robnet_core::{Error, check};

/// The lines of `text` that are not blank or a comment.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut rest = text;
    let texts = std::iter::from_fn(move || {
        let end = rest.bytes().position(|byte| byte == b'\n').map_or(rest.len(), |at| at + 1);
        let line;
        (line, rest) = rest.split_at(end);
        (end > 0).then_some(line)
    });
    texts.zip(1..).filter_map(|(text, number)| {
        let mut words = Words(text);
        Some(Line { number, text, keyword: words.next()?, words })
    })
}

/// The result of a check, with its error placed at `line`.
#[doc(hidden)]
pub fn at_line<T>(checked: Result<T, Error>, line: usize) -> Result<T, Error> {
    checked.map_err(|error| match error {
        Error::Invalid { message, .. } => Error::at_line(line, message),
        other => other,
    })
}

/// The words that are left in a line, before any `#`.
#[derive(Clone)]
pub struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub fn rest(&self) -> &'a str {
        self.0
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        // Old DOS editors end a file with Ctrl-Z.
        let is_blank = |letter: char| letter.is_whitespace() || letter == '\x1a';
        let bytes = self.0.as_bytes();
        let mut start = bytes.iter().position(|byte| !byte.is_ascii_whitespace())?;
        let mut end =
            start + bytes[start..].iter().take_while(|&&byte| byte.is_ascii_graphic() && byte != b'#').count();
        if bytes.get(end).is_some_and(|byte| !byte.is_ascii_whitespace()) {
            start = self.0.find(|letter| !is_blank(letter))?;
            end = self.0[start..]
                .find(|letter| is_blank(letter) || letter == '#')
                .map_or(bytes.len(), |length| start + length);
        }
        let word = &self.0[start..end];
        self.0 = &self.0[end..];
        (!word.is_empty()).then_some(word)
    }
}

/// A line that has a first word.
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    pub keyword: &'a str,
    pub words: Words<'a>,
}

impl<'a> Line<'a> {
    #[inline]
    pub fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::at_line(self.number, message)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Error> {
        self.words.next().ok_or_else(|| self.error(format_args!("{what} is missing after `{}`", self.text.trim())))
    }

    pub fn count(&mut self, noun: &str, least: usize, most: usize) -> Result<usize, Error> {
        let word = self.word("a count")?;
        let count = word.parse().ok().filter(|count| (least..=most).contains(count));
        count.ok_or_else(|| self.error(format_args!("`{word}` is not a number of {noun} from {least} to {most}")))
    }

    pub fn optional_number(&mut self) -> Result<Option<f64>, Error> {
        let Some(word) = self.words.next() else { return Ok(None) };
        match word.parse::<f64>() {
            Ok(number) => at_line(check::finite(number, ""), self.number).map(Some),
            Err(_) if word.contains(',') => Err(self.error(format_args!(
                "`{word}` has a comma, which could mark decimals or thousands; write a decimal point and no separators"
            ))),
            Err(_) => Err(self.error(format_args!("`{word}` is not a number"))),
        }
    }

    pub fn finish(&mut self) -> Result<(), Error> {
        match self.words.next() {
            Some(extra) => Err(self.error(format_args!("`{extra}` is one value too many"))),
            None => Ok(()),
        }
    }
}
