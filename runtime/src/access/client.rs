//! The other side of the door: where a client finds a PLC, what it shows, and a client of the
//! command port.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fmt};

use rustls::pki_types::{CertificateDer, DnsName, ServerName};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use super::Denial;
use super::tls::{certificates, provider};
use super::tokens::read_small;
use crate::role::Role;
use crate::{Listen, Project};

const LONGEST_REPLY: u64 = 1 << 20;
const LONGEST_TOKEN: usize = 200;
/// How a port with TLS turns away a client without.
pub const NEEDS_TLS: &str = "this port needs TLS";

/// Where a PLC listens. A certificate may know it only by name.
#[derive(Clone)]
pub struct Endpoint {
    host: String,
    port: u16,
}

impl Endpoint {
    /// Where a client on the same computer finds the project's command port. `None` if that is off,
    /// or left to the system to choose.
    pub fn of_commands(project: &Project) -> Option<Self> {
        let mut address = project.config().listen.commands.filter(|it| it.port() != 0)?;
        if address.ip().is_unspecified() {
            address.set_ip(match address {
                SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
                SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
            });
        }
        Some(address.into())
    }
}

impl From<SocketAddr> for Endpoint {
    fn from(address: SocketAddr) -> Self {
        Self { host: address.ip().to_string(), port: address.port() }
    }
}

impl FromStr for Endpoint {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = text.trim().rsplit_once(':').filter(|it| DnsName::try_from(it.0).is_ok());
        let named = named.and_then(|it| Some(Self { host: it.0.into(), port: it.1.parse().ok()? }));
        match (named, text.parse()) {
            (Some(named), _) => Ok(named),
            (_, Ok(Listen::On(address))) => Ok(address.into()),
            _ => Err("give the address that the PLC listens on, as HOST:PORT or PORT"),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

/// A client's token, and whom it trusts. It has no `Debug`, so that it cannot be logged.
#[derive(Default)]
pub struct Credentials {
    /// Printable ASCII, and so fit for a header or a line.
    pub token: Option<String>,
    /// With these the client speaks TLS.
    pub roots: Option<Vec<CertificateDer<'static>>>,
}

impl Credentials {
    /// Reads the files, or else follows `TAKT_TOKEN` and `TAKT_CA`. An error repeats no token.
    pub fn find(token_file: Option<&Path>, ca: Option<&Path>) -> Result<Self, String> {
        let variable = |name| env::var_os(name).filter(|it| !it.is_empty());
        let token = match token_file {
            Some(path) => {
                let name = format!("`{}`", super::conceal(&path.to_string_lossy()));
                let bytes = read_small(path).map_err(|why| format!("cannot read {name}: {why}"))?;
                Some(plain_token(&bytes, &name)?)
            }
            None => variable("TAKT_TOKEN")
                .map(|it| plain_token(it.as_encoded_bytes(), "TAKT_TOKEN"))
                .transpose()?,
        };
        let ca = ca.map(Path::to_owned).or_else(|| variable("TAKT_CA").map(Into::into));
        Ok(Self { token, roots: ca.as_deref().map(certificates).transpose()? })
    }
}

fn plain_token(bytes: &[u8], source: &str) -> Result<String, String> {
    let bytes = bytes.trim_ascii();
    if (1..=LONGEST_TOKEN).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_graphic) {
        return Ok(String::from_utf8_lossy(bytes).into_owned());
    }
    Err(format!("{source} must hold one token as `takt token add` prints it, in ASCII or UTF-8"))
}

trait Stream: Read + Write + Send {}

impl<T: Read + Write + Send> Stream for T {}

/// One connection to a command port.
pub struct CommandClient {
    stream: BufReader<Box<dyn Stream>>,
    /// The socket under the stream, for its timeout.
    socket: TcpStream,
    /// The start of a reply whose end has not come yet.
    partial: Vec<u8>,
}

impl CommandClient {
    /// Connects within `patience`, and signs in if there is a token. A refusal is given as by
    /// [`refusal`]. After any error here, no command has been sent.
    pub fn connect(to: &Endpoint, with: &Credentials, patience: Duration) -> io::Result<Self> {
        let mut socket = Err(io::Error::other("the name has no address"));
        for address in (to.host.as_str(), to.port).to_socket_addrs()? {
            socket = socket.or_else(|_| TcpStream::connect_timeout(&address, patience));
        }
        Self::enter(socket?, &to.host, with, super::PATIENCE)
    }

