//! Modbus reads a second, beside a minimal libmodbus server.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::process::{Owned, Takt};
use super::row::{Row, Target, Unit};
use super::{alternate, rig};
use crate::monitors::browser;
use crate::{Result, output};

const ROUND: Duration = Duration::from_millis(500);

pub(super) fn rows(takt: &Path, rounds: u32) -> Result<Vec<Row>> {
    let (_server, baseline) = libmodbus()?;
    let project = rig::project(1000, "", None)?;
    let (_plc, ports) = Takt::run(takt, project.path(), &[])?;
    let row = |(clients, measure)| {
        let rounds =
            alternate(2 * rounds, || rate(ports.modbus, clients), || rate(baseline, clients))?;
        ports.running(&browser::agent())?;
        Ok(Row::ratio(measure, Unit::PerSecond, rounds, Target::AtLeast(0.9, 1.2)))
    };
    [(1, "Modbus reads, 1 client / libmodbus"), (16, "Modbus reads, 16 clients / libmodbus")]
        .into_iter()
        .map(row)
        .collect()
}

fn libmodbus() -> Result<(Owned, SocketAddr)> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("server.c"), include_str!("modbus_server.c"))?;
    output(Command::new("cc").args(["-O2", "server.c", "-lmodbus"]).current_dir(folder.path()))
        .map_err(|why| format!("the baseline needs libmodbus-dev: {why}"))?;
    let mut command = Command::new(folder.path().join("a.out"));
    let mut server = Owned(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
    let mut port = String::new();
    BufReader::new(server.0.stdout.take().ok_or("the baseline has no output")?)
        .read_line(&mut port)?;
    let port = port.trim().parse().map_err(|_| "the libmodbus server did not start")?;
    Ok((server, (Ipv4Addr::LOCALHOST, port).into()))
}

/// Each client has a thread, and one request under way at a time.
fn rate(server: SocketAddr, clients: usize) -> Result<f64> {
    let clients = (0..clients).map(|_| Client::connect(server)).collect::<Result<Vec<_>>>()?;
    let began = Instant::now();
    let count = |mut client: Client| {
        let mut reads = 0;
        while reads == 0 || began.elapsed() < ROUND {
            client.read()?;
            reads += 1;
        }
        Ok(reads)
    };
    let reads: u32 = thread::scope(|scope| {
        let threads = clients.into_iter().map(|client| scope.spawn(move || count(client)));
        Vec::from_iter(threads).into_iter().map(super::join).sum::<Result<_>>()
    })?;
    Ok(f64::from(reads) / began.elapsed().as_secs_f64())
}

/// Reads the rig's registers. It shares no code with either server.
pub(super) struct Client {
    stream: TcpStream,
    transaction: u16,
    expected: Vec<u8>,
}

impl Client {
    pub(super) fn connect(server: SocketAddr) -> Result<Self> {
        let bytes = 2 * rig::REGISTERS as u8;
        let mut expected = vec![0, 0, 0, 0, 0, bytes + 3, 1, 3, bytes];
        expected.extend((0..rig::REGISTERS).flat_map(|it| rig::register(it).to_be_bytes()));
        Ok(Self { stream: rig::connect(server)?, transaction: 0, expected })
    }

    /// Fails unless every byte of the reply is right.
    pub(super) fn read(&mut self) -> Result<()> {
        self.transaction = self.transaction.wrapping_add(1);
        let [high, low] = self.transaction.to_be_bytes();
        self.stream.write_all(&[high, low, 0, 0, 0, 6, 1, 3, 0, 0, 0, rig::REGISTERS as u8])?;
        self.expected[..2].copy_from_slice(&[high, low]);
        let (mut reply, mut length) = ([0; 260], 0);
        while length < self.expected.len() {
            let more = self.stream.read(&mut reply[length..])?;
            length += more;
            if more == 0 || !self.expected.starts_with(&reply[..length]) {
                return Err(format!("a read was answered {:02x?}", &reply[..length]).into());
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use takt_runtime::{Listen, Plc, RunOptions};

    use super::*;

    #[test]
    fn only_a_reply_with_the_right_values_counts_as_a_read() {
        let folder = rig::project(1, "realtime.priority = 0", None).unwrap();
        let mut options = RunOptions::default();
        (options.commands, options.http) = (Some(Listen::Off), Some(Listen::Off));
        options.modbus = Some("127.0.0.1:0".parse().unwrap());
        let plc = Plc::start(&crate::load(folder.path()).unwrap(), &options).unwrap();
        let mut client = Client::connect(plc.addresses().modbus.unwrap()).unwrap();
        client.read().unwrap();
        client.expected[28] ^= 1;
        assert!(client.read().unwrap_err().to_string().starts_with("a read was answered"));
    }
}
