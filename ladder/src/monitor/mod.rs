//! What a monitor shows of a program: its bodies, their drawings, the power in them, and why.
//!
//! The logic is lowered a second time, with probes, and a scan is run again on that in the
//! interpreter. So each contact shows what it read, even if its tag changed later in the scan.

pub(crate) mod graph;
mod live;
mod names;
mod pictures;
mod places;
mod sheet;
mod trace;
mod why;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

use crate::check::body::{Lowering, Prober};
use crate::check::{self, report::Report};
use crate::ir::{Locals, Step};
use crate::program::Program;
use graph::{Graph, Probe, ProbeId};
pub use live::LiveRung;
use names::Names;
use pictures::Album;
pub use pictures::Picture;
pub use places::Place;
pub use sheet::{Row, Sheet};
pub use trace::Trace;
pub use why::{Cause, Reason};

/// A program, built with probes.
pub struct Monitor {
    program: Program,
    graph: Graph,
    /// Each routine's steps, and the temporaries that they use.
    routines: Vec<(Vec<Step>, Range<usize>)>,
    locals: Locals,
    sheets: Vec<Sheet>,
    names: Names,
    /// The bodies, by name in lower case.
    by_name: HashMap<String, usize>,
    album: Mutex<Album>,
}

/// A program instance, or one call of a user's block or function.
#[derive(Clone, Copy)]
pub struct Body<'m> {
    monitor: &'m Monitor,
    index: usize,
}

impl Monitor {
    /// Takes about as long as compiling `program` did.
    pub fn new(program: &Program) -> Result<Self, String> {
        deep(|| Self::build(program))
    }

    fn build(program: &Program) -> Self {
        let (compiled, mut report) = (&program.0, Report::default());
        let trees = check::parse(&compiled.sources, &compiled.files, &mut report);
        let pous = check::bodies(&trees);
        let mut lowering =
            Lowering::new(&compiled.scope, &pous, compiled.variable_bytes as u32, &mut report);
        lowering.probe_coils = compiled.uses.iter().any(|it| it.probe.is_some());
        lowering.prober = Some(Prober::new(&compiled.sources));
        let routines = compiled.scope.instances.iter().map(|instance| {
            let first = lowering.temporaries as usize;
            let steps = lowering.program(instance).into_iter().map(|(step, _)| step).collect();
            (steps, first..lowering.temporaries as usize)
        });
        let routines = routines.collect();
        let mut graph = lowering.prober.take().map(|it| it.graph).unwrap_or_default();
        for body in &mut graph.bodies {
            body.probes.sort_by_key(|&id| graph.probes[id].span.range().start);
        }
        let by_name = graph.bodies.iter().enumerate().map(|(n, it)| (it.name.to_lowercase(), n));
        Self {
            program: program.clone(),
            routines,
            locals: lowering.finish().locals,
            sheets: sheet::all(&compiled.sources, &pous),
            names: Names::new(&compiled.scope),
            by_name: by_name.collect(),
            graph,
            album: Mutex::default(),
        }
    }

    /// In the order in which they run. A callee follows its caller.
    pub fn bodies(&self) -> impl Iterator<Item = Body<'_>> {
        (0..self.graph.bodies.len()).map(|index| self.body_at(index))
    }

    /// The body of that name, in any letter case.
    pub fn body(&self, name: &str) -> Option<Body<'_>> {
        self.by_name.get(&name.to_lowercase()).map(|&index| self.body_at(index))
    }

    fn body_at(&self, index: usize) -> Body<'_> {
        Body { monitor: self, index }
    }

    fn probe(&self, id: ProbeId) -> &Probe {
        &self.graph.probes[id]
    }

    /// The text that a probe stands at, on one line.
    fn code(&self, probe: &Probe) -> String {
        crate::draw::one_line(self.program.0.sources.slice(probe.span))
    }
}

impl<'m> Body<'m> {
    /// Such as `Track.Shuttle1`. A second call of one instance or function ends in `#2`.
    pub fn name(self) -> &'m str {
        &self.monitor.graph.bodies[self.index].name
    }

    /// The body that calls it.
    pub fn parent(self) -> Option<Self> {
        self.monitor.graph.bodies[self.index].parent.map(|index| Self { index, ..self })
    }

    /// Its text, which it shares with other instances.
    pub fn sheet(self) -> &'m Sheet {
        &self.monitor.sheets[self.monitor.graph.bodies[self.index].pou]
    }

    /// The probes that start in a row.
    fn probes(self, row: &Row) -> &'m [ProbeId] {
        let all = &self.monitor.graph.bodies[self.index].probes;
        let before =
            |end| all.partition_point(|&id| self.monitor.probe(id).span.range().start < end);
        &all[before(row.range.start)..before(row.range.end)]
    }
}

fn deep<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, String> {
    check::with_deep_stack(work).map_err(|_| "the system could not start a thread".to_owned())
}
