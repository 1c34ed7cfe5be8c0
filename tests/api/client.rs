//! A PLC, and a client of its API.

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::common::{Folder, PATIENCE, Process};

/// A running PLC, which is killed on drop.
pub struct Api {
    /// The PLC.
    pub plc: Process,
    /// The project, if it was made by [`Api::of`].
    pub folder: Folder,
}

/// An HTTP response.
#[derive(Debug)]
pub struct Answer {
    /// Its status code.
    pub status: u16,
    /// Its headers.
    pub headers: HeaderMap,
    /// Its body.
    pub text: String,
}

impl Api {
    /// Runs `takt ARGS`, on ports from the system.
    pub fn serve(args: &[&str]) -> Self {
        Self { plc: Process::serve(args), folder: Folder::with(&[]) }
    }

    /// Runs a project of these files, each a name and its text, with a new state folder.
    pub fn of(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(&[("plc.toml", "realtime.priority = 0")]);
        for (name, text) in files {
            folder.write(name, text);
        }
        Self { plc: Process::serve(&["run", &folder.path("")]), folder }
    }

    /// Sends a request, and gives whatever comes back.
    pub fn ask(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Answer {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let config = config.allow_non_standard_methods(true);
        let agent = config.timeout_global(Some(PATIENCE)).build().new_agent();
        let uri = format!("http://{}{path}", self.plc.address("http"));
        let request = Request::builder().method(method).uri(uri);
        let request = headers.iter().fold(request, |it, (name, value)| it.header(*name, *value));
        let response = match method == "POST" || !body.is_empty() {
            true => agent.run(request.body(body).unwrap()),
            false => agent.run(request.body(()).unwrap()),
        };
        let (head, mut body) = response.unwrap().into_parts();
        let text = String::from_utf8_lossy(&body.read_to_vec().unwrap()).into();
        Answer { status: head.status.as_u16(), headers: head.headers, text }
    }

    /// The JSON of a `GET` that must succeed.
    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.ask("GET", path, &[], "").json(200)
    }

    /// The JSON of a `POST` that must succeed.
    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Value {
        self.ask("POST", path, &[], &body.to_string()).json(200)
    }
}

impl Answer {
    /// Asserts the status, and gives the body.
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }

    /// Asserts the status, and that the error has these words.
    #[track_caller]
    pub fn fails(&self, status: u16, words: &str) {
        assert!(self.json(status)["error"].as_str().unwrap().contains(words), "{}", self.text);
    }
}
