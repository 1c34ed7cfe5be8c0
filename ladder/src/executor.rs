//! Runs a program's scans, as native code or in the interpreter.

use std::ops::ControlFlow::Break;

use crate::fault::{Fault, Watchdog};
use crate::interpret::{Exit, Interpreter, Values};
use crate::memory::Memory;
use crate::native::Native;
use crate::program::Program;

/// The two ways to run a program. Both leave the same memory after every scan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, compiled at start-up.
    #[default]
    Native,
    /// The reference interpreter.
    Interpreter,
}

enum Code {
    Native(Box<Native>),
    Interpreted(Values),
}

/// A program that is ready to scan. Make and drop it off the scan thread: both allocate or free.
pub struct Executor {
    code: Code,
    program: Program,
    fallback: Option<String>,
    /// The number of the scan before, to tell when a slower task is due.
    previous: Option<u64>,
}

impl Executor {
    /// Prepares `program`. Where native code cannot be had, the interpreter serves.
    pub fn new(program: &Program, engine: Engine) -> Self {
        let interpreted = || Code::Interpreted(Values::new(&program.0.locals));
        let (code, fallback) = match (engine == Engine::Native).then(|| Native::compile(program)) {
            Some(Ok(native)) => (Code::Native(Box::new(native)), None),
            Some(Err(why)) => (interpreted(), Some(why)),
            None => (interpreted(), None),
        };
        Self { code, program: program.clone(), fallback, previous: None }
    }

    /// Makes the next scan follow scan `number`, so that slower tasks keep their turns after a
    /// change of program. With `None`, every task runs in the next scan.
    #[doc(hidden)]
    pub fn follow(&mut self, number: Option<u64>) {
        self.previous = number;
    }

    /// The scan that the next one follows, as [`follow`](Self::follow) takes it.
    #[doc(hidden)]
    pub fn followed(&self) -> Option<u64> {
        self.previous
    }

    /// Why the interpreter runs although native code was asked for.
    pub fn fallback(&self) -> Option<&str> {
        self.fallback.as_deref()
    }

    /// Runs the logic once, without allocating. `number` counts periods since the start, lost ones
    /// too, and `now` is the time that every timer reads, in nanoseconds.
    ///
    /// # Errors
    /// The fault that stopped the scan. `memory` is as the logic had left it by then.
    pub fn scan(
        &mut self,
        memory: &mut Memory,
        number: u64,
        now: i64,
        watchdog: &Watchdog,
    ) -> Result<(), Fault> {
        if memory.words() != self.program.0.memory.words() {
            return Err(Fault::FOREIGN_MEMORY);
        }
        let previous = self.previous.replace(number);
        let routines = self.program.0.routines.iter().enumerate();
        let routines = routines.filter(|(_, routine)| routine.is_due(previous, number));
        match &mut self.code {
            Code::Native(native) => native.scan(routines.map(|(n, _)| n), memory, now, watchdog),
            Code::Interpreted(values) => {
                let mut interpreter =
                    Interpreter { memory: memory.bytes_mut(), values, now, watchdog, passes: 0 };
                for (_, routine) in routines {
                    if let Break(Exit::Fault(fault)) =
                        routine.steps.iter().try_for_each(|step| interpreter.run(step))
                    {
                        return Err(fault);
                    }
                }
                Ok(())
            }
        }
    }
}

impl std::fmt::Debug for Executor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Executor")
            .field("native", &matches!(self.code, Code::Native(_)))
            .finish_non_exhaustive()
    }
}