    /// The kernel accepts a connection even for a PLC that is frozen, so each answer has a limit.
    fn enter(
        socket: TcpStream,
        host: &str,
        with: &Credentials,
        patience: Duration,
    ) -> io::Result<Self> {
        super::tend(&socket)?;
        socket.set_read_timeout(Some(patience))?;
        let stream = BufReader::new(match &with.roots {
            Some(roots) => Box::new(secure(socket.try_clone()?, host, roots)?) as Box<dyn Stream>,
            None => Box::new(socket.try_clone()?),
        });
        let mut client = Self { stream, socket, partial: Vec::new() };
        if let Some(token) = &with.token {
            client.send(&format!("!token {token}"))?;
            let reply = client.receive_within(patience)?.ok_or_else(|| unanswered("the token"))?;
            if !reply.starts_with("OK") {
                return Err(refusal(&reply));
            }
        }
        Ok(client)
    }

    /// Sends one line and waits for its reply, however long the command takes. After the error
    /// `Unsupported` it has not run; after any other it may have.
    pub fn ask(&mut self, request: &str) -> io::Result<String> {
        self.send(request)?;
        self.receive()
    }

    /// Sends one line. Requests with ids may be sent together, and are answered as they end.
    pub fn send(&mut self, request: &str) -> io::Result<()> {
        if request.contains(['\r', '\n']) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a request is one line"));
        }
        self.stream.get_mut().write_all(format!("{request}\n").as_bytes())?;
        self.stream.get_mut().flush()
    }

    /// Waits for the next reply.
    pub fn receive(&mut self) -> io::Result<String> {
        self.socket.set_read_timeout(None)?;
        self.read_reply()
    }

    /// As [`Self::receive`], but gives `None` after a silence of `patience`. Nothing is lost by that.
    pub fn receive_within(&mut self, patience: Duration) -> io::Result<Option<String>> {
        self.socket.set_read_timeout(Some(patience))?;
        match self.read_reply() {
            Err(why) if why.kind() == io::ErrorKind::WouldBlock => Ok(None),
            reply => reply.map(Some),
        }
    }

    fn read_reply(&mut self) -> io::Result<String> {
        let room = LONGEST_REPLY.saturating_sub(self.partial.len() as u64);
        self.stream.by_ref().take(room).read_until(b'\n', &mut self.partial)?;
        let reply = String::from_utf8(std::mem::take(&mut self.partial))
            .map_err(|_| io::Error::new(io::ErrorKind::InvalidData, "the reply is not UTF-8"))?;
        match reply.strip_suffix('\n') {
            None => Err(io::Error::other("the connection closed")),
            Some(line) if line.starts_with("HTTP/") => {
                let why = "that is an HTTP port, not the command port";
                Err(io::Error::new(io::ErrorKind::Unsupported, why))
            }
            Some(line) => Ok(line.to_owned()),
        }
    }
}

fn unanswered(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::TimedOut, format!("it does not answer {what}"))
}

/// Whether `reply` is the port's word on the client, and so says nothing about the request.
pub fn is_denial(reply: &str) -> bool {
    let is_passing = |why: &str| why.starts_with(&Denial::Unreadable.to_string());
    reply.strip_prefix("ERR ").is_some_and(|why| is_lasting(why) || is_passing(why))
}

/// The error for a reply that turns the client away. It is `PermissionDenied` only if other
/// credentials are needed; after any other, the same ones may get in later.
pub fn refusal(reply: &str) -> io::Error {
    let why = super::conceal(reply.strip_prefix("ERR ").unwrap_or(reply));
    let why = why.replace(char::is_control, " ");
    match is_lasting(&why) {
        true => io::Error::new(io::ErrorKind::PermissionDenied, why),
        false => io::Error::other(why),
    }
}

fn is_lasting(why: &str) -> bool {
    let [missing, wrong] = [Denial::NoToken, Denial::UnknownToken].map(|it| it.to_string());
    [&missing, &wrong, Role::TOO_LOW, NEEDS_TLS].iter().any(|start| why.starts_with(start))
}

