//! `takt token`: adds, lists and revokes the tokens of a PLC, running or not.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::Timestamp;
use takt_ladder::internal::columns;
use takt_runtime::internal::Role;
use takt_runtime::internal::access::TokenFile;

use crate::failure::{Result, note, print};
use crate::state;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token and print it, this once. From the first one on, every client needs one
    Add {
        /// What the journal is to call its holder
        name: String,
        /// A viewer reads; an operator also commands, starts and stops; an engineer also writes,
        /// forces and reloads
        #[arg(long, value_parser = roles())]
        role: Role,
        #[command(flatten)]
        place: Place,
    },
    /// List the names and roles of the tokens
    List(Place),
    /// Withdraw a token, and end its connections
    Revoke {
        /// The token's name
        name: String,
        #[command(flatten)]
        place: Place,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Place {
    /// The PLC's state folder
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// A project that is run without --state and without --sim
    #[arg(long)]
    project: Option<PathBuf>,
}

impl Place {
    fn file(&self) -> Result<TokenFile> {
        let default = || state::default_folder(&self.project.clone().unwrap_or_default());
        Ok(TokenFile::in_folder(&self.state.clone().map_or_else(default, Ok)?))
    }
}

fn roles() -> impl TypedValueParser<Value = Role> {
    PossibleValuesParser::new(Role::ALL.map(Role::name))
        .try_map(|name| Role::ALL.into_iter().find(|it| it.name() == name).ok_or("no such role"))
}

pub(crate) fn main(args: &Args) -> Result {
    match &args.action {
        Action::Add { name, role, place } => add(&place.file()?, name, *role),
        Action::List(place) => list(&place.file()?),
        Action::Revoke { name, place } => {
            if place.file()?.revoke(name)? == 0 {
                note("that was the last token, so no client is let in until you add one");
            }
            Ok(())
        }
    }
}

fn add(file: &TokenFile, name: &str, role: Role) -> Result {
    let token = file.add(name, role)?;
    if print(token).is_err() {
        file.revoke(name)?;
        return Err("the token could not be printed, and has been revoked".to_owned().into());
    }
    let path = file.path();
    note(format_args!("it cannot be shown again: `{}` holds only its hash", path.display()));
    Ok(())
}

fn list(file: &TokenFile) -> Result {
    let Some(tokens) = file.read()? else {
        let path = file.path();
        note(format_args!(
            "there is no `{}`, so clients on loopback need no token",
            path.display()
        ));
        return Ok(());
    };
    if tokens.is_empty() {
        note("every token has been revoked, so no client is let in");
    }
    let rows = tokens.iter().map(|token| {
        let created = token.created.try_into().ok().and_then(|it| Timestamp::from_second(it).ok());
        let created = created.map(|it| it.to_string()).unwrap_or_default();
        [token.name.clone(), format!("{:8}", token.role.name()), created]
    });
    columns(&rows.collect::<Vec<_>>(), |_| false).iter().try_for_each(print)
}
