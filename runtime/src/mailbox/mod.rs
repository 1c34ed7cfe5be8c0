//! A way in to the supervisor for hosts that pass messages as files in a shared folder.
//!
//! The folder is polled, since a network file system gives no notice of another machine's writes.

mod folder;
mod message;
mod settings;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::port::Port;
use crate::realtime::Signals;
use crate::worker::Worker;
use crate::{Project, RunOptions, StartError};
use folder::Folder;
use message::Message;
pub(crate) use settings::{Mailbox, read};

const POLL: Duration = Duration::from_millis(25);

/// A mailbox whose folder is there, and holds nothing from before this start.
pub(crate) struct Opened(Mailbox, Folder);

/// The project's mailboxes, each with its folder as `options` has it.
fn placed(project: &Project, options: &RunOptions) -> impl Iterator<Item = Mailbox> {
    let chosen = options.mailbox.clone().map(|it| std::path::absolute(&it).unwrap_or(it));
    project.config().mailboxes.iter().map(move |mailbox| Mailbox {
        folder: chosen.clone().unwrap_or_else(|| project.folder().join(&mailbox.folder)),
        ..mailbox.clone()
    })
}

/// The request file and the reply file of each mailbox.
pub fn mailbox_files(project: &Project, options: &RunOptions) -> Vec<[PathBuf; 2]> {
    placed(project, options).map(|it| [&it.request, &it.reply].map(|n| it.folder.join(n))).collect()
}

pub(crate) fn open_all(project: &Project, options: &RunOptions) -> Result<Vec<Opened>, StartError> {
    if let Some(folder) = &options.mailbox {
        let refusal = |why: String| StartError::Mailbox(folder.clone(), io::Error::other(why));
        let mailboxes = &project.config().mailboxes;
        if mailboxes.is_empty() {
            return Err(refusal("plc.toml has no [[mailbox]]".into()));
        }
        let mut seen = HashSet::new();
        let mut names = mailboxes.iter().flat_map(|it| [&it.request, &it.reply]);
        if let Some(name) = names.find(|name| !seen.insert(name.to_lowercase())) {
            return Err(refusal(format!("two mailboxes would share the file `{name}`")));
        }
    }
    placed(project, options).map(|mailbox| open(&mailbox, project.folder())).collect()
}

/// A request that was waiting, or running, when takt last stopped is answered and not run: nobody
/// expects a machine to move because its PLC has started.
fn open(mailbox: &Mailbox, project: &Path) -> Result<Opened, StartError> {
    let folder = Folder::new(project, mailbox);
    let clear = || {
        folder.create()?;
        if let Some(bytes) = folder.taken()? {
            let why = "takt stopped while this request ran, so it may be partly done";
            refuse(&folder, &Message::new(&bytes), why)?;
        }
        if let Some((path, _)) = folder.waiting()? {
            let why = "this request was written before takt started, so it was not run";
            refuse(&folder, &Message::new(&folder.take(&path)?), why)?;
        }
        Ok(())
    };
    clear().map_err(|error| StartError::Mailbox(folder.path().to_owned(), error))?;
    Ok(Opened(mailbox.clone(), folder))
}

fn refuse(folder: &Folder, message: &Message, why: &str) -> io::Result<()> {
    tracing::warn!("{folder} held `{}`: {why}", message.excerpt());
    folder.write(&message.answer(&format!("ERR {why}")))?;
    folder.finish()
}

impl Opened {
    /// The thread ends once the PLC is stopping and `port` has stopped.
    pub(crate) fn start(
        self,
        port: Arc<Port>,
        signals: Arc<Signals>,
    ) -> Result<Worker, StartError> {
        let Self(mailbox, folder) = self;
        let mut reader = Reader { mailbox, folder, port, seen: None, owed: None, complaint: None };
        Worker::spawn("takt-mailbox", move || {
            while !signals.is_stopping() {
                let trouble = reader.poll().err().map(|error| error.to_string());
                if let Some(why) = trouble.as_ref().filter(|_| trouble != reader.complaint) {
                    tracing::warn!("{}: {why}", reader.folder);
                }
                reader.complaint = trouble;
                std::thread::park_timeout(POLL);
            }
        })
    }
}

struct Reader {
    mailbox: Mailbox,
    folder: Folder,
    port: Arc<Port>,
    /// What the request file holds, and since when.
    seen: Option<(Vec<u8>, Instant)>,
    /// A reply that has yet to be written.
    owed: Option<Vec<u8>>,
    /// What the log last said was wrong.
    complaint: Option<String>,
}

impl Reader {
    fn poll(&mut self) -> io::Result<()> {
        self.pay()?;
        let Some((path, bytes)) = self.folder.waiting()?.filter(|_| !self.port.is_held()) else {
            self.seen = None;
            return Ok(());
        };
        if !self.is_whole(&bytes)? {
            return Ok(());
        }
        self.seen = None;
        let (message, taken) = (Message::new(&bytes), self.folder.take(&path)?);
        let changed = || "the file changed as it was read, so nothing was run".to_owned();
        let reply = match (taken == bytes).then(|| message.request()).ok_or_else(changed).flatten()
        {
            Ok(request) => self.run(&message, request),
            Err(why) => {
                tracing::warn!("{} held `{}`: {why}", self.folder, message.excerpt());
                format!("ERR {why}")
            }
        };
        self.owed = Some(message.answer(&reply));
        self.pay()
    }

    /// Whether the host has finished writing `bytes`.
    fn is_whole(&mut self, bytes: &[u8]) -> io::Result<bool> {
        self.seen.take_if(|(before, _)| before != bytes);
        let (_, since) = self.seen.get_or_insert_with(|| (bytes.to_vec(), Instant::now()));
        let (age, settle) = (since.elapsed(), self.mailbox.settle);
        match self.mailbox.unterminated.filter(|_| !bytes.is_empty()) {
            _ if Message::new(bytes).is_ended() => Ok(age >= settle),
            Some(patience) => Ok(age >= patience.max(settle)),
            None if age < Duration::from_secs(2) => Ok(false),
            None => Err(io::Error::other(
                "it has no line end, so it may be half written and is left alone; \
                 if the host writes none, set `unterminated` in its [[mailbox]]",
            )),
        }
    }

    fn run(&self, message: &Message, request: &str) -> String {
        if let Some(busy) = &self.mailbox.busy
            && let Err(error) =
                self.folder.write(&message.answer(&busy.replace("{request}", request)))
        {
            return format!("ERR nothing was run, since the folder cannot be written: {error}");
        }
        let who = format!("mailbox {}", self.folder.path().display());
        self.port.ask_as(&who, request).unwrap_or_else(|| "ERR the PLC is shutting down".into())
    }

    fn pay(&mut self) -> io::Result<()> {
        if let Some(reply) = &self.owed {
            self.folder.write(reply)?;
            self.folder.finish()?;
            self.owed = None;
        }
        Ok(())
    }
}
