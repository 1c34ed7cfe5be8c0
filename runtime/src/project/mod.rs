//! Loads a project: its logic, `plc.toml`, `commands.toml` and simulated plant.

mod channels;
mod config;
pub(crate) mod detached;
mod devices;
pub(crate) mod files;
mod gpio;
mod hosts;
pub(crate) mod library;
mod line;
pub(crate) mod located;
mod modbus;
mod plant;
mod points;
pub(crate) mod writers;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use takt_ladder::{Code, Diagnostic, FileId, Program, Sources, Wiring, compile};

use crate::commands::Commands;
use crate::mimic::Mimic;
use crate::{codes, settings};
pub(crate) use config::{Config, Realtime, duration};
pub(crate) use devices::{Device, Settings, Signal};
use files::Files;
pub(crate) use gpio::Gpio;
pub(crate) use hosts::HostLine;
pub(crate) use modbus::Modbus;
pub(crate) use plant::{Harness, Wire};

/// A project that has been checked and can run. Clones share it.
#[derive(Clone)]
pub struct Project(Arc<Parts>);

struct Parts {
    name: String,
    revision: String,
    folder: PathBuf,
    /// What [`Project::load`] was given, as a full path.
    path: PathBuf,
    /// The text of `plc.toml` and of `commands.toml`.
    texts: [String; 2],
    program: Program,
    config: Config,
    commands: Commands,
    plant: Option<(Project, Harness)>,
    mimic: Option<Mimic>,
}

/// What [`Project::load`] found.
#[derive(Default)]
#[non_exhaustive]
pub struct Loaded {
    /// Every file that was read, for rendering `diagnostics`.
    pub sources: Sources,
    /// The project's own `.ld` and `.st` files, then its library blocks, even if they have errors.
    pub logic: Vec<FileId>,
    /// Every error and warning, the plant's included.
    pub diagnostics: Vec<Diagnostic>,
    /// The project, unless there was an error.
    pub project: Option<Project>,
}

impl Project {
    /// Loads a folder with a `plc.toml`, or one `.ld` or `.st` file with the default settings.
    pub fn load(path: impl AsRef<Path>) -> Loaded {
        Self::load_edited(path, &HashMap::new())
    }

    /// As [`Self::load`], but a file in `unsaved` has the text given there, with LF line ends. Its
    /// path must start with `path`.
    #[doc(hidden)]
    pub fn load_edited(path: impl AsRef<Path>, unsaved: &HashMap<PathBuf, String>) -> Loaded {
        Self::load_as(path, unsaved, false, None)
    }

    pub(crate) fn load_as(
        path: impl AsRef<Path>,
        unsaved: &HashMap<PathBuf, String>,
        probe_coils: bool,
        period: Option<Duration>,
    ) -> Loaded {
        let mut loaded = Loaded::default();
        let Loaded { sources, diagnostics, .. } = &mut loaded;
        let Some(files) = Files::read(path.as_ref(), "", unsaved, sources, diagnostics) else {
            return loaded;
        };
        let files = Files { probe_coils, period, ..files };
        let parts = assemble(&files, sources, diagnostics);
        let plant = files.plant.as_ref().and_then(|folder| {
            let files = Files::read(folder, "plant/", unsaved, sources, diagnostics)?;
            assemble(&files, sources, diagnostics)
        });
        if let Some(mut parts) = parts.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) {
            parts.path = std::path::absolute(&path).unwrap_or_else(|_| path.as_ref().into());
            parts.plant = plant.map(|plant| Self(Arc::new(plant))).map(|plant| {
                let harness = Harness::new(&parts.config.devices, &plant, diagnostics);
                (plant, harness)
            });
            parts.mimic = files.mimic.as_ref().map(|path| {
                let plant = parts.plant.as_ref().map(|(plant, _)| plant.program());
                let (mimic, warnings) = Mimic::load(path, unsaved, &parts.program, plant, sources);
                diagnostics.extend(warnings);
                mimic
            });
            loaded.project = Some(Self(Arc::new(parts)));
        }
        loaded.logic = files.logic;
        loaded
    }

    /// The `name` in `plc.toml`, else that of the folder or file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The compiled logic.
    pub fn program(&self) -> &Program {
        &self.0.program
    }

    /// The simulated equipment in `plant/`.
    pub fn plant(&self) -> Option<&Self> {
        self.0.plant.as_ref().map(|(plant, _)| plant)
    }

    /// The folder of `plc.toml`.
    pub(crate) fn folder(&self) -> &Path {
        &self.0.folder
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    /// Whether the two come from one load, and so lay out memory alike.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Tells this load from any other, in this process or another.
    pub(crate) fn revision(&self) -> &str {
        &self.0.revision
    }

    pub(crate) fn settings_text(&self) -> &str {
        &self.0.texts[0]
    }

    pub(crate) fn commands_text(&self) -> &str {
        &self.0.texts[1]
    }

    pub(crate) fn config(&self) -> &Config {
        &self.0.config
    }

    pub(crate) fn commands(&self) -> &Commands {
        &self.0.commands
    }

    pub(crate) fn mimic(&self) -> Option<&Mimic> {
        self.0.mimic.as_ref()
    }

    pub(crate) fn harness(&self) -> Option<(&Self, &Harness)> {
        self.0.plant.as_ref().map(|(plant, harness)| (plant, harness))
    }
}

