//! The cell through the real binary and real sockets.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;

use crate::cell::{JOB, JOB_REPLIES};
use crate::common::{PATIENCE, Process, Signal, edited, eventually};

fn simulated() -> Process {
    Process::serve(&["run", "configs/cartrac", "--sim", "--speed", "10"])
}

/// The plant in one process, and a controller that polls it in another.
fn plant_and_controller() -> (Process, Process) {
    let plant = Process::serve(&["run", "configs/cartrac/plant"]);
    let copy =
        edited("cartrac", &[("plc.toml", "127.0.0.1:5021", &plant.address("modbus").to_string())]);
    (plant, Process::serve(&["run", &copy.path("")]))
}

fn replies(process: &Process, messages: &str) -> String {
    let finished = process.send(&messages.split(' ').collect::<Vec<_>>());
    finished.stdout.lines().collect::<Vec<_>>().join(" ")
}

/// A Modbus client that reads or writes one point at a time.
struct Client(TcpStream);

const READ_COIL: u8 = 1;
const READ_DISCRETE: u8 = 2;
const READ_HOLDING: u8 = 3;
const WRITE_COIL: u8 = 5;
const WRITE_HOLDING: u8 = 6;

impl Client {
    fn of(process: &Process) -> Self {
        let stream = TcpStream::connect(process.address("modbus")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(stream)
    }

    /// Gives the reply's data, or its exception code.
    fn call(&mut self, function: u8, point: u8, value: u16) -> Result<Vec<u8>, u8> {
        let [high, low] = value.to_be_bytes();
        self.0.write_all(&[0, 1, 0, 0, 0, 6, 1, function, 0, point, high, low]).unwrap();
        let mut header = [0; 8];
        self.0.read_exact(&mut header).unwrap();
        let mut data = vec![0; usize::from(header[5]) - 2];
        self.0.read_exact(&mut data).unwrap();
        if header[7] == function { Ok(data) } else { Err(data[0]) }
    }

    fn read(&mut self, function: u8, point: u8) -> u8 {
        *self.call(function, point, 1).unwrap().last().unwrap()
    }

    fn switch(&mut self, coil: u8, on: bool) {
        self.call(WRITE_COIL, coil, if on { 0xFF00 } else { 0 }).unwrap();
    }

    fn wait(&mut self, function: u8, point: u8, value: u8) {
        let what = format!("{value} at point {point} by function {function}");
        eventually(&what, || (self.read(function, point) == value).then_some(()));
    }
}

#[test]
fn two_processes_over_modbus_give_the_replies_of_the_simulation() {
    let messages = format!("TCA A1001 {JOB} U30001 SE");
    let expected = format!("ET F1001 {JOB_REPLIES} EN ES");
    assert_eq!(replies(&simulated(), &messages), expected);

    let (plant, controller) = plant_and_controller();
    assert_eq!(replies(&controller, &messages), expected, "{}", controller.log());
    assert_eq!(Client::of(&plant).read(READ_DISCRETE, 100), 0, "{}", plant.log());
}

#[test]
fn the_end_of_the_plants_process_fails_the_move_and_the_controller_lives_on() {
    let (plant, mut controller) = plant_and_controller();
    let mut wires = Client::of(&plant);
    // The jam keeps the cart's move from ending before the plant does.
    wires.switch(101, true);
    thread::scope(|scope| {
        let reply = scope.spawn(|| replies(&controller, "S14 A1001"));
        wires.wait(READ_COIL, 0, 1);
        plant.stop(Signal::KILL);
        assert_eq!(reply.join().unwrap(), "ES F1001");
    });
    controller.wait_for("the track has tripped: LinkLost");
}

#[test]
fn a_modbus_client_drives_the_track_and_the_crane_itself() {
    let cell = simulated();
    let mut host = Client::of(&cell);
    for (x, z, operation, end) in [(4, 1, 0x55, [0, 1]), (0, 0, 0x44, [0, 1]), (7, 5, 0x02, [7, 5])]
    {
        for (register, value) in (0..).zip([x, z, operation, 0x80]) {
            host.call(WRITE_HOLDING, register, value).unwrap();
        }
        host.wait(READ_HOLDING, 3, 0x81);
        assert_eq!([0, 1].map(|register| host.read(READ_HOLDING, register)), end);
    }

    for (request, done) in [(5, 20), (3, 21)] {
        host.switch(request, true);
        host.wait(READ_COIL, 23, 1);
        assert_eq!([20, 22, 50].map(|coil| host.read(READ_COIL, coil)), [0, 1, 1]);
        host.switch(request, false);
        host.wait(READ_COIL, done, 1);
    }
    host.switch(13, true);
    host.switch(13, false);
    host.wait(READ_COIL, 20, 1);
    assert_eq!(replies(&cell, "A1122 S1T TCA SE"), "N1122 M1 TC S1");
}

#[test]
fn a_modbus_client_cannot_write_the_logics_coils_or_more_than_a_byte() {
    let cell = simulated();
    let mut host = Client::of(&cell);
    for coil in [20, 21, 22, 23, 40, 50, 51] {
        assert_eq!(host.call(WRITE_COIL, coil, 0xFF00), Err(2), "C{coil}");
    }
    assert_eq!(host.call(WRITE_HOLDING, 3, 0x180), Err(3));
}
