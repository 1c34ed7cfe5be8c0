//! The text of a token: making it, hashing it, and keeping it out of logs.

use std::borrow::Cow;
use std::io;

use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};

/// Makes a token recognisable wherever it is pasted by mistake.
const PREFIX: &str = "takt_";
/// Fewer digits than this after the prefix are more likely to be somebody's name for something.
const TELLING: usize = 16;

pub(super) fn generate() -> io::Result<String> {
    let mut bytes = [0; 32];
    let filled = SystemRandom::new().fill(&mut bytes);
    filled.map_err(|_| io::Error::other("the system gives no random numbers"))?;
    Ok(format!("{PREFIX}{}", hex(&bytes)))
}

/// With 256 random bits there is nothing to guess, so the hash needs neither salt nor slowness, and
/// the time that a comparison of hashes takes gives nothing away.
pub(super) fn hash(token: &str) -> String {
    hex(digest(&SHA256, token.as_bytes()).as_ref())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `text` with the digits of every token in it starred out. Its length stays the same.
pub(crate) fn conceal(text: &str) -> Cow<'_, str> {
    let mut concealed = Cow::Borrowed(text);
    for (at, _) in text.match_indices(PREFIX) {
        let from = at + PREFIX.len();
        let digits = text[from..].bytes().take_while(u8::is_ascii_hexdigit).count();
        if digits >= TELLING {
            concealed.to_mut().replace_range(from..from + digits, &"*".repeat(digits));
        }
    }
    concealed
}
