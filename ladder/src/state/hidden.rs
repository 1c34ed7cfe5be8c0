//! The state that no tag names: the timers' notes of the clock, and edge memories.

use std::ops::Range;

use super::{Leaf, Role, by_name, every_leaf};
use crate::program::Program;

/// One instance of `TON`, `TOF`, `TP` or `RTO`.
#[derive(Clone, Debug)]
pub struct Timer {
    /// Its name, with `[]` for each array that it lies in.
    pub name: String,
    /// The offset of the `TIME` in which it notes the clock.
    pub stamp: u32,
    /// The offset of its `PT`.
    pub preset: u32,
    /// Whether it goes on after a restart.
    pub retained: bool,
}

/// Every timer that outlasts a call.
pub fn timers(program: &Program) -> Vec<Timer> {
    let all = every_leaf(&program.0.scope);
    let named = by_name(&all);
    let mut timers = Vec::new();
    for stamp in all.iter().filter(|leaf| matches!(leaf.role, Role::Instant(_))) {
        let Some((name, _)) = stamp.name.rsplit_once('.') else { continue };
        let Some(preset) = named.get(&crate::types::key(&format!("{name}.PT"))) else { continue };
        timers.extend(stamp.offsets().zip(preset.offsets()).map(|(at, preset)| Timer {
            name: name.into(),
            stamp: at as u32,
            preset: preset as u32,
            retained: stamp.retain,
        }));
    }
    timers
}

/// The bytes that a restart keeps although no tag names them.
pub fn retained_inner_state(program: &Program) -> Vec<Range<u32>> {
    let is_kept = |leaf: &&Leaf| leaf.retain && !matches!(leaf.role, Role::Tag | Role::Temporary);
    let all = every_leaf(&program.0.scope);
    let places = all.iter().filter(is_kept).flat_map(|leaf| {
        leaf.offsets().map(|offset| offset as u32..offset as u32 + leaf.ty.size())
    });
    places.collect()
}
