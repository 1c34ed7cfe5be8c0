//! Times a project's logic alone.

use std::thread;
use std::time::Duration;

use takt_ladder::Executor;

use crate::realtime::Spread;
use crate::scan::passes;
use crate::{Project, clock};

/// Scans from the initial values for `length`, at least once, and sleeps for `pause` before each
/// scan. The timers see one period pass each time. A time includes one reading of the clock.
///
/// # Errors
/// The fault that stopped the logic.
pub fn time_logic(
    project: &Project,
    executor: &mut Executor,
    length: Duration,
    pause: Duration,
) -> Result<Spread, String> {
    let (program, spread) = (project.program(), Spread::default());
    let (mut memory, limit) = (program.memory(), passes(project.config().watchdog));
    let period = i64::try_from(program.period().as_nanos()).unwrap_or(i64::MAX);
    let end = clock::now().saturating_add(clock::nanoseconds(length));
    executor.follow(None);
    // With a long period, the timers' clock runs out before `length` does.
    for number in 0..=i64::MAX / 2 / period {
        thread::sleep(pause);
        let began = clock::now();
        let result = executor.scan(&mut memory, number.unsigned_abs(), number * period, &limit);
        let ended = clock::now();
        result.map_err(|fault| format!("in scan {number}, {}", program.explain(&fault)))?;
        spread.record(ended - began);
        if ended >= end {
            break;
        }
    }
    Ok(spread)
}
