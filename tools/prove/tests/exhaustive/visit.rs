//! Every state that the interpreter can reach, by trying all inputs in each.

use std::collections::HashSet;

use takt_ladder::{Engine, Executor, Expression, Program, Watchdog, internal};

use crate::generate::{EVERY, INPUTS, LONGEST};

const PERIOD: u64 = 10_000_000;
const MOST_STATES: usize = 20_000;

/// For each condition, whether some run breaks it; and last, whether one faults. From one scan to
/// the next there are up to `longest_gap` periods. `None` means that there are too many states.
pub(crate) fn broken(
    program: &Program,
    conditions: &[Expression],
    longest_gap: u64,
) -> Option<Vec<bool>> {
    let inputs = INPUTS.map(|name| program.tag(name).unwrap().slot().unwrap());
    let notes: Vec<_> = internal::timers(program).iter().map(|it| it.stamp as usize / 8).collect();
    let is_slow = internal::routines(program).iter().any(|routine| routine.every > 1);
    let mut executor = Executor::new(program, Engine::Interpreter);
    let mut broken = vec![false; conditions.len() + 1];
    let (mut seen, mut pending) = (HashSet::new(), vec![(program.memory(), None)]);
    while let Some((before, last)) = pending.pop() {
        let gaps = if last.is_some() { longest_gap } else { 1 };
        for (gap, values) in (1..=gaps).flat_map(|gap| (0..8).map(move |values| (gap, values))) {
            let (mut memory, number) = (before.clone(), last.map_or(0, |last| last + gap));
            for (n, input) in inputs.iter().enumerate() {
                memory.apply(input.write(values >> n));
            }
            executor.follow(last);
            let now = number * PERIOD;
            if executor.scan(&mut memory, number, now as i64, &Watchdog::passes(1000)).is_err() {
                broken[conditions.len()] = true;
                continue;
            }
            for (condition, broken) in conditions.iter().zip(&mut broken) {
                *broken = *broken || !internal::holds_across(condition, &before, &memory).unwrap();
            }
            // States differ only by the slower task's phase and by ages up to the longest preset.
            let number = 10 * EVERY + if is_slow { number % EVERY } else { 0 };
            for &note in &notes {
                let age = (now - memory.word(note)).min(LONGEST * PERIOD);
                memory.set_word(note, number * PERIOD - age);
            }
            inputs.iter().for_each(|input| memory.apply(input.write(0)));
            if seen.insert((memory.bytes().to_vec(), number)) {
                pending.push((memory, Some(number)));
            }
        }
        if seen.len() > MOST_STATES {
            return None;
        }
    }
    Some(broken)
}
