//! `takt status`: how a running PLC is doing, with what is abnormal at the top.

use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use serde_json::Value;

use crate::client::{Client, items, text};
use crate::failure::{Result, count, note, print};

const LOUD: Style = AnsiColor::Yellow.on_default().bold().invert();

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print the API's answer as it is
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plc: Client,
}

pub(crate) fn main(args: &Args) -> Result {
    let status = args.plc.get("/api/status")?;
    if args.json {
        return print(format_args!("{status:#}"));
    }
    let row = |label: &str, text: String| print(format_args!("{label:<10}{text}"));
    let plant = if status["simulated"] == true { ", on a simulated plant" } else { "" };
    row("project", format!("{}{plant}", text(&status["name"])))?;
    row("mode", mode(&status))?;
    for force in items(&status["forces"]) {
        let (name, value) = (text(&force["name"]), text(&force["text"]));
        print(format_args!("{LOUD}FORCED{LOUD:#}    {name} = {value}"))?;
    }
    for alarm in items(&status["alarms"]) {
        print(format_args!("{LOUD}ALARM{LOUD:#}     {}", crate::alarms::describe(alarm)))?;
    }
    for unit in
        items(&status["units"]).iter().filter(|it| it["state"] != "idle" && it["state"] != "busy")
    {
        let (name, state) = (text(&unit["name"]), text(&unit["state"]));
        print(format_args!("{LOUD}UNIT{LOUD:#}      {name} is {state}"))?;
    }
    let time = |key: &str| format!("{:.1?}", nanoseconds(&status[key]));
    let (period, engine) = (nanoseconds(&status["period_ns"]), text(&status["engine"]));
    let (scans, lost) = (&status["scans"], &status["lost_scans"]);
    row("scans", format!("{scans}, every {period:?}, {lost} lost to overruns; {engine}"))?;
    let (last, longest) = (time("last_scan_ns"), time("longest_scan_ns"));
    let late = time("longest_lateness_ns");
    row("timing", format!("last {last}, longest {longest}, at most {late} late"))?;
    let priority = status["realtime"]["priority"].as_u64();
    row("priority", priority.map_or("ordinary".into(), |it| format!("SCHED_FIFO {it}")))?;
    items(&status["devices"]).iter().try_for_each(|it| row("device", device(it)))
}

/// `run`, `stop`, or `fault: ` and its cause.
pub(crate) fn mode(answer: &Value) -> String {
    match text(&answer["fault"]) {
        cause if cause.is_empty() => text(&answer["mode"]),
        cause => format!("{}: {cause}", text(&answer["mode"])),
    }
}

pub(crate) fn warn_of_forces(forced: usize) {
    if forced > 0 {
        note(format_args!("{LOUD}{} FORCED{LOUD:#}; see `takt status`", count(forced, "tag")));
    }
}

fn device(device: &Value) -> String {
    let name = text(&device["name"]);
    match device["online"] == true {
        true => format!("{name} is online, read in {:.1?}", nanoseconds(&device["last_poll_ns"])),
        false => format!("{name} is {LOUD}OFFLINE{LOUD:#}: {}", text(&device["last_error"])),
    }
}

fn nanoseconds(count: &Value) -> Duration {
    Duration::from_nanos(count.as_u64().unwrap_or_default())
}
