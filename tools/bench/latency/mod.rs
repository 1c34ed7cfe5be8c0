//! Times a change on its way from a device's input, through a running PLC, to the device's output.

pub(crate) mod device;

use std::io::{self, Write};
use std::time::Duration;
use std::{fs, thread};

use clap::value_parser;
use takt_runtime::{Plc, Project, RunOptions};

use crate::Result;
use device::Device;

const FOLLOW: &str = "[Eye] (Gate)";
/// How long past its period a change may take before the run counts as failed.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The scan's period in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 10, value_parser = value_parser!(u64).range(1..=1000))]
    period: u64,
    /// How often the input changes
    #[arg(long, default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    changes: u32,
    /// Another seed gives other pauses between the changes
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let period = Duration::from_millis(arguments.period);
    let mut times = measure(arguments, FOLLOW)?;
    times.sort();
    let [least, median, most, greatest] =
        [0, 50, 99, 100].map(|percent| percentile(&times, percent).div_duration_f64(period));
    Ok(writeln!(
        io::stdout(),
        "| Period | Changes | Median / period | Least | 99th percentile | Greatest |\n\
         |---:|---:|---:|---:|---:|---:|\n\
         | {} ms | {} | {median:.2} | {least:.2} | {most:.2} | {greatest:.2} |",
        arguments.period,
        times.len(),
    )?)
}

/// The least of the `sorted` times, of which there is at least one, that `percent` do not exceed.
fn percentile(sorted: &[Duration], percent: usize) -> Duration {
    sorted[(sorted.len() * percent).div_ceil(100).saturating_sub(1)]
}

fn measure(arguments: &Arguments, rung: &str) -> Result<Vec<Duration>> {
    let period = Duration::from_millis(arguments.period);
    let device = Device::start()?;
    let project = project(arguments.period, &device, rung)?;
    let _plc = Plc::start(&project, &RunOptions::default()).map_err(|why| why.to_string())?;
    let mut random = fastrand::Rng::with_seed(arguments.seed);
    (0..arguments.changes)
        .map(|_| {
            // The last output came at a fixed phase of the scan; this pause makes all equally likely.
            thread::sleep(period.mul_f64(1.0 + random.f64()));
            device.toggle(period + PATIENCE)
        })
        .collect()
}

fn project(period_ms: u64, device: &Device, rung: &str) -> Result<Project> {
    let logic = format!(
        "VAR_GLOBAL Eye, Gate : BOOL; END_VAR\nPROGRAM Main\nRUNG \"Follow\" {rung}\nEND_PROGRAM\n"
    );
    let settings = format!(
        r#"
        scan.period = "{period_ms}ms"
        listen = {{ commands = false, modbus = false, http = false }}

        [devices.io]
        driver = "modbus-tcp"
        address = "{}"
        timeout = "5s"
        inputs = {{ Eye = "discrete:0" }}
        outputs = {{ Gate = "coil:0" }}
        "#,
        device.address
    );
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("main.ld"), logic)?;
    fs::write(folder.path().join("plc.toml"), settings)?;
    crate::load(folder.path())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHORT_RUN: Arguments = Arguments { period: 10, changes: 4, seed: 1 };

    #[test]
    fn every_change_of_the_input_is_timed() {
        assert_eq!(measure(&SHORT_RUN, FOLLOW).unwrap().len(), 4);
    }

    #[test]
    fn output_that_does_not_follow_the_input_fails_the_run() {
        let error = measure(&SHORT_RUN, "[/Eye] (Gate)").unwrap_err().to_string();
        assert!(error.starts_with("the output"), "{error}");
    }

    #[test]
    fn percentiles_are_nearest_ranks() {
        let times: Vec<_> = (1..=200).map(Duration::from_secs).collect();
        let found = [0, 50, 99, 100].map(|percent| percentile(&times, percent).as_secs());
        assert_eq!(found, [1, 100, 198, 200]);
    }
}
