//! The `make:` lines of a demo's opening job, played by a cell controller inside the demo.

use std::io;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};
use std::time::Duration;

use takt_cell::dispatch::{Event, Fact};
use takt_cell::link::Link;
use takt_cell::model::Model;
use takt_cell::process::{Controller, Error, News, Until};
use takt_cell::records::{Records, describe, describe_hold};

use super::run::is_notable;
use crate::failure::Result;
use crate::serve::Running;

/// Goes round the command port, which is held during the opening job and may even be off.
struct Inside<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    running: &'env Running,
    answer: Sender<Option<String>>,
    replies: Receiver<Option<String>>,
}

impl Link for Inside<'_, '_> {
    fn send(&mut self, line: &str) -> io::Result<()> {
        let (running, answer, line) = (self.running, self.answer.clone(), line.to_owned());
        let ask = move || drop(answer.send(running.ask(&line)));
        thread::Builder::new().name("demo-command".into()).spawn_scoped(self.scope, ask).map(drop)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Option<String>> {
        let reply = self.replies.recv_timeout(patience).ok();
        reply.map(|reply| reply.ok_or_else(|| io::Error::other("the PLC has stopped"))).transpose()
    }
}

/// Makes `orders`, each `PART` or `PART QUANTITY`, side by side. Gives `false` if the PLC stopped first.
pub(crate) fn play(
    model: &Model,
    folder: &Path,
    orders: &[&str],
    running: &Running,
    say: impl Fn(String),
) -> Result<bool, Error> {
    let records = Records::open(folder)?;
    for words in orders {
        let counted = words.rsplit_once(' ').and_then(|it| Some((it.0, it.1.parse().ok()?)));
        let (part, quantity) = counted.unwrap_or((words, 1));
        let part = part.to_owned();
        records.post(Some(model), |order| Event::Make { order, part, quantity, priority: 0 })??;
    }
    let mut controller = Controller::start(model, &records)?;
    let mut tell = |news: News<'_>| match news {
        // The PLC's own log shows the messages.
        News::Fact(Fact::Replied { .. }) => {}
        News::Fact(fact) if is_notable(fact) => say(format!("    {}", describe(fact))),
        News::Held(units) => units.iter().for_each(|it| say(format!("    {}", describe_hold(it)))),
        _ => {}
    };
    let served = thread::scope(|scope| {
        let (answer, replies) = channel();
        controller.serve(
            &mut Inside { scope, running, answer, replies },
            Until::Answered,
            &mut tell,
        )
    });
    match served {
        Err(Error::Link(_)) => Ok(false),
        served => served.map(|()| true),
    }
}
