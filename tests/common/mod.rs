//! Runs the real `takt` binary for the end-to-end tests.
//!
//! Declare it as `pub mod common;`, since no one test file uses all of it.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::io::{BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};
use tempfile::TempDir;

/// How long anything may take before a test gives up on it.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// The binary with `args`, to be run from the root of the repository.
pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_takt"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("CLICOLOR_FORCE");
    command.env("XDG_STATE_HOME", state_home()).env_remove("TAKT_TOKEN").env_remove("TAKT_CA");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A new place for default state folders, so that no run meets another's state or the user's.
fn state_home() -> String {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_nanos();
    format!("{}/state/{now}-{}", env!("CARGO_TARGET_TMPDIR"), COUNT.fetch_add(1, Relaxed))
}

/// Runs `takt` to its end.
pub fn takt(args: &[&str]) -> Finished {
    Process::spawn(&mut command(args)).finish()
}

/// Polls until `probe` gives something.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A scratch folder, removed on drop.
pub struct Folder(TempDir);

impl Folder {
    /// A new folder that holds `files`, each a name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    /// The path of `name` in the folder; of the folder itself for `""`.
    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and gives its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }
}

/// In this file, replace this text, which must occur once, with that.
pub type Edit<'a> = (&'a str, &'a str, &'a str);

/// A copy of one of the cells in `configs/`, with its plant and its scenarios.
#[track_caller]
pub fn edited(cell: &str, edits: &[Edit<'_>]) -> Folder {
    let copy = Folder::with(&[]);
    takt(&["new", &copy.path(""), "--from", cell]).success();
    for (file, old, new) in edits {
        let text = std::fs::read_to_string(copy.path(file)).unwrap();
        assert_eq!(text.matches(old).count(), 1, "`{old}` in {file}");
        copy.write(file, text.replace(old, new));
    }
    copy
}

/// What a process left behind.
#[derive(Debug)]
pub struct Finished {
    /// Its exit code, unless a signal killed it.
    pub code: Option<i32>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Finished {
    /// Asserts success, and gives the standard output.
    #[track_caller]
    pub fn success(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:#?}");
        &self.stdout
    }

    /// Asserts the exit code, and that standard error has each of `words`.
    #[track_caller]
    pub fn fails(&self, code: i32, words: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:#?}");
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr);
        }
    }
}

/// A pipe that is read as it fills.
struct Capture {
    text: Arc<Mutex<String>>,
    reader: Option<JoinHandle<()>>,
}

impl Capture {
    fn new(pipe: Option<impl Read + Send + 'static>) -> Self {
        let text = Arc::new(Mutex::new(String::new()));
        let sink = Arc::clone(&text);
        let read = |pipe| {
            thread::spawn(move || {
                for line in BufReader::new(pipe).lines() {
                    sink.lock().unwrap().push_str(&(line.unwrap() + "\n"));
                }
            })
        };
        Self { text, reader: pipe.map(read) }
    }

    fn so_far(&self) -> String {
        self.text.lock().unwrap().clone()
    }

    fn all(&mut self) -> String {
        if let Some(reader) = self.reader.take() {
            reader.join().unwrap();
        }
        self.so_far()
    }
}

/// A running `takt`, killed on drop.
pub struct Process {
    child: Child,
    stdout: Capture,
    stderr: Capture,
    /// Its `TMPDIR`, since a process that is killed cannot tidy up.
    _scratch: TempDir,
}

impl Process {
    /// Starts `command`, and collects whichever of its outputs are piped.
    pub fn spawn(command: &mut Command) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let mut child = command.env("TMPDIR", scratch.path()).spawn().unwrap();
        let (stdout, stderr) =
            (Capture::new(child.stdout.take()), Capture::new(child.stderr.take()));
        Self { child, stdout, stderr, _scratch: scratch }
    }

    /// Starts `takt run ...` or `takt demo ...` and waits until it is ready. Each listener that
    /// `args` leaves out gets a port from the system.
    pub fn serve(args: &[&str]) -> Self {
        let mut command = command(args);
        for flag in ["--commands", "--modbus", "--http"].into_iter().filter(|it| !args.contains(it))
        {
            command.args([flag, "127.0.0.1:0"]);
        }
        let mut process = Self::spawn(&mut command);
        process.wait_for(" is ready");
        process
    }

    /// The address of the listener `commands`, `modbus` or `http`.
    pub fn address(&self, listener: &str) -> SocketAddr {
        let log = self.log();
        let ready = log.lines().find(|line| line.contains(" is ready")).unwrap();
        let prefix = format!("{listener} on ");
        ready.split(", ").find_map(|part| part.strip_prefix(&prefix)).unwrap().parse().unwrap()
    }

    /// Runs `takt send` against it.
    pub fn send(&self, messages: &[&str]) -> Finished {
        takt(&[&["send", "--commands", &self.address("commands").to_string()], messages].concat())
    }

    /// Its process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        self.stderr.so_far()
    }

    /// Waits for a line with `text` on either output, and gives that line.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        eventually(text, || {
            let ended = self.child.try_wait().unwrap().is_some();
            let output = match ended {
                true => self.stdout.all() + &self.stderr.all(),
                false => self.stdout.so_far() + &self.stderr.so_far(),
            };
            let line = output.lines().find(|line| line.contains(text));
            assert!(line.is_some() || !ended, "takt ended without `{text}`:\n{output}");
            line.map(str::to_owned)
        })
    }

    /// Sends it a signal and waits for its end.
    pub fn stop(self, signal: Signal) -> Finished {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        self.finish()
    }

    /// Waits for its end, and asserts that no thread of it panicked.
    pub fn finish(mut self) -> Finished {
        let code = eventually("takt to end", || self.child.try_wait().unwrap()).code();
        let finished = Finished { code, stdout: self.stdout.all(), stderr: self.stderr.all() };
        assert!(!finished.stderr.contains("panicked"), "{}", finished.stderr);
        finished
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
