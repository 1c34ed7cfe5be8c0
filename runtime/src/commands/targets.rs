//! Every tag that some request can make a command write. A proof takes these as its free inputs,
//! so a request that would write any other is refused.

use std::collections::HashSet;
use std::ops::Range;

use takt_ladder::internal::{bits, spellings};
use takt_ladder::{Program, Tag};

use super::shape::Shape;
use super::{Action, Command, Commands, Template};

#[derive(Default)]
pub(super) struct Targets {
    tags: Vec<Tag>,
    places: HashSet<Range<u64>>,
}

impl Targets {
    /// The survey only samples the parameters, so each name with holes is also matched against
    /// every name in the program.
    pub(super) fn of(commands: &Commands, program: &Program) -> Self {
        let mut tags = commands.written();
        let shapes = commands.commands.iter().flat_map(|command| {
            let open = names(command).into_iter().filter(|name| name.holes().next().is_some());
            open.map(|name| Shape::new(name, command.request.template()))
        });
        let shapes: Vec<_> = shapes.collect();
        let found = spellings(program, &|start| shapes.iter().any(|it| it.can_start(start)));
        let found = found.iter().filter(|name| shapes.iter().any(|it| it.fits(name)));
        tags.extend(found.filter_map(|name| program.tag(name).ok()));
        let mut places = HashSet::new();
        tags.retain(|tag| !tag.is_constant() && places.insert(bits(tag)));
        Self { tags, places }
    }

    pub(super) fn contains(&self, tag: &Tag) -> bool {
        self.places.contains(&bits(tag))
    }
}

impl Commands {
    pub(crate) fn targets(&self) -> &[Tag] {
        &self.targets.tags
    }
}

fn names(command: &Command) -> Vec<&Template> {
    let mut all = Vec::new();
    for step in &command.steps {
        match &step.action {
            Action::Set(names) | Action::Reset(names) | Action::Pulse(names) => all.extend(names),
            Action::Write(pairs) => all.extend(pairs.iter().map(|(name, _)| name)),
            Action::Wait { .. } | Action::Delay(_) | Action::Exit(_) => {}
        }
    }
    all
}
