//! The tags of the controller and of its plant under one set of names, as in a scenario.

use takt_ladder::internal::{join, join_memory};
use takt_ladder::{Expression, Memory, Program, Value};
use takt_runtime::internal::scripted::sensed;
use takt_runtime::{Project, Simulation};

const PLANT: &str = "plant";

pub(super) struct Tags {
    names: Program,
    memory: Memory,
}

impl Tags {
    pub(super) fn new(project: &Project) -> Self {
        let joint = project.plant().map(|plant| join(project.program(), PLANT, plant.program()));
        let names = joint.unwrap_or_else(|| project.program().clone());
        Self { memory: names.memory(), names }
    }

    pub(super) fn condition(&self, text: &str) -> Result<Expression, String> {
        self.names.condition(text, &[]).map_err(|problems| {
            problems.iter().map(|it| it.summary()).collect::<Vec<_>>().join("; ")
        })
    }

    pub(super) fn holds(
        &mut self,
        condition: &Expression,
        plc: &Simulation,
    ) -> Result<bool, String> {
        condition.holds(self.latest(plc))
    }

    pub(super) fn get(&mut self, name: &str, plc: &Simulation) -> Result<Value, String> {
        let tag = self.names.tag(name).map_err(|problem| problem.summary())?;
        Ok(tag.read(self.latest(plc)))
    }

    pub(super) fn set(&self, name: &str, value: &str, plc: &mut Simulation) -> Result<(), String> {
        let tag = self.names.tag(name).map_err(|problem| problem.summary())?;
        if tag.words().start >= plc.memory().words() {
            return plc.plant_set(tag.name().get(PLANT.len() + 1..).unwrap_or_default(), value);
        }
        if sensed(plc.project()).iter().any(|input| input.slot() == tag.slot()) {
            let name = tag.name();
            return Err(format!("the plant would overwrite `{name}`; set one of the plant's tags"));
        }
        plc.set(name, value)
    }

    fn latest(&mut self, plc: &Simulation) -> &Memory {
        join_memory(
            &mut self.memory,
            [Some(plc.memory()), plc.plant_memory()].into_iter().flatten(),
        );
        &self.memory
    }
}