/// Checks one folder's files. Each stage goes on after errors in another, as far as it can.
fn assemble(files: &Files, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Parts> {
    let (mut config, program, mut found) = configure(files, sources);
    let commands = files.commands.zip(program.as_ref());
    let commands = commands.map(|(file, it)| Commands::load(sources, file, it, &mut found));
    let commands = commands.unwrap_or_default();
    // Lints on half-read wiring would only mislead.
    let program = program.filter(|_| !found.iter().any(Diagnostic::is_error));
    diagnostics.append(&mut found);
    let program = program?;
    diagnostics.extend(config::check_period(&program));
    diagnostics.extend(program.lint(&wiring(&config, &commands)));
    // After the lints: that a panel might write an output does not mean that one does.
    if config.serves_locations {
        config.served = located::served(&program, &config.devices);
    }
    let name = config.name.clone().unwrap_or_else(|| files.name.clone());
    let text = |file: Option<FileId>| file.map_or("", |file| sources.text(file)).to_owned();
    let (texts, folder) = ([files.settings, files.commands].map(text), files.folder.clone());
    Some(Parts {
        name,
        revision: format!("{:016x}", RandomState::new().hash_one(SystemTime::now())),
        path: folder.clone(),
        folder,
        texts,
        program,
        config,
        commands,
        plant: None,
        mimic: None,
    })
}

/// `[scan]` says how to compile the logic, and the rest of `plc.toml` names the result's tags.
fn configure(files: &Files, sources: &Sources) -> (Config, Option<Program>, Vec<Diagnostic>) {
    const PROGRAM_CHOICE: [Code; 2] = [Code("T0109"), Code("W0006")];
    let (mut in_settings, mut in_logic) = (Vec::new(), Vec::new());
    let mut build = |options: &takt_ladder::Options| {
        let mut options = options.clone();
        options.probe_coils = files.probe_coils;
        options.period = files.period.or(options.period);
        files.whole.then(|| compile(sources, &files.logic, &options, &mut in_logic)).flatten()
    };
    let read = files.settings.and_then(|file| {
        settings::read(sources, file, config::KEYS, &mut in_settings, |top| {
            config::known_format(top).then(|| Config::read(top, &mut build))
        })
    });
    let (config, program) = match read {
        Some(Some(read)) => read,
        Some(None) => {
            // What is unknown here may be right in the newer format.
            in_settings.retain(|problem| problem.code() == codes::UNSUPPORTED);
            (Config::default(), None)
        }
        None => {
            let program = build(&takt_ladder::Options::default());
            if files.settings.is_some() {
                // The broken file may well say which programs run.
                in_logic.retain(|problem| !PROGRAM_CHOICE.contains(&problem.code()));
            }
            (Config::default(), program)
        }
    };
    in_settings.extend(in_logic.into_iter().map(|problem| library::advise(problem, sources)));
    (config, program, in_settings)
}

fn wiring(config: &Config, commands: &Commands) -> Wiring {
    let mut wiring = Wiring::default();
    for device in &config.devices {
        wiring.inputs.extend(device.driven().map(|(tag, _, span)| (tag.clone(), span)));
        wiring.outputs.extend(device.outputs.iter().map(|(it, _)| (it.tag.clone(), it.span)));
    }
    wiring.written = commands.written();
    let writable = config.served.iter().filter(|(_, writable)| *writable);
    wiring.written.extend(writable.map(|(binding, _)| binding.tag.clone()));
    wiring.written.extend(config.hosts.directnet.iter().flat_map(|link| link.written.clone()));
    wiring
}
