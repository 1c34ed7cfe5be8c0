//! A program's state as a proof needs it: also what no tag names, such as edge memories and the
//! timers' notes of the clock.

use std::ops::Range;

use super::{Leaf, Role, by_name, every_leaf, leaves};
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

/// A variable that a restart keeps, whether or not a tag names it.
#[derive(Clone, Debug)]
pub struct Kept {
    /// Its name, with `[]` for each array that it lies in.
    pub name: String,
    /// Where it lies, in each element of those arrays.
    pub places: Vec<Range<u32>>,
    /// The width of its value, unless it is a `STRING`.
    pub bits: Option<u32>,
}

/// All that [`Program::retained`] keeps.
pub fn retained_state(program: &Program) -> Vec<Kept> {
    let kept = |leaf: Leaf| Kept {
        places: leaf.offsets().map(|at| at as u32..at as u32 + leaf.ty.size()).collect(),
        bits: leaf.ty.scalar().map(|scalar| scalar.bits()),
        name: leaf.name,
    };
    leaves(&program.0.scope).into_iter().filter(|leaf| leaf.retain).map(kept).collect()
}
