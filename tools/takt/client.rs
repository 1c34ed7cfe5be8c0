//! Finds a running PLC, and talks to its HTTP API.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;
use takt_runtime::internal::access::{Credentials, Endpoint, NEEDS_TLS, provider, tls_failure};
use takt_runtime::{Addresses, Listen};
use ureq::Agent;
use ureq::http::{Method, Request, StatusCode};
use ureq::tls::{Certificate, TlsConfig};

use crate::failure::Result;
use crate::stray;

/// How long a PLC that is just starting has to open its port.
pub(crate) const PATIENCE: Duration = Duration::from_secs(3);
pub(crate) const RETRY: Duration = Duration::from_millis(50);
/// Long enough for a reload to compile a large program.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const LARGEST_ANSWER: u64 = 1 << 30;
const GIVE_TOKEN: &str = "put it in TAKT_TOKEN, or give --token-file FILE";

/// The flags that find a PLC.
#[derive(clap::Args)]
pub(crate) struct Client {
    /// The PLC's HTTP API [default: 127.0.0.1:8410]
    #[arg(long, value_name = "ADDR")]
    http: Option<Endpoint>,
    #[command(flatten)]
    keys: Keys,
    // Accepted so that a script can give `run` and its clients the same flags.
    #[arg(long, hide = true)]
    commands: Option<Listen>,
    #[arg(long, hide = true)]
    modbus: Option<Listen>,
    #[arg(long, hide = true)]
    pub(crate) state: Option<PathBuf>,
}

/// The flags that get a client in. None takes the token itself, which `ps` would show to everyone.
#[derive(clap::Args)]
pub(crate) struct Keys {
    /// A file that holds the token [default: the token in TAKT_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust the certificates in this PEM file [default: the file in TAKT_CA]
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
}

impl Keys {
    pub(crate) fn read(&self) -> Result<Credentials> {
        Ok(Credentials::find(self.token_file.as_deref(), self.ca.as_deref())?)
    }
}

impl Client {
    pub(crate) fn get(&self, path: &str) -> Result<Value> {
        self.call(Method::GET, path, String::new())
    }

    pub(crate) fn post(&self, path: &str, body: &Value) -> Result<Value> {
        self.call(Method::POST, path, body.to_string())
    }

    pub(crate) fn delete(&self, path: &str) -> Result<Value> {
        self.call(Method::DELETE, path, String::new())
    }

    /// An answer that is not JSON.
    pub(crate) fn download(&self, path: &str) -> Result<Vec<u8>> {
        self.ask(Method::GET, path, String::new(), Some)
    }

    fn call(&self, method: Method, path: &str, body: String) -> Result<Value> {
        self.ask(method, path, body, |answer| serde_json::from_slice(&answer).ok())
    }

    /// The answer, as `read` takes it. A refusal fails with the PLC's own reason.
    fn ask<T>(
        &self,
        method: Method,
        path: &str,
        body: String,
        read: impl FnOnce(Vec<u8>) -> Option<T>,
    ) -> Result<T> {
        if self.http.is_none() {
            stray::check("http", [("commands", self.commands), ("modbus", self.modbus)])?;
        }
        let address = self.http.clone().or(Addresses::default().http.map(Endpoint::from));
        let address = address.ok_or_else(|| "give the PLC's address with --http".to_owned())?;
        let doubt = if method == Method::GET { "" } else { "; it may or may not have acted" };
        let credentials = self.keys.read()?;
        let scheme = if credentials.roots.is_some() { "https" } else { "http" };
        let mut request =
            Request::builder().method(method).uri(format!("{scheme}://{address}{path}"));
        if let Some(token) = &credentials.token {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        let request = request.header("content-type", "application/json").body(body);
        let request = request.map_err(|why| format!("cannot make the request: {why}"))?;
        let (status, answer) = exchange(&request, &credentials).map_err(|why| match why {
            why if is_refused(&why) => format!(
                "no PLC is listening on {address}; \
                 start one with `takt demo` or `takt run`, or give --http ADDR"
            ),
            why if is_tls(&why) => format!("cannot connect to {address}: {}", tls_failure(&why)),
            why => format!("no answer from an HTTP API on {address}: {why}{doubt}"),
        })?;
        let stranger = || format!("what answers on {address} is not takt's HTTP API");
        if status.is_success() {
            return Ok(read(answer).ok_or_else(stranger)?);
        }
        let answer: Value = serde_json::from_slice(&answer).map_err(|_| stranger())?;
        if status == StatusCode::UNAUTHORIZED && credentials.token.is_none() {
            return Err(format!("the PLC on {address} needs a token; {GIVE_TOKEN}").into());
        }
        Err(answer["error"].as_str().map_or_else(stranger, advised).into())
    }
}

/// Tries again only while nothing listens, so no request is acted on twice.
fn exchange(
    request: &Request<String>,
    with: &Credentials,
) -> Result<(StatusCode, Vec<u8>), ureq::Error> {
    let roots = with.roots.iter().flatten().map(|it| Certificate::from_der(it).to_owned());
    let tls = TlsConfig::builder().root_certs(roots.into());
    let tls = tls.unversioned_rustls_crypto_provider(provider()).build();
    let config = Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
    let config = config.timeout_connect(Some(PATIENCE)).timeout_global(Some(LONGEST_WAIT));
    let (agent, began) = (Agent::from(config.tls_config(tls).build()), Instant::now());
    let mut response = loop {
        match agent.run(request.clone()) {
            Err(why) if is_refused(&why) && began.elapsed() < PATIENCE => thread::sleep(RETRY),
            other => break other?,
        }
    };
    let answer = response.body_mut().with_config().limit(LARGEST_ANSWER).read_to_vec()?;
    Ok((response.status(), answer))
}

fn is_refused(error: &ureq::Error) -> bool {
    matches!(error, ureq::Error::Io(why) if why.kind() == ErrorKind::ConnectionRefused)
}

fn is_tls(error: &ureq::Error) -> bool {
    let inner = if let ureq::Error::Io(why) = error { why.get_ref() } else { None };
    inner.is_some_and(|it| it.is::<rustls::Error>()) || matches!(error, ureq::Error::Rustls(_))
}

/// A PLC's refusal, with the flag that would get past it.
pub(crate) fn advised(why: &str) -> String {
    match why {
        _ if why.starts_with(NEEDS_TLS) => {
            format!("{NEEDS_TLS}; name the certificate to trust with --ca FILE or TAKT_CA")
        }
        _ if why.starts_with("this PLC needs a token") => {
            format!("this PLC needs a token; {GIVE_TOKEN}")
        }
        _ => why.into(),
    }
}

/// The elements of an array in an answer.
pub(crate) fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

/// A string in an answer, made fit for one line of a terminal.
pub(crate) fn text(string: &Value) -> String {
    string.as_str().unwrap_or_default().replace(char::is_control, " ")
}
