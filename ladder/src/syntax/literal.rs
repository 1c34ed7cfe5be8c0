//! The values that literals spell.

use std::fmt;

use encoding_rs::WINDOWS_1252;

/// Reads `1_000`, `16#FF`, `8#17` or `2#1010`.
pub(crate) fn integer(text: &str) -> Result<i128, String> {
    let plain = text.replace('_', "");
    let (radix, digits) = match plain.split_once('#') {
        None => (10, plain.as_str()),
        Some(("2", digits)) => (2, digits),
        Some(("8", digits)) => (8, digits),
        Some(("16", digits)) => (16, digits),
        Some(_) => return Err(format!("the base of `{text}` must be 2, 8 or 16")),
    };
    u64::from_str_radix(digits, radix).map(i128::from).map_err(|error| {
        if *error.kind() == std::num::IntErrorKind::PosOverflow {
            format!("`{text}` does not fit in 64 bits")
        } else if crate::parse_time(text).is_ok() {
            format!("`{text}` is not a number; as a duration it is written `T#{text}`")
        } else if text.split_once('.').is_some_and(|(_, rest)| rest.bytes().all(|it| it == b'0')) {
            format!("`{text}` is not written as a whole number, which has no decimal point")
        } else {
            format!("`{text}` is not a whole number")
        }
    })
}

/// Reads `1.5` or `2e-3`.
pub(crate) fn real(text: &str) -> Result<f64, String> {
    match text.replace('_', "").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        // Rust also reads the words `NaN` and `inf`.
        Ok(_) if text.contains(|it: char| it.is_ascii_digit()) => {
            Err(format!("`{text}` is too large even for an LREAL"))
        }
        Err(_) if crate::parse_time(text).is_ok() => {
            Err(format!("`{text}` is not a number; as a duration it is written `T#{text}`"))
        }
        _ => Err(format!("`{text}` is not a number")),
    }
}

/// Text as a STRING holds it: a byte a character, in Windows-1252.
pub(crate) fn characters(text: &str) -> Result<Vec<u8>, String> {
    match WINDOWS_1252.encode(text) {
        (bytes, _, false) => Ok(bytes.into_owned()),
        // macOS stores an accent apart from its letter, which looks no different.
        _ if text.contains(|it| ('\u{300}'..='\u{36f}').contains(&it)) => Err(format!(
            "`{text}` has an accent stored apart from its letter; type the letter again"
        )),
        _ => Err(format!("a STRING holds only Windows-1252 characters, and `{text}` has others")),
    }
}

/// Reads what stands between single quotes, with its `$` escapes.
pub(crate) fn string(inner: &str) -> Result<Vec<u8>, String> {
    let mut input = characters(inner)?.into_iter();
    let mut bytes = Vec::new();
    let hex = |byte: Option<u8>| byte.and_then(|byte| char::from(byte).to_digit(16));
    while let Some(byte) = input.next() {
        if byte != b'$' {
            bytes.push(byte);
            continue;
        }
        bytes.push(match input.next().map(|byte| byte.to_ascii_uppercase()) {
            Some(same @ (b'$' | b'\'' | b'"')) => same,
            Some(b'L' | b'N') => b'\n',
            Some(b'P') => 0x0C,
            Some(b'R') => b'\r',
            Some(b'T') => b'\t',
            first => match (hex(first), hex(input.next())) {
                (Some(high), Some(low)) => (high * 16 + low) as u8,
                _ => return Err("`$` starts an escape; write `$$` for a dollar sign".into()),
            },
        });
    }
    Ok(bytes)
}

/// A place in the process image, such as `%IX0.1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location {
    /// `I`, `Q` or `M`.
    pub(crate) area: char,
    /// `X`, `B`, `W`, `D` or `L`.
    pub(crate) size: char,
    pub(crate) path: Vec<u32>,
}

pub(crate) fn location(text: &str) -> Result<Location, String> {
    let upper = text.to_ascii_uppercase();
    let read = || {
        let rest = upper.strip_prefix('%')?;
        let numbers = rest.strip_prefix(['I', 'Q', 'M'])?;
        let (size, numbers) = match numbers.strip_prefix(['X', 'B', 'W', 'D', 'L']) {
            Some(after) => (numbers.chars().next()?, after),
            None => ('X', numbers),
        };
        let path = numbers.split('.').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        Some(Location { area: rest.chars().next()?, size, path })
    };
    read().ok_or_else(|| format!("`{text}` is not a location such as `%IX0.1` or `%QW4`"))
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path: Vec<String> = self.path.iter().map(u32::to_string).collect();
        write!(f, "%{}{}{}", self.area, self.size, path.join("."))
    }
}
