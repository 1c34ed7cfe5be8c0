//! Notices when one tag changes.

use takt_ladder::{Memory, Tag, Value};

pub(super) struct Probe {
    pub(super) tag: Tag,
    seen: Option<Seen>,
}

/// Bits, where a tag has them: they are quicker than values, and one NaN equals the next.
#[derive(PartialEq)]
enum Seen {
    Bits(u64),
    Text(Value),
}

impl Probe {
    pub(super) fn new(tag: Tag) -> Self {
        Self { tag, seen: None }
    }

    /// The value, unless the last call saw the same.
    pub(super) fn change(&mut self, memory: &Memory) -> Option<Value> {
        let now = Some(match self.tag.slot() {
            Some(slot) => Seen::Bits(slot.get(memory)),
            None => Seen::Text(self.tag.read(memory)),
        });
        (now != self.seen).then(|| {
            self.seen = now;
            self.tag.read(memory)
        })
    }
}
