//! `takt send`: a client of the command port.

use std::io;
use std::path::PathBuf;
use std::thread;
use std::time::Instant;

use takt_runtime::internal::access::{CommandClient, Credentials, Endpoint};
use takt_runtime::{Addresses, Listen};

use crate::client::{Keys, PATIENCE, RETRY, advised};
use crate::failure::{Result, count, print};
use crate::stray;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The requests; each is sent once the one before it has been answered
    #[arg(required = true, value_name = "MESSAGE", value_parser = one_line)]
    messages: Vec<String>,
    /// The PLC's command port [default: 127.0.0.1:7010]
    #[arg(long, value_name = "ADDR")]
    commands: Option<Endpoint>,
    #[command(flatten)]
    keys: Keys,
    // Accepted so that a script can give `run` and `send` the same flags.
    #[arg(long, hide = true)]
    modbus: Option<Listen>,
    #[arg(long, hide = true)]
    http: Option<Listen>,
    #[arg(long = "state", hide = true)]
    _state: Option<PathBuf>,
}

fn one_line(text: &str) -> Result<String, &'static str> {
    // A message taken from a file with Windows line ends keeps its CR.
    match text.trim_end_matches(['\r', '\n']) {
        line if line.contains(['\r', '\n']) => Err("a message is one line"),
        line => Ok(line.to_owned()),
    }
}

pub(crate) fn main(args: &Args) -> Result {
    if args.commands.is_none() {
        stray::check("commands", [("http", args.http), ("modbus", args.modbus)])?;
    }
    let address = args.commands.clone().or(Addresses::default().commands.map(Endpoint::from));
    let address = address.ok_or_else(|| "give the PLC's address with --commands".to_owned())?;
    let mut plc = connect(&address, &args.keys.read()?)?;
    let mut refused = 0;
    for (n, message) in args.messages.iter().enumerate() {
        let reply = plc.ask(message).map_err(|why| {
            let message = message.escape_debug();
            let fate = match why.kind() {
                io::ErrorKind::Unsupported => "it has not run",
                _ => "it may or may not have run",
            };
            format!("no reply to `{message}` from {address}: {why}; {fate}")
        })?;
        if let Some(why) = reply.strip_prefix("ERR ").filter(|why| advised(why) != *why) {
            return Err(advised(why).into());
        }
        refused += usize::from(is_refusal(&reply));
        let unsent = args.messages.len() - n - 1;
        match print(reply) {
            Err(_) if unsent > 0 => {
                return Err(
                    format!("the output closed, with {} unsent", count(unsent, "message")).into()
                );
            }
            printed => printed?,
        }
    }
    match refused {
        0 => Ok(()),
        some => Err(format!("the PLC answered ERR to {}", count(some, "message")).into()),
    }
}

fn connect(address: &Endpoint, with: &Credentials) -> Result<CommandClient> {
    let start = Instant::now();
    loop {
        match CommandClient::connect(address, with, PATIENCE) {
            Ok(plc) => return Ok(plc),
            Err(why) if why.kind() != io::ErrorKind::ConnectionRefused => {
                let why = advised(&why.to_string());
                return Err(format!("cannot connect to {address}: {why}").into());
            }
            Err(_) if start.elapsed() < PATIENCE => thread::sleep(RETRY),
            Err(_) => {
                let advice = "start one with `takt demo` or `takt run`, or give --commands ADDR";
                return Err(format!("no PLC is listening on {address}; {advice}").into());
            }
        }
    }
}

fn is_refusal(reply: &str) -> bool {
    let after_id = reply.strip_prefix('@').and_then(|rest| rest.split_once(' '));
    after_id.map_or(reply, |(_, rest)| rest).starts_with("ERR ")
}
