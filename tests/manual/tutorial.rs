//! Follows the tutorial from top to bottom: every edit, every command, and all that they print.

use crate::common::{Process, Signal};
use crate::page::Page;
use crate::reader::{Reader, exchanges};

/// Where the page has the I/O block. Here it is on a port from the system.
const DEVICE: &str = "127.0.0.1:5021";

/// The reader's three terminals.
struct Desk {
    reader: Reader,
    plc: Option<Process>,
    device: Option<Process>,
}

impl Desk {
    fn edit(&self, diff: &str) {
        for hunk in diff.split("--- ").skip(1) {
            let (file, lines) = hunk.split_once('\n').unwrap();
            let without = |sign| -> String {
                let kept = lines.split_inclusive('\n').filter(|line| !line.starts_with(sign));
                kept.map(|line| &line[1..]).collect()
            };
            self.reader.replace(file, &without('+'), &without('-'));
        }
    }

    fn start(&mut self, line: &str) {
        if !line.starts_with("takt run ") {
            self.reader.run(line).success();
            // The machine that runs this test may stall.
            self.reader.replace("belt/plc.toml", "\"200ms\"", "\"1m\"");
            self.reader.replace("belt/plc.toml", "[scan]\n", "[scan]\nwatchdog = '1m'\n");
            return self.reader.append("belt/plant/plc.toml", "[scan]\nwatchdog = '1m'\n");
        }
        if let Some(plc) = self.plc.take() {
            plc.stop(Signal::INT).success();
        }
        let ports = format!("{line} --commands 0 --modbus 0 --http 0");
        let mut process = Process::spawn(&mut self.reader.command(&ports));
        process.wait_for(" is ready");
        if line.ends_with("/plant") {
            self.reader.replace("belt/plc.toml", DEVICE, &process.address("modbus").to_string());
            self.device = Some(process);
        } else {
            self.plc = Some(process);
        }
    }

    fn follow(&self, block: &str) {
        let ports = self.plc.as_ref().map_or_else(String::new, |plc| {
            format!("--commands {} --http {}", plc.address("commands"), plc.address("http"))
        });
        for (line, shown) in exchanges(block) {
            let on_files =
                ["check", "test", "prove", "io"].contains(&line.split(' ').nth(1).unwrap());
            assert!(on_files || self.plc.is_some(), "{line} needs a PLC");
            let run = self.reader.run(&format!("{line} {}", if on_files { "" } else { &ports }));
            let mut printed = run.stdout + &run.stderr;
            if let Some(device) = &self.device {
                printed = printed.replace(&device.address("modbus").to_string(), DEVICE);
            }
            assert_eq!(undated(&printed), undated(&shown), "{line}");
        }
    }
}

fn undated(output: &str) -> &str {
    output.split_once(" UTC ").map_or(output, |(_, rest)| rest)
}

#[test]
fn the_tutorial_goes_as_it_is_printed() {
    let mut desk = Desk { reader: Reader::new(), plc: None, device: None };
    for (language, block) in Page::read("docs/tutorial.md").blocks {
        match &*language {
            "sh" => desk.start(block.trim_end()),
            "console" => desk.follow(&block),
            "diff" => desk.edit(&block),
            "toml" => desk.reader.append(&block.lines().next().unwrap()[2..], &block),
            _ => assert!(desk.reader.read("belt/belt.ld").contains(&block), "{block}"),
        }
    }
    for line in ["takt test belt", "takt prove belt", "takt fmt --check belt"] {
        desk.reader.run(line).success();
    }
    desk.plc.unwrap().stop(Signal::INT).success();
}
