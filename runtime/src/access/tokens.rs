//! The file of tokens in a state folder. It holds their hashes, never the tokens.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::{Role, secret};
use crate::store::disk;

const NAME: &str = "tokens.json";
const FORMAT: u32 = 1;
const MOST_TOKENS: usize = 1000;
const LONGEST_NAME: usize = 64;
const LARGEST_FILE: u64 = 1 << 20;

/// What is stored about one token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Token {
    /// What the journal calls its holder.
    pub name: String,
    /// What its holder may do.
    pub role: Role,
    /// When it was made, in seconds since 1970.
    pub created: u64,
    pub(super) sha256: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    format: u32,
    tokens: Vec<Token>,
}

/// The tokens of one state folder. Errors are sentences that name the file.
pub struct TokenFile {
    folder: PathBuf,
}

impl TokenFile {
    /// Neither the folder nor the file need exist.
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned() }
    }

    /// Where the file is.
    pub fn path(&self) -> PathBuf {
        self.folder.join(NAME)
    }

    /// `None` only if there is no file. A link that leads nowhere is an error.
    pub fn read(&self) -> Result<Option<Vec<Token>>, String> {
        let path = self.path();
        let read = || match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            _ => parse(&read_small(&path)?).map(Some).map_err(io::Error::other),
        };
        read().map_err(|why| format!("cannot read the tokens in `{}`: {why}", path.display()))
    }

    /// Makes a token and gives its text, which is kept nowhere.
    pub fn add(&self, name: &str, role: Role) -> Result<String, String> {
        check_name(name)?;
        disk::create_folder(&self.folder).map_err(|why| self.unwritable(&why))?;
        let text = secret::generate().map_err(|why| why.to_string())?;
        let created = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        self.change(|tokens| {
            if tokens.iter().any(|it| it.name.eq_ignore_ascii_case(name)) {
                return Err(format!("there is already a token named `{name}`; revoke it first"));
            }
            if tokens.len() >= MOST_TOKENS {
                return Err(format!("there are already {MOST_TOKENS} tokens, which is the limit"));
            }
            tokens.push(Token { name: name.into(), role, created, sha256: secret::hash(&text) });
            Ok(())
        })?;
        Ok(text)
    }

    /// Removes a token, and says how many are left. The file stays, so that nothing is opened up.
    pub fn revoke(&self, name: &str) -> Result<usize, String> {
        check_name(name)?;
        self.change(|tokens| {
            let place = tokens.iter().position(|it| it.name.eq_ignore_ascii_case(name));
            let missing = || format!("no token in `{}` is named `{name}`", self.path().display());
            tokens.remove(place.ok_or_else(missing)?);
            Ok(tokens.len())
        })
    }

    fn change<T>(
        &self,
        change: impl FnOnce(&mut Vec<Token>) -> Result<T, String>,
    ) -> Result<T, String> {
        // Without the lock, an `add` could bring back a token that is being revoked.
        let folder = File::open(&self.folder).and_then(|folder| folder.lock().map(|()| folder));
        let folder = folder.map_err(|why| self.unwritable(&why))?;
        let mut tokens = self.read()?.unwrap_or_default();
        let outcome = change(&mut tokens)?;
        self.write(&folder, tokens).map_err(|why| self.unwritable(&why))?;
        Ok(outcome)
    }

    fn write(&self, folder: &File, tokens: Vec<Token>) -> io::Result<()> {
        let draft = self.path().with_extension("new");
        // Made afresh, so that root never writes through a link that the folder's owner has left.
        let _ = fs::remove_file(&draft);
        let mut file = File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
        // After `sudo takt token`, the service's own user must still be able to read it.
        let owner = folder.metadata()?;
        if rustix::process::geteuid().is_root() {
            fchown(&file, Some(owner.uid()), Some(owner.gid()))?;
        }
        let text = serde_json::to_string_pretty(&Contents { format: FORMAT, tokens })? + "\n";
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        disk::rename(&draft, &self.path())
    }

    fn unwritable(&self, why: &io::Error) -> String {
        format!("cannot write `{}`: {why}", self.path().display())
    }
}

/// A text file without its byte-order mark. A pipe or a device, which might never end, is refused.
pub(super) fn read_small(path: &Path) -> io::Result<Vec<u8>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    if File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE {
        return Err(io::Error::other("it is larger than 1 MiB"));
    }
    Ok(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).to_vec())
}

fn parse(bytes: &[u8]) -> Result<Vec<Token>, String> {
    #[derive(Deserialize)]
    struct Head {
        format: u32,
    }
    let damaged = |why: String| {
        let why = secret::conceal(&why).replace(char::is_control, " ");
        format!(
            "the file is damaged ({why}); put back a copy, or delete it and add the tokens anew"
        )
    };
    let Head { format } = serde_json::from_slice(bytes).map_err(|it| damaged(it.to_string()))?;
    if format > FORMAT {
        return Err(format!("it has format {format}, which needs a newer takt"));
    }
    let contents: Contents = serde_json::from_slice(bytes).map_err(|it| damaged(it.to_string()))?;
    for Token { name, sha256, .. } in &contents.tokens {
        check_name(name).map_err(damaged)?;
        if sha256.len() != 64 || !sha256.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f')) {
            return Err(damaged(format!("the hash of `{name}` is not 64 hexadecimal digits")));
        }
    }
    Ok(contents.tokens)
}

/// Names go into the journal, where one must not be able to pass for another.
fn check_name(name: &str) -> Result<(), String> {
    if secret::conceal(name) != name {
        return Err("that is a token, not the name of one".into());
    }
    let plain = name.chars().all(|it| it.is_alphanumeric() || "._-@".contains(it));
    if plain && name.starts_with(char::is_alphanumeric) && name.chars().count() <= LONGEST_NAME {
        return Ok(());
    }
    Err(format!(
        "a token's name is 1 to {LONGEST_NAME} letters, digits, `.`, `_`, `-` and `@`, and starts \
         with a letter or a digit"
    ))
}
