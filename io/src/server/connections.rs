//! Admits Modbus TCP clients and gives each a thread, since a write blocks until its scan.

use std::io::{self, ErrorKind, Write};
use std::net::{IpAddr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, poll};

use super::ServerOptions;
use super::respond::Responder;
use crate::frame::{Frame, Requests};

/// The pause after `accept` fails. It fails again at once while descriptors are short.
const RETRY: Duration = Duration::from_millis(50);
/// A client that is turned away tries again and again, and must not fill the log.
const WARNING_INTERVAL: Duration = Duration::from_secs(10);

/// Owned by its thread, so the descriptor closes when the thread ends.
struct Connection {
    stream: TcpStream,
    activity: Mutex<Activity>,
}

/// In the order in which connections give way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Activity {
    Unused,
    Answered(Instant),
    /// A write waits for its scan, which may take longer than any deadline.
    Answering,
}

/// Serves until the other end of `stopped` closes.
pub(super) fn accept(
    listener: &TcpListener,
    stopped: &UnixStream,
    options: &ServerOptions,
    responder: &Responder,
) {
    let mut open: Vec<Weak<Connection>> = Vec::new();
    let mut warned: Option<Instant> = None;
    let mut warn = |message: String| {
        if warned.is_none_or(|when| when.elapsed() >= WARNING_INTERVAL) {
            warned = Some(Instant::now());
            tracing::warn!("{message}");
        }
    };
    thread::scope(|scope| {
        while let Some(client) = next_client(listener, stopped) {
            let (stream, peer) = match client {
                Ok(client) => client,
                Err(error) => {
                    warn(format!("cannot accept a Modbus client: {error}"));
                    thread::sleep(RETRY);
                    continue;
                }
            };
            if !is_allowed(options, peer.ip()) {
                warn(format!("turned away Modbus client {peer}: it is not on the allow-list"));
                continue;
            }
            if !make_room(&mut open, options) {
                let limit = options.max_connections;
                warn(format!("turned away Modbus client {peer}: {limit} connections are in use"));
                continue;
            }
            let connection =
                Arc::new(Connection { stream, activity: Mutex::new(Activity::Unused) });
            open.push(Arc::downgrade(&connection));
            let builder = thread::Builder::new().name("modbus-serve".to_owned());
            let started = builder.spawn_scoped(scope, move || {
                if let Err(error) = connection.serve(peer, options, responder) {
                    tracing::debug!("dropped Modbus client {peer}: {error}");
                }
            });
            if let Err(error) = started {
                warn(format!("turned away Modbus client {peer}: {error}"));
            }
        }
        open.iter().filter_map(Weak::upgrade).for_each(|connection| connection.close());
    });
}

/// `None` once the server is stopped.
fn next_client(
    listener: &TcpListener,
    stopped: &UnixStream,
) -> Option<io::Result<(TcpStream, SocketAddr)>> {
    loop {
        let mut ready = [PollFd::new(listener, PollFlags::IN), PollFd::new(stopped, PollFlags::IN)];
        let client = match poll(&mut ready, None) {
            Ok(_) if !ready[1].revents().is_empty() => return None,
            Ok(_) => listener.accept(),
            Err(error) => Err(error.into()),
        };
        match client.as_ref().map_err(io::Error::kind) {
            Err(ErrorKind::WouldBlock | ErrorKind::Interrupted | ErrorKind::ConnectionAborted) => {}
            _ => return Some(client),
        }
    }
}

fn is_allowed(options: &ServerOptions, client: IpAddr) -> bool {
    match options.allow.as_slice() {
        [] => client.to_canonical().is_loopback(),
        networks => networks.iter().any(|network| network.contains(client)),
    }
}

/// Whether one more connection fits. A panel that loses power leaves its connection behind, so a
/// quiet one gives way: first the oldest that never asked anything, then the longest silent.
fn make_room(open: &mut Vec<Weak<Connection>>, options: &ServerOptions) -> bool {
    open.retain(|connection| connection.strong_count() > 0);
    if open.len() < options.max_connections {
        return true;
    }
    let activity = |connection: &Weak<Connection>| {
        connection.upgrade().map_or(Activity::Unused, |connection| *connection.activity())
    };
    let index = match open.iter().map(activity).enumerate().min_by_key(|&(_, activity)| activity) {
        Some((index, Activity::Unused)) => index,
        Some((index, Activity::Answered(when))) if when.elapsed() >= options.frame_timeout => index,
        _ => return false,
    };
    if let Some(connection) = open.remove(index).upgrade() {
        connection.close();
    }
    true
}

impl Connection {
    fn serve(
        &self,
        peer: SocketAddr,
        options: &ServerOptions,
        responder: &Responder,
    ) -> io::Result<()> {
        let mut stream = &self.stream;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(options.frame_timeout))?;
        let mut requests = Requests::new(stream, options.idle_timeout, options.frame_timeout)?;
        while let Some(request) = requests.take()? {
            *self.activity() = Activity::Answering;
            let reply = Frame { pdu: responder.respond(&request.pdu, Some(peer)), ..request };
            *self.activity() = Activity::Answered(Instant::now());
            stream.write_all(&reply.bytes())?;
        }
        Ok(())
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes the connection's thread, which then ends.
    fn close(&self) {
        // This fails only if the client has already gone.
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}
