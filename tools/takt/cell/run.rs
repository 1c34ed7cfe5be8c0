//! `takt cell run`: keeps the cell controller connected to its PLC.

use std::io::ErrorKind;
use std::thread;
use std::time::{Duration, Instant};

use takt_cell::dispatch::{Fact, Work};
use takt_cell::process::{Controller, Error, News, Until};
use takt_cell::records::{describe, describe_event, describe_hold};
use takt_runtime::internal::access::{CommandClient, Endpoint};

use super::{Where, load_model, load_project};
use crate::client::{Keys, PATIENCE, advised};
use crate::failure::{Failure, Result, count};
use crate::logging::{Log, LogStyle};

const RECONNECT: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cell: Where,
    /// The PLC's command port [default: the one in the project's plc.toml]
    #[arg(long, value_name = "ADDR")]
    commands: Option<Endpoint>,
    #[command(flatten)]
    keys: Keys,
    /// End once nothing more can happen without a person; with an error if orders are still open
    #[arg(long)]
    until_idle: bool,
}

pub(super) fn main(args: &Args) -> Result {
    let project = load_project(&args.cell.project)?;
    let (model, credentials) = (load_model(&args.cell.project, &project)?, args.keys.read()?);
    let address = args.commands.clone().or_else(|| Endpoint::of_commands(&project));
    let address = address.ok_or_else(|| {
        "`commands` under [listen] in plc.toml names no port; give the PLC's with --commands ADDR"
            .to_owned()
    })?;
    let records = args.cell.create()?;
    let unusable = |why| args.cell.unusable(why);
    let fatal = |why| match why {
        Error::Link(why) => format!("cannot use {address}: {}", advised(&why.to_string())).into(),
        Error::Records(why) => unusable(why),
        Error::Model(why) => Failure::from(why.to_string()),
    };
    let mut controller = Controller::start(&model, &records).map_err(fatal)?;
    let _log =
        Log::start(LogStyle::Record).map_err(|why| format!("cannot start the log: {why}"))?;
    tracing::info!("the records are in `{}`", args.cell.folder()?.display());
    let until = if args.until_idle { Until::Idle } else { Until::Stopped };
    let (began, mut served, mut trouble) = (Instant::now(), false, String::new());
    loop {
        let mut tell = |news: News<'_>| {
            if matches!(news, News::Connected) {
                served = true;
                trouble.clear();
            }
            log(&news, &address);
        };
        let link = CommandClient::connect(&address, &credentials, PATIENCE).map_err(Error::Link);
        let why = match link.and_then(|mut link| controller.serve(&mut link, until, &mut tell)) {
            Ok(()) => break,
            Err(Error::Link(why)) => why,
            Err(other) => return Err(fatal(other)),
        };
        // A script should not wait for ever for a PLC that was never there.
        let absent = args.until_idle && !served && began.elapsed() > PATIENCE;
        if absent || why.kind() == ErrorKind::PermissionDenied {
            return Err(fatal(why.into()));
        }
        let now = format!("the cell controller cannot reach the PLC on {address}: {why}");
        if now != trouble {
            tracing::warn!("{now}; it keeps trying");
            controller.note_trouble(&now).map_err(unusable)?;
            trouble = now;
        }
        thread::sleep(RECONNECT);
    }
    match records.overview().map_err(unusable)?.orders.len() {
        0 => Ok(()),
        open => {
            let open = count(open, "order");
            Err(format!("{open} cannot go on without a person; see `takt cell list`").into())
        }
    }
}

fn log(news: &News<'_>, address: &Endpoint) {
    match news {
        News::Connected => tracing::info!("the cell controller is connected to {address}"),
        News::Forgotten => tracing::warn!(
            "the PLC on {address} does not know this controller's last command: it is another \
             one, or has lost its state; check that the loads are where `takt cell list` says"
        ),
        News::Held([]) => tracing::info!("no unit is held any more"),
        News::Held(units) => units.iter().for_each(|it| tracing::warn!("{}", describe_hold(it))),
        News::Refused(event, why) => tracing::warn!("{}: {why}", describe_event(event)),
        News::Fact(fact @ Fact::Failed { .. }) => {
            tracing::warn!("{}; give the answer with `takt cell resolve`", describe(fact));
        }
        News::Fact(
            fact @ (Fact::Missing { .. } | Fact::Explained { .. } | Fact::LeftBehind { .. }),
        ) => tracing::warn!("{}", describe(fact)),
        News::Fact(fact) if is_notable(fact) => tracing::info!("{}", describe(fact)),
        News::Fact(_) => {}
    }
}

/// Whether a person who watches the cell would want to be told.
pub(super) fn is_notable(fact: &Fact) -> bool {
    !matches!(
        fact,
        Fact::Took { .. }
            | Fact::Freed { .. }
            | Fact::Sent { .. }
            | Fact::Began { .. }
            | Fact::Ended { work: Work::Move | Work::Delivery, .. }
    )
}
