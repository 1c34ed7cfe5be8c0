//! A `takt` that the benchmark has started, and that ends with it.

use std::io::{BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;
use ureq::Agent;

use crate::Result;
use crate::monitors::browser;

/// How long anything may take before its row counts as failed.
pub(super) const PATIENCE: Duration = Duration::from_secs(120);

/// Kills its process when dropped.
pub(super) struct Owned(pub(super) Child);

impl Drop for Owned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub(super) struct Takt {
    process: Owned,
    log: Receiver<String>,
    state: Option<TempDir>,
}

/// Where a PLC listens.
#[derive(Clone, Copy)]
pub(super) struct Ports {
    pub(super) commands: SocketAddr,
    pub(super) modbus: SocketAddr,
    pub(super) http: SocketAddr,
}

impl Takt {
    fn spawn(command: &mut Command) -> Result<Self> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = Owned(command.env_remove("CLICOLOR_FORCE").spawn()?);
        let errors = BufReader::new(process.0.stderr.take().ok_or("takt has no log")?);
        let (lines, log) = mpsc::channel();
        thread::spawn(move || {
            errors.lines().map_while(|it| it.ok()).try_for_each(|it| lines.send(it))
        });
        Ok(Self { process, log, state: None })
    }

    /// Starts `takt bench --json`.
    pub(super) fn bench(takt: &Path, project: &Path, flags: &[&str]) -> Result<Self> {
        Self::spawn(Command::new(takt).args(["bench", "--json"]).arg(project).args(flags))
    }

    /// Starts `takt run` with all its servers and a new state folder, and waits for its first scan.
    pub(super) fn run(takt: &Path, project: &Path, flags: &[&str]) -> Result<(Self, Ports)> {
        let state = tempfile::tempdir()?;
        let mut command = Command::new(takt);
        command.args(["run", "--commands", "0", "--modbus", "0", "--http", "0"]).args(flags);
        let mut started = Self::spawn(command.arg("--state").arg(state.path()).arg(project))?;
        started.state = Some(state);
        let ports = started.ready()?;
        Ok((started, ports))
    }

    pub(super) fn ready(&self) -> Result<Ports> {
        let mut earlier = Vec::new();
        while let Ok(line) = self.log.recv_timeout(PATIENCE) {
            if line.contains(" is ready, ") {
                let address = |name| -> Result<SocketAddr> {
                    let found = line.split(", ").find_map(|part| part.strip_prefix(name));
                    Ok(found.ok_or_else(|| format!("no `{name}` in: {line}"))?.parse()?)
                };
                let (commands, modbus) = (address("commands on ")?, address("modbus on ")?);
                return Ok(Ports { commands, modbus, http: address("http on ")? });
            }
            earlier.push(line);
        }
        Err(format!("takt did not start\n{}", ending(&earlier)).into())
    }

    pub(super) fn interrupt(&self) -> Result<()> {
        Ok(kill_process(Pid::from_child(&self.process.0), Signal::INT)?)
    }

    /// A size in bytes from the kernel's account of the process, until that has ended.
    pub(super) fn memory(&self, field: &str) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).ok()?;
        let size = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
        Some(size.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0)
    }

    /// Waits for `takt bench` to end, and gives the figures that it printed under `keys`.
    pub(super) fn figures<const N: usize>(mut self, keys: [&str; N]) -> Result<[f64; N]> {
        let mut printed = Vec::new();
        self.process.0.stdout.take().ok_or("takt has no output")?.read_to_end(&mut printed)?;
        let (status, log) = (self.process.0.wait()?, Vec::from_iter(&self.log));
        if !status.success() || log.iter().any(|line| line.contains("the logic is interpreted")) {
            return Err(format!("`takt bench` failed\n{}", ending(&log)).into());
        }
        let (printed, mut figures) = (serde_json::from_slice::<Value>(&printed)?, [0.0; N]);
        for (figure, key) in figures.iter_mut().zip(keys) {
            *figure = printed[key].as_f64().ok_or_else(|| format!("no `{key}` in {printed}"))?;
        }
        Ok(figures)
    }
}

fn ending(log: &[String]) -> String {
    log[log.len().saturating_sub(10)..].join("\n")
}

impl Ports {
    /// The PLC's status. It is an error unless native code is running.
    pub(super) fn running(&self, agent: &Agent) -> Result<Value> {
        let status: Value =
            serde_json::from_slice(&browser::get(agent, self.http, "/api/status")?)?;
        if status["mode"] != "run" || status["engine"] != "native" {
            let [mode, engine, fault] = ["mode", "engine", "fault"].map(|key| &status[key]);
            return Err(format!("the PLC is in {mode}, with {engine} and the fault {fault}").into());
        }
        Ok(status)
    }
}
