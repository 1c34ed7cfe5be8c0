//! The mirror beside a scan that the test drives, so that either can be as late as the test likes.

use std::sync::Arc;

use takt_ladder::{Engine, Value};

use super::{Cause, Follower, MOST_STREAMS, Mirror};
use crate::Project;
use crate::recorder::Recorder;
use crate::scan::{Core, Equipment, Guard, Op};

/// `Blip` is on for one scan in a hundred. `Zero` makes the logic fault.
const LOGIC: &str = "
VAR_GLOBAL Key, Blip : BOOL; Share : DINT; Zero : DINT := 1; END_VAR
VAR_GLOBAL RETAIN Scans : DINT; END_VAR
PROGRAM Main
RUNG (Scans := Scans + 1) [Scans MOD 100 = 0] (Blip)
RUNG (Share := 1 / Zero) (R Key)
END_PROGRAM";

struct Rig {
    project: Project,
    core: Core,
    mirror: Mirror,
    follower: Follower,
    next: u64,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("main.ld");
        std::fs::write(&path, LOGIC).unwrap();
        let project = Project::load(path).project.unwrap();
        let (equipment, guard) = (Equipment::Devices(Vec::new()), Arc::new(Guard::timed()));
        let (mut core, ..) = Core::new(&project, Engine::Interpreter, equipment, guard);
        let recorder = Arc::new(Recorder::default());
        core.tap = Some(recorder.tap(&project));
        let mirror = Mirror::new(recorder, Arc::new(core.snapshots(&project)), Engine::Native);
        Self { project, core, mirror, follower: Follower::default(), next: 0 }
    }

    /// Scans with nobody looking.
    fn scan(&mut self, scans: u64) {
        (self.next..self.next + scans).for_each(|number| self.core.scan(number));
        self.next += scans;
    }

    /// Scans, and lets the mirror catch up.
    fn run(&mut self, scans: u64) {
        self.scan(scans);
        while self
            .mirror
            .window(&["Blip"], 1, None)
            .is_ok_and(|it| it.loading || it.latest + 1 < self.next)
        {
            self.follower.turn(&self.mirror);
            if self.mirror.window(&[], 1, None).unwrap().latest == 0 {
                // It starts with the scan after the latest.
                self.scan(1);
            }
        }
    }

    fn set(&mut self, name: &str, bits: u64) {
        let slot = self.project.program().tag(name).unwrap().slot().unwrap();
        self.core.perform(Op::Write(slot.write(bits)), 0);
    }

    /// Such as `0=0 99=1`, with `?` for a value that is not known.
    fn trace(&self, name: &str, scans: u64, to: Option<u64>) -> String {
        let changes = self.mirror.window(&[name], scans, to).unwrap().changes.remove(0);
        let text = |value: Option<Value>| value.map_or("?".into(), |it| it.to_string());
        let words: Vec<_> =
            changes.into_iter().map(|it| format!("{}={}", it.scan, text(it.value))).collect();
        words.join(" ")
    }
}

#[test]
fn a_trace_has_pulses_of_one_scan_from_before_and_after_it_was_asked_for() {
    let mut rig = Rig::new();
    rig.run(250);
    rig.run(100);
    assert_eq!(rig.trace("Blip", 1000, None), "0=0 99=1 100=0 199=1 200=0 299=1 300=0");
    assert_eq!(rig.trace("Blip", 50, Some(199)), "100=0 199=1");
}

#[test]
fn periods_that_an_overrun_took_are_no_gap_but_lost_records_are() {
    let mut rig = Rig::new();
    rig.run(10);
    rig.next += 5;
    rig.run(100);
    assert_eq!(rig.trace("Blip", 1000, None), "0=0 104=1 105=0");

    rig.scan(100_000);
    rig.mirror.recorder.collect();
    let resumed = rig.next;
    rig.run(3);
    let trace = rig.trace("Blip", 1_000_000, None);
    assert_eq!(trace.matches('?').count(), 1);
    assert!(trace.ends_with(&format!("=? {resumed}=0")), "{trace}");
}

#[test]
fn a_stream_follows_a_fault_its_roll_back_and_a_restart() {
    let mut rig = Rig::new();
    rig.run(4);
    let mut updates = rig.mirror.stream(vec!["Scans".into()]).unwrap();
    rig.run(1);
    rig.set("Zero", 0);
    rig.run(5);
    rig.core.perform(Op::Start, 0);
    rig.run(1);
    let seen = std::iter::from_fn(|| updates.try_recv().ok());
    let seen: Vec<_> = seen
        .map(|it| format!("{} {} {} {:?}", it.scan, it.mode, it.values[0].1, it.snapshot))
        .collect();
    assert_eq!(seen, ["5 run 6 Some(Start)", "6 fault 7 None", "7 fault 6 None", "11 run 7 None"]);
}

#[test]
fn a_client_that_does_not_read_is_told_of_the_gap_and_gets_a_snapshot() {
    let mut rig = Rig::new();
    rig.run(1);
    let mut updates = rig.mirror.stream(vec!["Scans".into()]).unwrap();
    (0..4).for_each(|_| rig.run(10_000));
    let queued = std::iter::from_fn(|| updates.try_recv().ok()).map(|it| it.scan);
    assert!(queued.eq(2..2 + 32_768));
    rig.run(1);
    let update = updates.try_recv().unwrap();
    assert_eq!((update.scan, update.snapshot), (40_002, Some(Cause::Gap)));
}

#[test]
fn streams_and_traces_have_limits_and_a_closed_stream_frees_its_place() {
    let rig = Rig::new();
    let mut open: Vec<_> =
        (0..MOST_STREAMS).map(|_| rig.mirror.stream(Vec::new()).unwrap()).collect();
    assert!(rig.mirror.stream(Vec::new()).unwrap_err().contains("16 streams"));
    open.pop();
    assert!(rig.mirror.stream(Vec::new()).is_ok());
    drop(open);
    assert!(!rig.mirror.tidy());

    let trace = |number: u32| rig.mirror.window(&[&number.to_string()], 1, None).is_ok();
    assert_eq!((0..200).filter(|&number| trace(number)).count(), 128);
}

#[test]
fn the_latest_scan_has_memory_as_the_logic_found_it_and_as_it_left_it() {
    let mut rig = Rig::new();
    rig.scan(500);
    let seed = rig.mirror.seed();
    rig.set("Key", 1);
    rig.scan(1);
    // From a snapshot, and from the key frame because no further scan comes.
    for scan in [Arc::new(rig.mirror.replay(&seed, 500).unwrap()), rig.mirror.latest().unwrap()] {
        let key = scan.project.program().tag("Key").unwrap().slot().unwrap();
        assert_eq!((key.get(&scan.before), key.get(&scan.after)), (1, 0));
        assert_eq!((scan.number, scan.follows, scan.ran), (500, Some(499), true));
        assert!(scan.after == *rig.core.memory);
    }
}
