//! takt's benchmarks. Each prints a ratio, to a baseline, the scan's period or a target.

mod latency;
mod monitors;
mod prove;
mod scan;

use std::error::Error;
use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// takt's benchmarks
#[derive(Parser)]
enum Benchmark {
    /// Time takt's scan beside the same logic compiled from C with `cc -O2`
    Scan(scan::Arguments),
    /// Time a Modbus device's input changing to its output being written, against the period
    Latency(latency::Arguments),
    /// Time the scan with monitors open, beside the same PLC with none
    Monitors(monitors::Arguments),
    /// Time the proof of all of a project's properties, against a target
    Prove(prove::Arguments),
}

fn main() -> ExitCode {
    let benchmark = Benchmark::parse();
    if cfg!(debug_assertions) {
        eprintln!("note: this is a debug build; for figures that mean something, add --release");
    }
    let result = match &benchmark {
        Benchmark::Scan(arguments) => scan::run(arguments),
        Benchmark::Latency(arguments) => latency::run(arguments),
        Benchmark::Monitors(arguments) => monitors::run(arguments),
        Benchmark::Prove(arguments) => prove::run(arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
