//! Orders played in virtual time, with the plant as a witness.

use std::path::Path;

use takt_cell::dispatch::Fact;
use takt_cell::model::Model;
use takt_cell::report::Report;
use takt_cell::simulate::Simulator;
use takt_ladder::Engine;
use takt_runtime::{Loaded, Project};

pub(crate) struct Rig {
    pub(crate) simulator: Simulator,
}

impl Rig {
    /// One of the example cells, or a project at an absolute path. No scan may damage its plant.
    pub(crate) fn new(cell: &str) -> Self {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("configs").join(cell);
        let Loaded { project, mut sources, mut diagnostics, .. } = Project::load(&path);
        let model =
            project.as_ref().and_then(|it| Model::load(&path, it, &mut sources, &mut diagnostics));
        let problems: Vec<_> = diagnostics.iter().map(|it| it.render(&sources, false)).collect();
        let (project, model) =
            project.zip(model).unwrap_or_else(|| panic!("{}", problems.join("\n")));
        let mut rig = Self { simulator: Simulator::new(&project, model, Engine::Native).unwrap() };
        rig.always("NOT plant.Damage");
        rig
    }

    /// The condition must hold after every scan from now on.
    #[track_caller]
    pub(crate) fn always(&mut self, condition: &str) {
        self.step(&format!("always {condition}"));
    }

    /// Plays one step of `takt cell simulate`.
    #[track_caller]
    pub(crate) fn step(&mut self, step: &str) {
        let played = self.simulator.step(&step.parse().unwrap());
        self.check(played);
    }

    /// Plays the steps, and goes on until every order is closed.
    #[track_caller]
    pub(crate) fn play(&mut self, steps: &[&str]) {
        let played = self.try_play(steps);
        self.check(played);
    }

    /// The error says why the cell stopped, and what each open order waits for.
    pub(crate) fn try_play(&mut self, steps: &[&str]) -> Result<(), String> {
        self.simulator.play(&steps.iter().map(|it| it.parse().unwrap()).collect::<Vec<_>>())
    }

    #[track_caller]
    fn check(&mut self, played: Result<(), String>) {
        if let Err(why) = played {
            let damage = self.simulator.get("plant.DamageReason").map(|it| it.to_string());
            panic!("{why}\ndamage: {damage:?}\nafter {}", self.requests().join(", "));
        }
    }

    #[track_caller]
    pub(crate) fn get(&mut self, tag: &str) -> String {
        self.simulator.get(tag).unwrap().to_string()
    }

    #[track_caller]
    pub(crate) fn number(&mut self, tag: &str) -> i64 {
        self.get(tag).parse().unwrap()
    }

    pub(crate) fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.simulator.entries().iter().map(|entry| &entry.fact)
    }

    /// The controller's commands, in the order in which it sent them.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.report().messages.into_iter().map(|message| message.request).collect()
    }

    pub(crate) fn report(&self) -> Report {
        self.simulator.report()
    }
}
