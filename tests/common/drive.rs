//! A Modbus device on loopback that remembers every state of its two outputs, and its project.
#![allow(clippy::unwrap_used)]

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use takt_io::{Change, Exception, Field, Image, Listener, Map, Served, Server, ServerOptions};

/// `Speed` and `Brake`.
pub(crate) type Outputs = [u64; 2];
pub(crate) const RUNNING: Outputs = [40, 0];
pub(crate) const SAFE: Outputs = [0, 9];

const LOGIC: &str = "
VAR_GLOBAL Speed, Brake : INT; Divisor : INT := 1; Hang : BOOL; END_VAR
PROGRAM Main
RUNG (Brake := 0) (Speed := 40 / Divisor)
END_PROGRAM
PROGRAM Spin WHILE Hang DO Brake := 0; END_WHILE; END_PROGRAM";

pub(crate) struct Drive {
    registers: Arc<Registers>,
    folder: tempfile::TempDir,
    _server: Server,
}

struct Registers(Mutex<Vec<Outputs>>, Condvar);

impl Drive {
    /// `scan` is a key of that table.
    pub(crate) fn new(scan: &str) -> Self {
        let registers = Arc::new(Registers(vec![[0, 0]].into(), Condvar::new()));
        let point = |n| format!("holding:{n}").parse().unwrap();
        let fields = [0, 1].map(|n| Field::new(point(n), 16, false, Default::default()).unwrap());
        let map = Map::new(&fields.map(|field| Served::new(field, true))).unwrap();
        let listener = Listener::bind(([127, 0, 0, 1], 0).into(), ServerOptions::default());
        let server = listener.unwrap().start(map, registers.clone()).unwrap();
        let settings = format!(
            "scan = {{ programs = ['Main', 'Spin'], {scan} }}
            realtime.priority = 0
            [devices.drive]
            driver = 'modbus-tcp'
            address = '{}'
            timeout = '30s'
            outputs = {{ Speed = 'holding:0', Brake = {{ point = 'holding:1', safe = 9 }} }}",
            server.address()
        );
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("plc.toml"), settings).unwrap();
        std::fs::write(folder.path().join("main.ld"), LOGIC).unwrap();
        Self { registers, folder, _server: server }
    }

    pub(crate) fn project(&self) -> &str {
        self.folder.path().to_str().unwrap()
    }

    /// Each state that the outputs have had, from their first.
    pub(crate) fn history(&self) -> Vec<Outputs> {
        self.registers.0.lock().unwrap().clone()
    }

    #[track_caller]
    pub(crate) fn wait_for(&self, outputs: Outputs) {
        let (Registers(history, changed), patience) = (&*self.registers, Duration::from_secs(60));
        let differs = |history: &mut Vec<Outputs>| history.last() != Some(&outputs);
        let waited = changed.wait_timeout_while(history.lock().unwrap(), patience, differs);
        let last = waited.unwrap().0.last().copied();
        assert_eq!(last, Some(outputs));
    }
}

impl Image for Registers {
    fn read(&self, indices: &[usize], values: &mut [u64]) -> Result<(), Exception> {
        let now = *self.0.lock().unwrap().last().unwrap();
        indices.iter().zip(values).for_each(|(&index, value)| *value = now[index]);
        Ok(())
    }

    fn write(&self, changes: &[Change]) -> Result<(), Exception> {
        let mut history = self.0.lock().unwrap();
        let mut next = *history.last().unwrap();
        changes.iter().for_each(|change| next[change.index] = change.bits);
        history.push(next);
        history.dedup();
        self.1.notify_all();
        Ok(())
    }
}
