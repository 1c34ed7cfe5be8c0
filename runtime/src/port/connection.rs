//! One client of the command port: a thread that reads its lines and one that writes its replies.

use std::io::{self, BufRead, BufReader, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use super::Shared;
use super::lines::{Lines, Next, addressed, argument, from_a_browser, words};
use super::wire::{self, Plaintext, Wire};
use crate::access::{self, Denial, PATIENCE, Pass, RECHECK, Role, TLS_HANDSHAKE};
use crate::supervisor::Client;

/// How many requests may be unanswered before the connection is no longer read.
pub(super) const WINDOW: usize = 256;
/// A client that takes no reply for this long, with its buffers full, loses its connection.
const WRITE_LIMIT: Duration = Duration::from_secs(30);

type Requests<'a> = Lines<BufReader<Plaintext<'a>>>;

/// Returns once the client has stopped sending and every request that was read has its reply.
pub(super) fn serve(
    socket: &TcpStream,
    peer: SocketAddr,
    client: Client,
    replies: Receiver<String>,
    shared: &Shared,
) -> io::Result<()> {
    access::tend(socket)?;
    socket.set_write_timeout(Some(WRITE_LIMIT))?;
    // What a client does wrong before it is let in is not worth a line in the log.
    let mut input = wire::input(socket, Instant::now() + PATIENCE);
    let Some(wire) = open(socket, &mut input, shared) else { return Ok(()) };
    let mut requests = Lines::new(BufReader::new(Plaintext { wire: &wire, input }));
    let connection = Connection { wire: &wire, client, peer, shared };
    let Some((pass, first)) = connection.greet(&mut requests) else { return Ok(()) };

    // A viewer's refusals come from here, and must not overtake the supervisor's replies.
    let width = if pass.role() == Role::Viewer { 1 } else { WINDOW };
    // Holds a mark for each request whose reply has not been written.
    let (window, unanswered) = bounded(width);
    let (connection, pass) = (&connection, &pass);
    thread::scope(|scope| {
        let writer = thread::Builder::new().name("command-reply".into());
        writer
            .spawn_scoped(scope, move || connection.write_replies(pass, &replies, &unanswered))?;
        let last_word = connection.read_requests(pass, first, &mut requests, &window);
        // The window can be filled only after the last reply has left it.
        let _ = (0..width).try_for_each(|_| window.send(()));
        let route = shared.state().routes.remove(&client);
        if let Some((route, why)) = route.zip(last_word) {
            let _ = route.send(format!("ERR {why}"));
        }
        Ok(())
    })
}

fn open<'a>(
    socket: &'a TcpStream,
    input: &mut wire::Input<'a>,
    shared: &Shared,
) -> Option<Wire<'a>> {
    let Some(config) = shared.door.tls.clone() else { return Some(Wire::plain(socket)) };
    match input.fill_buf().ok()? {
        [TLS_HANDSHAKE, ..] => return Wire::secure(input, config).ok(),
        bytes if from_a_browser(bytes) => {}
        _ => Wire::plain(socket).refuse(crate::access::client::NEEDS_TLS),
    }
    None
}

struct Connection<'a> {
    wire: &'a Wire<'a>,
    client: Client,
    peer: SocketAddr,
    shared: &'a Shared,
}

impl Connection<'_> {
    /// Lets the client in by its first line, which is given back unless it is a token.
    fn greet(&self, requests: &mut Requests<'_>) -> Option<(Pass, Option<Next>)> {
        let gate = &self.shared.door.gate;
        let welcome = |requests: &mut Requests<'_>, pass: &Pass| {
            requests.reader.get_mut().lift_deadline();
            self.shared
                .seat(self.client, pass, self.peer)
                .map_err(|why| self.wire.refuse(&why))
                .ok()
        };
        if let Ok(pass) = gate.admit(None) {
            welcome(requests, &pass)?;
        }
        let first = match requests.read() {
            Ok(Next::Http) => return self.hang_up(),
            Ok(Next::End) => return None,
            Ok(first) => first,
            Err(why) if why.kind() == ErrorKind::WouldBlock => Next::End,
            Err(_) => return None,
        };
        let line = if let Next::Line(line) = &first { line.as_str() } else { "" };
        let token = argument(line, "!token");
        match gate.admit(token) {
            Ok(pass) => {
                welcome(requests, &pass)?;
                if token.is_none() {
                    return Some((pass, Some(first)));
                }
                self.wire
                    .write_line(&addressed(line, &format!("OK {}", pass.role().name())))
                    .ok()?;
                Some((pass, None))
            }
            Err(denial) => {
                gate.complain(denial, self.peer);
                let how =
                    if denial == Denial::NoToken { "; send `!token TOKEN` first" } else { "" };
                self.wire.refuse(&format!("{denial}{how}"));
                None
            }
        }
    }

    fn hang_up<T>(&self) -> Option<T> {
        tracing::warn!("the command port hung up on an HTTP request or a TLS handshake");
        self.wire.cut();
        None
    }

    /// Gives the reason, if the client is to be told why the rest of its input was not run.
    fn read_requests(
        &self,
        pass: &Pass,
        mut first: Option<Next>,
        requests: &mut Requests<'_>,
        window: &Sender<()>,
    ) -> Option<String> {
        loop {
            let line = match first.take().map_or_else(|| requests.read(), Ok).ok()? {
                Next::Line(line) => line,
                Next::End => return None,
                Next::Http => return self.hang_up(),
                Next::CutShort => {
                    return Some("the last request has no line end, so it was not run".into());
                }
            };
            window.send(()).ok()?;
            let refusal = match self.shared.door.gate.check(pass) {
                Err(denial) => denial.to_string(),
                Ok(()) if pass.role() == Role::Viewer && argument(&line, "!state").is_none() => {
                    Role::Viewer.short_of(Role::Operator)
                }
                // It could take the id of an operator's command, or push one out of memory.
                Ok(()) if pass.role() == Role::Viewer && words(&line).0.is_some() => {
                    Role::Viewer.short_of(Role::Operator) + "; send `!state` with no id"
                }
                Ok(()) => {
                    self.shared.pass_on(self.client, line)?;
                    continue;
                }
            };
            let route = self.shared.state().routes.get(&self.client)?.clone();
            route.send(addressed(&line, &format!("ERR {refusal}"))).ok()?;
        }
    }

    fn write_replies(&self, pass: &Pass, replies: &Receiver<String>, unanswered: &Receiver<()>) {
        // Replies to a client that has gone are still counted: its requests keep their place among
        // the connections until they have run, which bounds the supervisor's queue.
        loop {
            let reply = match replies.recv_timeout(RECHECK) {
                Err(RecvTimeoutError::Disconnected) => break,
                reply => reply.ok(),
            };
            // A line here would be taken for the reply to a command that may yet run.
            if self.shared.door.gate.check(pass).is_err() {
                self.wire.cut();
            }
            if let Some(reply) = reply {
                if self.wire.write_line(&reply).is_err() {
                    self.wire.cut();
                }
                let _ = unanswered.try_recv();
            }
        }
        self.wire.finish();
        self.wire.cut();
    }
}
