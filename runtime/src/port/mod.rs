//! The command port: carries lines from TCP clients to the supervisor's thread, and replies back.

mod connection;
mod lines;
#[cfg(test)]
mod tests;
mod wire;

use std::collections::HashMap;
use std::io::{self, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::access::{ACCEPT_RETRY, Door, Pass, Role};
use crate::supervisor::Client;

/// The limit on connections that have been let in, and again on those that have not yet.
const MOST_CONNECTIONS: usize = 64;
/// So that those who only watch cannot keep out those who must act.
const MOST_VIEWERS: usize = 16;
/// How long a client that is slow to take its last replies may delay a stop.
const FLUSH: Duration = Duration::from_millis(500);

/// The supervisor's end of the command port.
pub(crate) struct Port {
    shared: Arc<Shared>,
    requests: Receiver<(Client, String)>,
    acceptor: Mutex<Option<(TcpListener, JoinHandle<()>)>>,
}

struct Shared {
    /// Needs no bound: each connection limits its own unanswered requests.
    requests: Sender<(Client, String)>,
    /// Woken by each request.
    supervisor: OnceLock<Thread>,
    state: Mutex<State>,
    changed: Condvar,
    door: Door,
}

#[derive(Default)]
struct State {
    held: bool,
    stopped: bool,
    clients: u64,
    /// Where each client's replies go.
    routes: HashMap<Client, Sender<String>>,
    sockets: HashMap<Client, Arc<TcpStream>>,
    /// Clients within the process, each with one request.
    callbacks: HashMap<Client, Box<dyn FnOnce(Client, String) + Send>>,
    /// Who each client is, for the journal.
    names: HashMap<Client, String>,
    /// The TCP clients that have been let in.
    roles: HashMap<Client, Role>,
}

impl Port {
    /// Serves `listener`, if there is one. While `held`, TCP clients wait and only [`Self::ask`]
    /// is served.
    pub(crate) fn start(listener: Option<(TcpListener, Door)>, held: bool) -> io::Result<Self> {
        let (listener, door) = listener.unzip();
        let door = door.unwrap_or_default();
        let (sender, requests) = unbounded();
        let state = Mutex::new(State { held, ..State::default() });
        let (supervisor, changed) = (OnceLock::new(), Condvar::new());
        let shared = Arc::new(Shared { requests: sender, supervisor, state, changed, door });
        let mut acceptor = None;
        if let Some(listener) = listener {
            let (handle, shared) = (listener.try_clone()?, Arc::clone(&shared));
            let thread = thread::Builder::new().name("command-port".into());
            acceptor = Some((handle, thread.spawn(move || accept(&listener, &shared))?));
        }
        Ok(Self { shared, requests, acceptor: Mutex::new(acceptor) })
    }

    /// Has each request wake `supervisor`.
    pub(crate) fn wakes(&self, supervisor: Thread) {
        self.shared.supervisor.get_or_init(|| supervisor);
    }

    /// The next line from any client. Never blocks.
    pub(crate) fn next_request(&self) -> Option<(Client, String)> {
        self.requests.try_recv().ok()
    }

    /// Sends a reply, unless its client has gone. Never blocks.
    pub(crate) fn reply(&self, client: Client, line: String) {
        let mut state = self.shared.state();
        if let Some(route) = state.routes.get(&client) {
            let _ = route.send(line);
        } else if let Some(then) = state.callbacks.remove(&client) {
            state.names.remove(&client);
            drop(state);
            then(client, line);
        }
    }

    /// Sends one request from within the process and waits for its reply, or for the port to stop.
    pub(crate) fn ask(&self, line: &str) -> Option<String> {
        self.ask_as("", line)
    }

    /// As [`Self::ask`], on behalf of `who`.
    pub(crate) fn ask_as(&self, who: &str, line: &str) -> Option<String> {
        let (sender, reply) = unbounded();
        self.submit(who, line, move |_, reply| _ = sender.send(reply));
        reply.recv().ok()
    }

    /// Sends one request from within the process. `then` gets the reply on the supervisor's thread,
    /// so it must not block. It is dropped if the port stops first.
    pub(crate) fn submit(
        &self,
        who: &str,
        line: &str,
        then: impl FnOnce(Client, String) + Send + 'static,
    ) {
        let mut state = self.shared.state();
        if !state.stopped {
            state.clients += 1;
            let client = Client(state.clients);
            state.callbacks.insert(client, Box::new(then));
            state.names.insert(client, who.to_owned());
            self.shared.pass_on(client, line.to_owned());
        }
    }

    /// Who a client with an unanswered request is.
    pub(crate) fn who(&self, client: Client) -> String {
        self.shared.state().names.get(&client).cloned().unwrap_or_default()
    }

    /// Whether outside clients have to wait.
    pub(crate) fn is_held(&self) -> bool {
        self.shared.state().held
    }

    /// Lets TCP clients in.
    pub(crate) fn release(&self) {
        self.shared.state().held = false;
        self.shared.changed.notify_all();
    }

    /// Delivers the replies already given, and closes the listener and every connection.
    pub(crate) fn stop(&self) {
        let mut state = self.shared.state();
        state.stopped = true;
        state.routes.clear();
        state.callbacks.clear();
        self.shared.changed.notify_all();
        let flushed =
            self.shared.changed.wait_timeout_while(state, FLUSH, |it| !it.sockets.is_empty());
        for socket in flushed.unwrap_or_else(PoisonError::into_inner).0.sockets.values() {
            let _ = socket.shutdown(Shutdown::Both);
        }
        let acceptor = self.acceptor.lock().unwrap_or_else(PoisonError::into_inner).take();
        // On Linux, shutting a listener down wakes the thread that is blocked in `accept`.
        if let Some((listener, thread)) = acceptor
            && rustix::net::shutdown(&listener, rustix::net::Shutdown::Both).is_ok()
        {
            let _ = thread.join();
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands a request to the supervisor. `None` if that has gone.
    fn pass_on(&self, client: Client, line: String) -> Option<()> {
        self.requests.send((client, line)).ok()?;
        self.supervisor.get().inspect(|supervisor| supervisor.unpark());
        Some(())
    }

    /// A new client and its replies, unless the port has stopped.
    fn join(&self) -> Option<(Client, Receiver<String>)> {
        let mut state = self.state();
        if state.stopped {
            return None;
        }
        state.clients += 1;
        let client = Client(state.clients);
        let (route, replies) = unbounded();
        state.routes.insert(client, route);
        Some((client, replies))
    }

    /// Counts a TCP client among those that have been let in, if there is room.
    fn seat(&self, client: Client, pass: &Pass, peer: SocketAddr) -> Result<(), String> {
        let mut state = self.state();
        state.roles.remove(&client);
        let viewers = state.roles.values().filter(|it| **it == Role::Viewer).count();
        let limit = match pass.role() {
            _ if state.roles.len() >= MOST_CONNECTIONS => MOST_CONNECTIONS.to_string(),
            Role::Viewer if viewers >= MOST_VIEWERS => format!("{MOST_VIEWERS} for viewers"),
            role => {
                state.roles.insert(client, role);
                state.names.insert(client, pass.who("tcp", peer));
                return Ok(());
            }
        };
        drop(state);
        let why = format!("too many connections: the limit is {limit}");
        tracing::warn!("the command port turned a client away: {why}");
        Err(why)
    }

    /// Keeps a new connection. Of too many that have not been let in, the oldest has to go.
    fn keep(&self, client: Client, socket: Arc<TcpStream>) {
        let State { sockets, roles, .. } = &mut *self.state();
        sockets.insert(client, socket);
        let strangers = sockets.keys().copied().filter(|it| !roles.contains_key(it));
        let oldest = strangers.clone().min().filter(|_| strangers.count() > MOST_CONNECTIONS);
        if let Some(socket) = oldest.and_then(|it| sockets.remove(&it)) {
            let _ = socket.shutdown(Shutdown::Both);
        }
    }

    fn leave(&self, client: Client) {
        let mut state = self.state();
        state.routes.remove(&client);
        state.sockets.remove(&client);
        state.roles.remove(&client);
        state.names.remove(&client);
        self.changed.notify_all();
    }
}

fn accept(listener: &TcpListener, shared: &Arc<Shared>) {
    drop(shared.changed.wait_while(shared.state(), |state| state.held && !state.stopped));
    while !shared.state().stopped {
        match listener.accept() {
            Ok((socket, peer)) => admit(socket, peer, shared),
            Err(_) if shared.state().stopped => {}
            Err(error) => {
                tracing::warn!("the command port could not accept a connection: {error}");
                thread::sleep(ACCEPT_RETRY);
            }
        }
    }
}

fn admit(mut socket: TcpStream, peer: SocketAddr, shared: &Arc<Shared>) {
    let Some((client, replies)) = shared.join() else { return };
    // With nothing to prove, clients get their places in the order in which they came.
    if shared.door.tls.is_none()
        && let Ok(pass) = shared.door.gate.admit(None)
        && let Err(why) = shared.seat(client, &pass, peer)
    {
        let _ = socket.write_all(format!("ERR {why}\n").as_bytes());
        return shared.leave(client);
    }
    let socket = Arc::new(socket);
    shared.keep(client, Arc::clone(&socket));
    let own = Arc::clone(shared);
    let spawned = thread::Builder::new().name("command-client".into()).spawn(move || {
        if let Err(error) = connection::serve(&socket, peer, client, replies, &own) {
            tracing::warn!("the command port could not serve a client: {error}");
        }
        own.leave(client);
    });
    if let Err(error) = spawned {
        tracing::warn!("the command port could not serve a client: {error}");
        shared.leave(client);
    }
}
