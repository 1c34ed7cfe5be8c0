//! Splits text into tokens, and drops white space and comments.

use super::token::{Kind, SIGNS, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};
use crate::{codes, limits};

/// The tokens of `text`. The last is always `End`.
pub(crate) fn tokens(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let mut lexer = Lexer { file, text, start: 0, at: 0, in_rungs: false, diagnostics };
    let mut tokens = Vec::with_capacity(text.len() / 3);
    while tokens.last().is_none_or(|token: &Token| token.kind != Kind::End) {
        if let Some(kind) = lexer.next() {
            tokens.push(Token { kind, span: Span::new(file, lexer.start..lexer.at) });
        }
    }
    tokens
}

struct Lexer<'s, 'd> {
    file: FileId,
    text: &'s str,
    start: usize,
    at: usize,
    /// Between a `RUNG` and the end of its body, where `{` opens a branch.
    in_rungs: bool,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// OpenPLC's editor appends lines of C and of settings, some with `*)` in the middle.
pub(crate) fn starts_trailer_line(text: &str, at: usize) -> bool {
    let (before, rest) = text.split_at(at);
    let is_closed = || rest.lines().next().is_some_and(|line| line.trim_end().ends_with("*)"));
    let is_first =
        || before.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
    let is_marked = |mark| rest.starts_with(mark) && is_first();
    is_marked("(*DBG:") || (is_marked("(*FILE:") && is_closed())
}

/// For each ASCII character, where the first of [`SIGNS`] is that starts with it.
static FIRST_SIGN: [usize; 128] = {
    let (mut table, mut n) = ([SIGNS.len(); 128], SIGNS.len());
    while n > 0 {
        n -= 1;
        table[SIGNS[n].0.as_bytes()[0] as usize] = n;
    }
    table
};

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl Lexer<'_, '_> {
    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    fn skip(&mut self, keep: impl Fn(char) -> bool) {
        // Nearly all text is ASCII, which needs no decoding.
        let next = |at| self.text.as_bytes().get(at).copied();
        while next(self.at).is_some_and(|byte| byte.is_ascii() && keep(byte.into())) {
            self.at += 1;
        }
        if next(self.at).is_some_and(|byte| !byte.is_ascii()) {
            self.at += self.rest().find(|c| !keep(c)).unwrap_or(self.rest().len());
        }
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn invalid(&mut self, code: Code, message: impl Into<String>) -> Kind {
        let span = Span::new(self.file, self.start..self.at);
        self.diagnostics.push(Diagnostic::new(code, span, message));
        Kind::Invalid
    }

    /// The next token, or `None` for a comment.
    fn next(&mut self) -> Option<Kind> {
        self.skip(char::is_whitespace);
        self.start = self.at;
        let first = self.rest().chars().next().filter(|_| self.diagnostics.len() < limits::ERRORS);
        let Some(first) = first else { return Some(Kind::End) };
        if (first == '/' && self.eat("//"))
            || (first == '(' && starts_trailer_line(self.text, self.at))
        {
            self.skip(|c| c != '\n');
            return None;
        }
        Some(match first {
            '(' if self.eat("(*") => return self.comment(),
            '{' if self.at_pragma() => return self.pragma(),
            '0'..='9' => self.number(),
            '\'' => self.quoted('\'', Kind::Text),
            '"' => self.quoted('"', Kind::Title),
            '%' => {
                self.at += 1;
                self.skip(|c| c.is_ascii_alphanumeric() || c == '.');
                Kind::Location
            }
            _ if is_word(first) => self.word(),
            _ => self.sign(first),
        })
    }

    /// A branch whose `RUNG` was forgotten is left to the parser, which says so.
    fn at_pragma(&self) -> bool {
        let inside = self.rest().strip_prefix('{').filter(|_| !self.in_rungs);
        inside.is_some_and(|inside| !inside.trim_start().starts_with(['[', '(', '|']))
    }

    /// Drops a pragma that only informs an editor. OpenPLC runs any other as C.
    fn pragma(&mut self) -> Option<Kind> {
        let closer = if self.rest().starts_with("{{") { "}}" } else { "}" };
        let Some(length) = self.rest().find(closer) else {
            let kind = self.invalid(codes::UNCLOSED, "this pragma is never closed with `}`");
            self.at = self.text.len();
            return Some(kind);
        };
        let inside = self.text[self.at + 1..self.at + length].trim_start();
        self.at += length + closer.len();
        let (word, after) = inside.split_at(inside.find(|c| !is_word(c)).unwrap_or(inside.len()));
        let notes = ["attribute", "region", "endregion", "info", "text", "warning"];
        let is_note = notes.iter().any(|note| note.eq_ignore_ascii_case(word));
        let message = "inline C and conditional pragmas are not supported";
        (!is_note || after.trim_end().ends_with(';'))
            .then(|| self.invalid(codes::UNSUPPORTED, message))
    }

    fn comment(&mut self) -> Option<Kind> {
        if let Some(length) = self.rest().find("*)") {
            self.at += length + 2;
            return None;
        }
        let kind = self.invalid(codes::UNCLOSED, "this comment is never closed with `*)`");
        self.at = self.text.len();
        Some(kind)
    }

    fn sign(&mut self, first: char) -> Kind {
        let rest = self.rest().as_bytes();
        let start = FIRST_SIGN.get(first as usize).copied().unwrap_or(SIGNS.len());
        let found = SIGNS[start..].iter().find(|(sign, _)| match sign.as_bytes() {
            [only] => rest.first() == Some(only),
            sign => rest.first() == sign.first() && rest.starts_with(sign),
        });
        if let Some((sign, kind)) = found {
            self.at += sign.len();
            return *kind;
        }
        self.at += first.len_utf8();
        let hint = match first {
            '!' if self.eat("=") => "; \"not equal\" is written `<>`",
            '!' => "; negation is written `NOT x`, or `[/x]` in a rung",
            '“' | '”' | '‘' | '’' => "; use plain quotes",
            _ => "",
        };
        self.invalid(codes::SYNTAX, format!("`{}` has no meaning here{hint}", first.escape_debug()))
    }

    fn word(&mut self) -> Kind {
        self.skip(is_word);
        let word = &self.text[self.start..self.at];
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        if self.rest().starts_with('#') {
            if is(&["T", "TIME", "LT", "LTIME"]) {
                self.at += 1;
                return self.duration();
            }
            if is(&["D", "DATE", "TOD", "TIME_OF_DAY", "DT", "DATE_AND_TIME"]) {
                self.skip(|c| is_word(c) || "#-:.".contains(c));
                return self
                    .invalid(codes::UNSUPPORTED, "dates and times of day are not supported");
            }
        }
        let kind = Kind::of_word(word);
        self.in_rungs = is(&["RUNG"]) || (self.in_rungs && !kind.ends_body());
        kind
    }

    /// What follows `T#`. OpenPLC takes spaces there, as in `T# 1m 30 s`.
    fn duration(&mut self) -> Kind {
        self.eat("-");
        loop {
            self.skip(|c| is_word(c) || c == '.');
            let next = self.rest().trim_start_matches(' ');
            let lacks_unit = self.text[..self.at].ends_with(|c: char| c.is_ascii_digit());
            if !next.starts_with(|c: char| c.is_ascii_digit() || (lacks_unit && is_word(c))) {
                return Kind::Time;
            }
            self.at = self.text.len() - next.len();
        }
    }

    fn number(&mut self) -> Kind {
        let digit = |c: char| c.is_ascii_digit() || c == '_';
        let mut kind = Kind::Integer;
        self.skip(digit);
        if !self.eat("#") {
            for marks in [&["."][..], &["e", "E", "e+", "E+", "e-", "E-"]] {
                let before_digit = |mark: &&&str| {
                    let after = self.rest().strip_prefix(**mark);
                    after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit()))
                };
                if let Some(mark) = marks.iter().find(before_digit) {
                    self.at += mark.len();
                    self.skip(digit);
                    kind = Kind::Real;
                }
            }
        }
        // Trailing letters stay in the token, so that `5s` is reported as one bad number.
        self.skip(is_word);
        kind
    }

    fn quoted(&mut self, quote: char, kind: Kind) -> Kind {
        let mut escaped = false;
        let body = &self.text[self.at + 1..];
        let end = body.find(|c: char| {
            let ends = c == '\n' || (c == quote && !escaped);
            escaped = c == '$' && !escaped && kind == Kind::Text;
            ends
        });
        self.at += 1 + end.unwrap_or(body.len());
        if self.rest().starts_with(quote) {
            self.at += 1;
            return kind;
        }
        self.invalid(codes::UNCLOSED, format!("this text has no closing {quote} on its line"))
    }
}
