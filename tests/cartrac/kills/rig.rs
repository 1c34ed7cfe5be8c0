//! A plant that stays up, a controller that is killed and started again, and a view into both.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use crate::common::{Folder, PATIENCE, Process, edited, eventually, takt};
use crate::stock::{Label, slots};

pub(super) struct Rig {
    pub(super) plant: Process,
    project: Folder,
    state: Folder,
}

/// Somewhere that a tote can be.
pub(super) struct Place {
    /// Its name in the messages that read and correct its record.
    pub(super) key: String,
    /// The plant's number for the tote that is there, or 0.
    pub(super) tote: i128,
    pub(super) record: Label,
}

pub(super) fn get(process: &Process, tags: &[impl AsRef<str>]) -> Vec<String> {
    let http = process.address("http").to_string();
    let args = ["get", "--http", &http].into_iter().chain(tags.iter().map(AsRef::as_ref));
    takt(&args.collect::<Vec<_>>()).success().lines().map(str::to_owned).collect()
}

impl Rig {
    pub(super) fn new() -> Self {
        let plant = Process::serve(&["run", "configs/cartrac/plant"]);
        let wires = plant.address("modbus").to_string();
        let project = edited("cartrac", &[("plc.toml", "127.0.0.1:5021", &wires)]);
        Self { plant, project, state: Folder::with(&[]) }
    }

    /// Starts the controller, and lets it drive the plant for half a second.
    pub(super) fn start(&self) -> Process {
        let [project, state] = &[&self.project, &self.state].map(|it| it.path(""));
        let controller = Process::serve(&["run", project, "--state", state]);
        self.until_powered("1");
        eventually("50 scans", || {
            let values = get(&controller, &["Heartbeat", "PlantOnline"]);
            (values[0].parse::<u32>().unwrap() >= 50 && values[1] == "1").then_some(())
        });
        controller
    }

    pub(super) fn until_powered(&self, value: &str) {
        eventually("the motors' power", || {
            (get(&self.plant, &["Powered"]) == [value]).then_some(())
        });
    }

    /// Where the crane is, and where the track's machines are.
    pub(super) fn poses(&self) -> [Vec<String>; 2] {
        let crane = "Travel.Position Hoist.Position Fork.Position Lift.Position ForkTote TableTote \
                     Shipped";
        let track = "CartTube CartOffset Shuttles[1].Position Shuttles[2].Position \
                     Shuttles[3].Position Table.Position LoadArm.Position UnloadArm.Position CartTote";
        let mut values =
            get(&self.plant, &format!("{crane} {track}").split(' ').collect::<Vec<_>>());
        let track = values.split_off(crane.split(' ').count());
        [values, track]
    }

    pub(super) fn places(&self, controller: &Process) -> Vec<Place> {
        let slots = slots().map(|at| {
            let numbers: Vec<_> = at.trim_matches(['[', ']']).split(',').collect();
            let key = format!("{:0>2}{:0>2}{}", numbers[0], numbers[1], numbers[2]);
            [key, format!("Slots{at}"), format!("Rack{at}")]
        });
        let carriers = ["Fork", "Table", "Cart"]
            .map(|name| [name[..1].to_owned(), format!("{name}Tote"), format!("On{name}")]);
        let names: Vec<_> = slots.chain(carriers).collect();
        let totes = get(&self.plant, &names.iter().map(|it| &it[1]).collect::<Vec<_>>());
        let [status, part, code, quantity] =
            ["Status", "Part", "BarCode", "Quantity"].map(|field| {
                get(
                    controller,
                    &names.iter().map(|it| format!("{}.{field}", it[2])).collect::<Vec<_>>(),
                )
            });
        let place = |(n, [key, ..]): (usize, [String; 3])| {
            let [tote, part, code, quantity] =
                [&totes, &part, &code, &quantity].map(|it| it[n].parse().unwrap());
            Place { key, tote, record: Label::new(&status[n], part, code, quantity) }
        };
        names.into_iter().enumerate().map(place).collect()
    }
}

/// A connection to the command port, which may die at any time.
pub(super) struct Connection(BufReader<TcpStream>);

impl Connection {
    pub(super) fn to(controller: &Process) -> Self {
        let stream = TcpStream::connect(controller.address("commands")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(stream))
    }

    pub(super) fn send(&mut self, line: &str) {
        let _ = self.0.get_mut().write_all(format!("{line}\n").as_bytes());
    }

    pub(super) fn reply(&mut self) -> Option<String> {
        let mut line = String::new();
        self.0.read_line(&mut line).ok()?;
        line.strip_suffix('\n').map(str::to_owned)
    }

    pub(super) fn ask(&mut self, line: &str) -> String {
        self.send(line);
        self.reply().unwrap()
    }
}
