//! The `takt` command line. Each subcommand has a file of its own.

mod alarms;
mod bench;
mod cell;
mod cells;
mod check;
mod client;
mod completions;
mod demo;
mod doctor;
mod explain;
mod failure;
mod fmt;
mod import;
mod io;
mod log;
mod logging;
mod lsp;
#[cfg(test)]
mod man;
mod mode;
mod monitor;
mod new;
mod overwrite;
mod panics;
mod project;
mod prove;
mod record;
mod reload;
mod replay;
mod run;
mod safe;
mod send;
mod serve;
mod show;
mod spreadsheet;
mod state;
mod status;
mod step;
mod stray;
mod systemd;
mod tags;
mod test;
mod token;
mod unit;
mod why;
mod xref;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A soft PLC for Linux: ladder logic in a deterministic scan
#[derive(Parser)]
#[command(version, after_help = "New here? Run `takt demo`, or `takt new belt` for a project.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a built-in cell on its simulated plant
    Demo(demo::Args),
    /// Start a project
    New(new::Args),
    /// Turn PLCopen XML from OpenPLC, Beremiz, CODESYS or TwinCAT into a project
    Import(import::Args),
    /// Report every error and warning in a project
    Check(check::Args),
    /// Play a project's scenarios in virtual time
    Test(test::Args),
    /// Prove properties for all sequences of inputs, or find inputs that break them
    Prove(prove::Args),
    /// Say what an error or warning code means
    Explain(explain::Args),
    /// Lay out logic files in place, keeping their comments and line breaks
    Fmt(fmt::Args),
    /// Run a project until Ctrl-C
    Run(run::Args),
    /// Send commands to a running PLC, in order, and print each reply
    Send(send::Args),
    /// Run the cell controller, give it orders, or simulate them
    Cell(cell::Args),
    /// Print tags of a running PLC, one value a line, all from one scan
    Get(tags::Get),
    /// Write tags of a running PLC, all in one scan
    Set(tags::Set),
    /// Hold tags at values, whatever the inputs and the logic say
    Force(tags::Force),
    /// Release forced tags
    Unforce(tags::Unforce),
    /// Show a running PLC's mode, forces, scan and devices
    Status(status::Args),
    /// Run the logic again after a stop or a fault. Only RETAIN tags keep their values
    Start(client::Client),
    /// Stop the logic, and give every output its safe value
    Stop(client::Client),
    /// Change a running PLC over to its project's files as they now are, between two scans
    Reload(reload::Args),
    /// Write every output's safe value to the devices, after takt has been killed
    Safe(safe::Args),
    /// Show the units of a running PLC, or hold, resume, abort or reset them
    Unit(unit::Args),
    /// Explain why a tag of a running PLC is off or on, or what a unit waits for
    Why(why::Args),
    /// List the alarms of a running PLC, or acknowledge them
    Alarms(alarms::Args),
    /// Add, list or revoke the tokens that clients of a PLC need
    Token(token::Args),
    /// Print the journal of commands, alarms, modes, forces and reloads
    Log(log::Args),
    /// Save the latest scans of a running PLC from its flight recorder
    Record(record::Args),
    /// Run a recording again: check it, export it, or try changed logic on it
    Replay(replay::Args),
    /// Run scans in virtual time, with no devices, and print tags as CSV
    Step(step::Args),
    /// Show the devices and their points, or switch one output, with no logic running
    Io(io::Args),
    /// Draw a project's rungs as a ladder
    Show(show::Args),
    /// List where tags are read, written, wired and commanded
    Xref(xref::Args),
    /// Serve an editor: the Language Server Protocol on standard input and output
    Lsp(lsp::Args),
    /// Time a project's compilation and scans on this computer, with no devices
    Bench(bench::Args),
    /// Check this machine for real-time use, and say how to mend each finding
    Doctor(doctor::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Demo(args) => demo::main(&args),
        Command::New(args) => new::main(&args),
        Command::Import(args) => import::main(&args),
        Command::Check(args) => check::main(&args),
        Command::Test(args) => test::main(&args),
        Command::Prove(args) => return prove::main(&args).unwrap_or_else(failure::Failure::report),
        Command::Explain(args) => explain::main(&args),
        Command::Fmt(args) => fmt::main(&args),
        Command::Run(args) => run::main(&args),
        Command::Send(args) => send::main(&args),
        Command::Cell(args) => cell::main(&args),
        Command::Get(args) => tags::get(&args),
        Command::Set(args) => tags::set(&args),
        Command::Force(args) => tags::force(&args),
        Command::Unforce(args) => tags::unforce(&args),
        Command::Status(args) => status::main(&args),
        Command::Start(plc) => mode::change(&plc, "/api/start"),
        Command::Stop(plc) => mode::change(&plc, "/api/stop"),
        Command::Reload(args) => reload::main(&args),
        Command::Safe(args) => safe::main(&args),
        Command::Unit(args) => unit::main(&args),
        Command::Why(args) => why::main(&args),
        Command::Alarms(args) => alarms::main(&args),
        Command::Token(args) => token::main(&args),
        Command::Log(args) => log::main(&args),
        Command::Record(args) => record::main(&args),
        Command::Replay(args) => replay::main(&args),
        Command::Step(args) => step::main(&args),
        Command::Io(args) => io::main(&args),
        Command::Show(args) => show::main(&args),
        Command::Xref(args) => xref::main(&args),
        Command::Lsp(args) => lsp::main(&args),
        Command::Bench(args) => bench::main(&args),
        Command::Doctor(args) => doctor::main(&args),
        Command::Completions(args) => completions::main(&args),
    };
    result.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
