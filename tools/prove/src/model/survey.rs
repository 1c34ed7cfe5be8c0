//! What can be told about memory without running anything: which bytes change, and which the model
//! does not follow.

use std::ops::Range;

use takt_ladder::internal::text::{self, Action};
use takt_ladder::internal::{Address, Statement};

/// The bytes that one access may touch. Each of them costs some gates.
const WIDEST_ACCESS: u64 = 16_384;

/// What becomes of a byte. Of two that apply, the later counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fate {
    Constant,
    Changes,
    /// Part of a string that changes. Each read of it may give anything.
    Text,
    /// Likewise, since an access to it is too wide.
    Large,
}

impl Fate {
    /// Why the byte is not followed, if it is not.
    pub(super) fn gap(self) -> Option<&'static str> {
        match self {
            Self::Constant | Self::Changes => None,
            Self::Text => Some("a STRING"),
            Self::Large => Some("a value from a large array"),
        }
    }
}

pub(super) fn mark(fates: &mut [Fate], bytes: Range<u32>, fate: Fate) {
    let marked = fates.iter_mut().take(bytes.end as usize).skip(bytes.start as usize);
    marked.for_each(|old| *old = fate.max(*old));
}

/// Marks what `statements` may write.
pub(super) fn survey(fates: &mut [Fate], statements: &[Statement]) {
    each_write(statements, |address, size, fate| mark(fates, address.reach(size), fate));
}

/// Calls `see` with the place and size of each write to memory, and what it does to the bytes.
pub(super) fn each_write(statements: &[Statement], mut see: impl FnMut(&Address, u32, Fate)) {
    let mut visit = |statement: &Statement| {
        let (address, size) = match statement {
            Statement::Store(address, value) => (address, value.scalar.size()),
            Statement::Copy { to, bytes, .. } => (to, *bytes),
            Statement::Text(text) => {
                if writes(text.operation.action) {
                    see(&text.texts[0], text::size(text.operation.capacities[0]), Fate::Text);
                }
                return;
            }
            _ => return,
        };
        see(address, size, if is_wide(address, size) { Fate::Large } else { Fate::Changes });
    };
    statements.iter().for_each(|statement| statement.visit(&mut visit));
}

pub(super) fn is_wide(address: &Address, size: u32) -> bool {
    let lengths = address.indices.iter().map(|index| u64::from(index.length));
    lengths.fold(size.into(), u64::saturating_mul) > WIDEST_ACCESS
}

/// Every offset that `address` can stand for.
pub(super) fn offsets(address: &Address) -> Vec<u32> {
    address.indices.iter().fold(vec![address.offset], |offsets, index| {
        let along = |start: u32| (0..index.length).map(move |n| start + n * index.stride);
        offsets.into_iter().flat_map(along).collect()
    })
}

fn writes(action: Action) -> bool {
    match action {
        Action::Assign | Action::Append | Action::Format(_) | Action::FormatTime => true,
        Action::Compare | Action::Find | Action::Parse(_) | Action::ParseTime => false,
    }
}
