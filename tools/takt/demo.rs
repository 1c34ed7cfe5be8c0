//! `takt demo`: runs a built-in cell on its simulated plant.

use std::path::Path;
use std::thread;

use clap::builder::styling::Style;
use takt_cell::model::Model;
use takt_runtime::Addresses;

use crate::cell::demo::play;
use crate::cell::load_model;
use crate::cells::Cell;
use crate::failure::{Result, error, print};
use crate::logging::LogStyle;
use crate::new::for_shell;
use crate::project;
use crate::serve::{Running, ServeArgs, serve};

const BOLD: Style = Style::new().bold();
const LINK: Style = BOLD.underline();

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The cell to run
    #[arg(default_value = "cartrac", value_parser = Cell::parser())]
    cell: Cell,
    /// Do not play the opening job
    #[arg(long)]
    idle: bool,
    #[command(flatten)]
    serve: ServeArgs,
}

/// A cell's `demo.txt`.
pub(crate) struct Script {
    /// Messages to send, orders, which start with `make:`, and narration, which starts with `#`.
    job: Vec<&'static str>,
    /// The messages for the user to try.
    pub(crate) suggestion: Option<&'static str>,
    /// The order for the user to try.
    order: Option<&'static str>,
}

impl Script {
    pub(crate) fn of(cell: Cell) -> Self {
        let mut script = Self { job: Vec::new(), suggestion: None, order: None };
        for line in cell.text("demo.txt").unwrap_or_default().lines().map(str::trim) {
            match line.split_once(':') {
                Some(("try", messages)) => script.suggestion = Some(messages.trim()),
                Some(("try order", order)) => script.order = Some(order.trim()),
                _ if line.is_empty() => {}
                _ => script.job.push(line),
            }
        }
        script
    }
}

pub(crate) fn main(args: &Args) -> Result {
    let cell = args.cell;
    // It lasts as long as the demo, because a reload reads it again.
    let scratch = tempfile::Builder::new().prefix("takt-demo-").tempdir();
    let scratch = scratch.map_err(|why| format!("cannot unpack the cell: {why}"))?;
    let folder = scratch.path().join(cell.name());
    cell.write_to(&folder)?;
    let project = project::load(&folder)?;
    let mut script = Script::of(cell);
    if args.idle {
        script.job.clear();
    }
    let has_orders = script.job.iter().any(|line| order(line).is_some());
    let model = has_orders.then(|| load_model(&folder, &project)).transpose()?;
    let mut options = args.serve.options(true);
    let _state = crate::state::temporary(&mut options)?;
    // A user's commands would otherwise take the job's tote or cart from under it.
    options.hold_commands = true;
    serve(&project, &options, LogStyle::Background, |running| {
        let player = thread::Builder::new().name("demo".into());
        let spawned =
            player.spawn(move || present(cell, &script, model.as_ref(), &folder, &running));
        spawned.map(drop).map_err(|why| format!("cannot start the demo: {why}").into())
    })
}

fn order(line: &str) -> Option<&str> {
    line.strip_prefix("make:").map(str::trim)
}

/// `folder` is where the cell is unpacked. Returns `None` if the PLC stopped first.
fn present(
    cell: Cell,
    script: &Script,
    model: Option<&Model>,
    folder: &Path,
    running: &Running,
) -> Option<()> {
    // The cell goes on serving whether or not anyone reads this.
    let say = |text: String| drop(print(text));
    // Like the plant, the records end with the demo.
    let (name, records) = (cell.name(), folder.with_file_name("records"));
    say(format!(
        "{BOLD}The {name} cell is running on its simulated plant.{BOLD:#} Ctrl-C stops it."
    ));
    if let Some(address) = running.monitor() {
        say(format!("\n{BOLD}Watch it in a browser:{BOLD:#}\n\n    {LINK}{address}{LINK:#}\n"));
    }
    for [request, reply] in &running.mailboxes {
        say(format!("Mailbox: write to {}, read {}", request.display(), reply.display()));
    }
    if !script.job.is_empty() {
        say("It starts with a short job; a `takt send` from elsewhere waits until that is done."
            .into());
    }
    for lines in script.job.chunk_by(|one, next| order(one).and(order(next)).is_some()) {
        let orders: Vec<_> = lines.iter().copied().filter_map(order).collect();
        if let Some(model) = model.filter(|_| !orders.is_empty()) {
            match play(model, &records, &orders, running, say) {
                Ok(finished) => finished.then_some(())?,
                Err(why) => error(format_args!("the demo's cell controller has stopped: {why}")),
            }
            continue;
        }
        let line = lines.first()?;
        match line.strip_prefix('#') {
            Some(narration) => say(format!("\n{BOLD}{}{BOLD:#}", narration.trim())),
            None => say(format!("    {line} -> {}", running.ask(line)?)),
        }
    }
    running.plc.release_commands();
    if let Some(address) = running.plc.addresses().commands {
        let usual = Addresses::default().commands == Some(address);
        let flag = if usual { String::new() } else { format!(" --commands {address}") };
        if let Some(messages) = script.suggestion {
            say(format!(
                "\n{BOLD}Try this in another terminal:{BOLD:#}\n\n    takt send{flag} {messages}"
            ));
        }
        if let Some(order) = script.order {
            let [folder, records] = [folder, &records].map(|it| for_shell(&it.to_string_lossy()));
            let cell = format!("{folder} --records {records}");
            say(format!(
                "\n{BOLD}Or give an order, and let the cell controller send the messages:{BOLD:#}\n\n    \
                 takt cell make {cell} {order}\n    \
                 takt cell run {cell}{flag} --until-idle\n    \
                 takt cell report {cell}"
            ));
        }
    }
    say(format!(
        "\nTo read and change its ladder:\n\n    takt new my-cell --from {name}\n    takt show my-cell\n"
    ));
    Some(())
}
