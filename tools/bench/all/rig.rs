//! The workload as a whole project, with RETAIN tags, served registers, commands and a device.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};

use tempfile::TempDir;

use super::process::PATIENCE;
use crate::Result;

/// How many holding registers are served.
pub(super) const REGISTERS: u16 = 10;

const COMMANDS: &str = r#"
[[command]]
name = "switch"
request = "G{level:1}"
steps = [{ write = { Gate = "level = 1" } }]
"#;

/// What holding register `number` reads. `modbus_server.c` has the same.
pub(super) fn register(number: u16) -> u16 {
    1000 + 7 * number
}

/// `settings` are dotted keys for `plc.toml`. The command `G1` sets the device's coil, `G0` resets it.
pub(super) fn project(rungs: usize, settings: &str, device: Option<SocketAddr>) -> Result<TempDir> {
    let mut globals = "VAR_GLOBAL Eye, Gate : BOOL;\n".to_owned();
    let mut settings = format!("{settings}\n[serve]\n");
    for number in 0..REGISTERS {
        globals += &format!("Register{number} : INT := {};\n", register(number));
        settings += &format!("Register{number} = \"holding:{number}\"\n");
    }
    if let Some(address) = device {
        settings += &format!(
            "[devices.io]\ndriver = \"modbus-tcp\"\naddress = \"{address}\"\ntimeout = \"5s\"\n\
             inputs.Eye = \"discrete:0\"\noutputs.Gate = \"coil:0\"\n"
        );
    }
    let folder = tempfile::tempdir()?;
    let logic = format!("{globals}END_VAR\n{}", crate::scan::ladder(rungs));
    fs::write(folder.path().join("main.ld"), logic)?;
    fs::write(folder.path().join("plc.toml"), settings)?;
    fs::write(folder.path().join("commands.toml"), COMMANDS)?;
    Ok(folder)
}

/// A client of the command port.
pub(super) struct Commander(BufReader<TcpStream>);

impl Commander {
    pub(super) fn connect(address: SocketAddr) -> Result<Self> {
        Ok(Self(BufReader::new(connect(address)?)))
    }

    pub(super) fn send(&mut self, level: bool) -> Result<()> {
        Ok(self.0.get_mut().write_all(if level { b"G1\n" } else { b"G0\n" })?)
    }

    /// Waits for the reply, which must tell of success.
    pub(super) fn confirm(&mut self) -> Result<()> {
        let mut reply = String::new();
        self.0.read_line(&mut reply)?;
        if reply.trim_end() != "OK" {
            return Err(format!("a command was answered {reply:?}").into());
        }
        Ok(())
    }
}

pub(super) fn connect(address: SocketAddr) -> Result<TcpStream> {
    let stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    Ok(stream)
}
