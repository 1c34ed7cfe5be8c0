//! Loads a project and shows its problems.

use std::path::Path;

use takt_ladder::Engine;
use takt_runtime::{Loaded, Project};

use crate::failure::{Result, count, note};

/// The choice of executor.
#[derive(clap::Args)]
pub(crate) struct EngineArgs {
    /// Use the reference interpreter instead of native code
    #[arg(long)]
    interpret: bool,
}

impl EngineArgs {
    pub(crate) fn engine(&self) -> Engine {
        if self.interpret { Engine::Interpreter } else { Engine::Native }
    }
}

/// Loads a project, with its errors and warnings on standard error.
pub(crate) fn load(path: &Path) -> Result<Project> {
    accept(&Project::load(path), path)
}

/// Shows the problems of what was loaded from `path`, and gives the project if it can run.
pub(crate) fn accept(loaded: &Loaded, path: &Path) -> Result<Project> {
    for problem in &loaded.diagnostics {
        note(format_args!("{}\n", problem.render(&loaded.sources, true)));
    }
    let errors = loaded.diagnostics.iter().filter(|problem| problem.is_error()).count();
    let project = loaded.project.clone().filter(|_| errors == 0);
    project.ok_or_else(|| format!("`{}` has {}", path.display(), count(errors, "error")).into())
}