fn secure(
    mut socket: TcpStream,
    host: &str,
    roots: &[CertificateDer<'static>],
) -> io::Result<impl Stream + use<>> {
    let mut store = RootCertStore::empty();
    store.add_parsable_certificates(roots.iter().cloned());
    let config =
        ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let config = config.map_err(io::Error::other)?.with_root_certificates(store);
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    let tls = ClientConnection::new(Arc::new(config.with_no_client_auth()), name);
    let mut tls = tls.map_err(io::Error::other)?;
    while tls.is_handshaking() {
        tls.complete_io(&mut socket).map_err(|why| match why.kind() {
            io::ErrorKind::WouldBlock => unanswered("the TLS handshake"),
            _ => io::Error::other(tls_failure(&why)),
        })?;
    }
    Ok(StreamOwned::new(tls, socket))
}

/// Why a TLS handshake failed, with the usual cure.
pub fn tls_failure(why: &dyn fmt::Display) -> String {
    let why = why.to_string();
    let cure = match () {
        () if why.contains("CaUsedAsEndEntity") => "make the certificate with CA:FALSE",
        () if why.contains("certificate") => "check --ca or TAKT_CA, and the name or address",
        () => "if this port has no TLS, leave out --ca and TAKT_CA",
    };
    format!("TLS failed: {why}; {cure}")
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_host_keeps_the_name_that_a_certificate_must_have() {
        let host = |text: &str| text.parse::<Endpoint>().unwrap().host;
        let hosts = ["localhost:1", "plc.example:1", "127.0.0.1:1", "[::1]:1", "1"].map(host);
        assert_eq!(hosts, ["localhost", "plc.example", "127.0.0.1", "::1", "127.0.0.1"]);
    }

    #[test]
    fn only_a_refusal_that_other_credentials_would_mend_is_for_good() {
        for (why, lasts) in [
            (format!("{}; send `!token TOKEN` first", Denial::NoToken), true),
            (Denial::UnknownToken.to_string(), true),
            (Role::Viewer.short_of(Role::Operator), true),
            (NEEDS_TLS.into(), true),
            (Denial::Unreadable.to_string(), false),
        ] {
            let reply = format!("ERR {why}");
            assert!(is_denial(&reply), "{why}");
            assert_eq!(refusal(&reply).kind() == io::ErrorKind::PermissionDenied, lasts, "{why}");
        }
        assert_eq!(refusal("ERR too many connections").kind(), io::ErrorKind::Other);
        assert!(!is_denial("ERR the unit track was aborted"));
    }

    #[test]
    fn a_port_that_accepts_and_says_nothing_is_given_up() {
        let silent = TcpListener::bind("127.0.0.1:0").unwrap();
        for (with, what) in [
            (Credentials { token: Some("t".into()), roots: None }, "the token"),
            (Credentials { token: None, roots: Some(Vec::new()) }, "the TLS handshake"),
        ] {
            let socket = TcpStream::connect(silent.local_addr().unwrap()).unwrap();
            let entered = CommandClient::enter(socket, "plc", &with, Duration::from_millis(1));
            assert_eq!(entered.err().unwrap().to_string(), format!("it does not answer {what}"));
        }
    }

    #[test]
    fn a_projects_command_port_is_found_on_loopback_if_it_listens_everywhere() {
        let folder = tempfile::tempdir().unwrap();
        let logic = "PROGRAM Main VAR Lamp : BOOL; END_VAR Lamp := NOT Lamp; END_PROGRAM";
        std::fs::write(folder.path().join("main.st"), logic).unwrap();
        for (setting, found) in [
            ("192.0.2.1:7011", Some("192.0.2.1:7011")),
            ("0.0.0.0:7011", Some("127.0.0.1:7011")),
            ("[::]:7011", Some("[::1]:7011")),
            ("127.0.0.1:0", None),
            ("off", None),
        ] {
            let settings = format!("listen.commands = '{setting}'");
            std::fs::write(folder.path().join("plc.toml"), settings).unwrap();
            let project = Project::load(folder.path()).project.unwrap();
            assert_eq!(Endpoint::of_commands(&project).map(|it| it.to_string()).as_deref(), found);
        }
    }
}
