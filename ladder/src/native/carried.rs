//! Finds the tags that an innermost loop can keep in registers. Each write still goes to memory
//! too, but the next pass need not wait to read it back.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::ir::{Address, Node, Scalar, Statement};

/// More than this would crowd other values out of the registers.
const MOST: usize = 6;

/// The offsets and types of the tags to keep, those that `body` writes first. It gives `None` if
/// the body has a loop of its own, or writes memory by a copy or a text operation.
pub(super) fn tags(body: &[Statement]) -> Option<Vec<(u32, Scalar)>> {
    // By offset and type, whether it is written and how often it is used.
    let mut uses = BTreeMap::<_, (bool, usize)>::new();
    let mut note = |address: &Address, scalar: Scalar, writes: bool| {
        if let Some(offset) = address.fixed() {
            let (written, count) = uses.entry((offset, scalar)).or_default();
            (*written, *count) = (*written || writes, *count + 1);
        }
    };
    let (mut stores, mut is_simple) = (Vec::new(), true);
    let mut see = |statement: &Statement| {
        match statement {
            Statement::Loop(..) | Statement::Copy { .. } | Statement::Text(_) => is_simple = false,
            Statement::Store(address, value) => {
                note(address, value.scalar, true);
                let tag = address.fixed().map(|offset| (offset, value.scalar));
                stores.push((tag, address.reach(value.scalar.size())));
            }
            _ => {}
        }
        for operand in statement.operands() {
            operand.visit(&mut |part| {
                if let Node::Load(address) = &part.node {
                    note(address, part.scalar, false);
                }
            });
        }
    };
    body.iter().for_each(|statement| statement.visit(&mut see));

    let mut ranked: Vec<_> = uses.into_iter().collect();
    ranked.sort_by_key(|(_, rank)| Reverse(*rank));
    ranked.truncate(2 * MOST);
    let has_one_name = |&tag @ (offset, scalar): &(u32, Scalar)| {
        let overlaps = |it: &Range<u32>| it.start < offset + scalar.size() && offset < it.end;
        stores.iter().all(|(stored, bytes)| *stored == Some(tag) || !overlaps(bytes))
    };
    let tags = ranked.into_iter().map(|(tag, _)| tag).filter(has_one_name);
    is_simple.then(|| tags.take(MOST).collect())
}
