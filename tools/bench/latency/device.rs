//! A Modbus TCP device with one input and one output, which notes when the output changes.
//! It shares no code with takt, so that only takt's side of the link is under test.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::Result;

pub(crate) struct Device {
    pub(crate) address: SocketAddr,
    input: Arc<AtomicBool>,
    edges: Receiver<(bool, Instant)>,
}

impl Device {
    /// Serves one connection, until the client closes it. A run that lost its link is void anyway.
    pub(crate) fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let (sender, edges) = mpsc::channel();
        let device = Self { address: listener.local_addr()?, input: Arc::default(), edges };
        let input = Arc::clone(&device.input);
        thread::spawn(move || serve(listener.accept()?.0, &input, &sender));
        Ok(device)
    }

    /// Waits for the output's next change, which must be to `level`, and gives its time.
    pub(crate) fn follows(&self, level: bool) -> Result<Instant> {
        let edge = self.edges.recv_timeout(Duration::from_secs(60));
        let (output, written) = edge.map_err(|why| format!("the output did not change: {why}"))?;
        (output == level).then_some(written).ok_or_else(|| "the output changed by itself".into())
    }

    /// Inverts the input, and gives the time until the output has followed it.
    pub(crate) fn toggle(&self, patience: Duration) -> Result<Duration> {
        let changed = Instant::now();
        let input = !self.input.fetch_not(SeqCst);
        let (output, written) = self
            .edges
            .recv_timeout(patience)
            .map_err(|why| format!("the output did not follow the input: {why}"))?;
        let latency = written.checked_duration_since(changed).filter(|_| output == input);
        latency.ok_or_else(|| "the output changed before the input did".into())
    }
}

fn serve(
    mut stream: TcpStream,
    input: &AtomicBool,
    edges: &Sender<(bool, Instant)>,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut output = false;
    loop {
        let mut header = [0; 7];
        stream.read_exact(&mut header)?;
        let mut request = vec![0; usize::from(header[5].saturating_sub(1))];
        stream.read_exact(&mut request)?;
        let (reply, written) = match *request {
            [2, 0, 0, 0, 1] => (&[2, 1, input.load(SeqCst).into()][..], output),
            [5, 0, 0, value, 0] | [15, 0, 0, 0, 1, 1, value] => (&request[..5], value != 0),
            _ => return Err(io::ErrorKind::InvalidData.into()),
        };
        if written != output {
            output = written;
            edges.send((output, Instant::now())).map_err(io::Error::other)?;
        }
        header[5] = reply.len() as u8 + 1;
        stream.write_all(&[&header, reply].concat())?;
    }
}
