//! The write queue and the feed, with the supervisor's side as late as the test likes.

use std::sync::Arc;

use takt_ladder::{Engine, Write};

use super::{Core, Equipment, Follower, Guard, Op, Writer};
use crate::Project;

const LOGIC: &str = "
VAR_GLOBAL A, B, Blip : BOOL; Scans : DINT; END_VAR
PROGRAM Main RUNG (Scans := Scans + 1) [Scans MOD 100 = 0] (Blip) END_PROGRAM";

struct Rig {
    project: Project,
    core: Core,
    writer: Arc<Writer>,
    follower: Follower,
    scans: u64,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("plc.toml"), "log.tags = ['A', 'B', 'Blip', 'Scans']")
            .unwrap();
        std::fs::write(folder.path().join("main.ld"), LOGIC).unwrap();
        let project = Project::load(folder.path()).project.unwrap();
        let (equipment, guard) = (Equipment::Devices(Vec::new()), Arc::new(Guard::timed()));
        let (core, writer, follower) = Core::new(&project, Engine::Interpreter, equipment, guard);
        Self { project, core, writer, follower, scans: 0 }
    }

    fn write(&self, name: &str, bits: u64) -> Write {
        self.project.program().tag(name).unwrap().slot().unwrap().write(bits)
    }

    /// Runs `scans` with nobody reading, then gives each one's last ticket and the tags' values.
    fn run<const N: usize>(&mut self, scans: u64, names: [&str; N]) -> Vec<(u64, [u64; N])> {
        (self.scans..self.scans + scans).for_each(|number| self.core.scan(number));
        self.scans += scans;
        let slots = names.map(|name| self.project.program().tag(name).unwrap().slot().unwrap());
        let next = || {
            let frame = self.follower.advance()?;
            Some((frame.applied, slots.map(|slot| slot.get(&self.follower.memory))))
        };
        std::iter::from_fn(next).collect()
    }
}

#[test]
fn a_write_that_undoes_another_waits_for_the_next_scan_and_others_do_not() {
    let mut rig = Rig::new();
    for (name, bits) in [("A", 1), ("B", 1), ("A", 1), ("A", 0), ("B", 0), ("A", 1)] {
        rig.writer.submit(&rig.project, &[rig.write(name, bits)]).unwrap();
    }
    assert_eq!(rig.run(3, ["A", "B"]), [(3, [1, 1]), (5, [0, 0]), (6, [1, 0])]);
    rig.writer.submit(&rig.project, &[rig.write("A", 0), rig.write("B", 1)]).unwrap();
    assert_eq!(rig.run(1, ["A", "B"]), [(7, [0, 1])]);
}

#[test]
fn a_batch_with_no_room_is_refused_whole() {
    let mut rig = Rig::new();
    assert_eq!(rig.writer.submit(&rig.project, &vec![rig.write("A", 1); 10_000]), Some(1));
    let second = vec![rig.write("B", 1); 10_000];
    assert_eq!(rig.writer.submit(&rig.project, &second), None);
    assert_eq!(rig.run(1, ["A", "B"]), [(1, [1, 0])]);
    assert_eq!(rig.writer.submit(&rig.project, &second), Some(2));
}

#[test]
fn a_late_reader_still_sees_every_one_scan_coil() {
    let frames = Rig::new().run(3000, ["Scans", "Blip"]);
    let blips = frames.iter().filter(|(_, [_, blip])| *blip == 1).map(|(_, [scan, _])| *scan);
    assert_eq!(blips.collect::<Vec<_>>(), (1..=30).map(|n| n * 100).collect::<Vec<_>>());
}

#[test]
fn scans_that_overflow_the_feed_are_counted_and_the_reader_catches_up() {
    let mut rig = Rig::new();
    let kept = rig.run(49_999, ["Scans"]).len() as u64;
    assert!(kept < 49_999);
    assert_eq!(kept + rig.follower.dropped(), 49_999);
    assert_eq!(rig.run(1, ["Scans", "Blip"]), [(0, [50_000, 1])]);
}

#[test]
fn a_write_made_for_the_old_program_and_queued_after_the_swap_reaches_its_tag() {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    let file = folder.path().join("main.ld");
    std::fs::write(&file, LOGIC.replace("A, B", "B, A")).unwrap();
    let new = Project::load(file).project.unwrap();
    let candidate = crate::reload::Candidate::new(&rig.project, &new, false).unwrap();
    let compiled = candidate.compile(Engine::Interpreter).unwrap();
    rig.writer.swap(&new, compiled.assemble(Vec::new(), Vec::new()).0).unwrap();
    rig.writer.submit(&rig.project, &[rig.write("A", 1)]).unwrap();
    rig.core.scan(0);
    let value = |name| new.program().tag(name).unwrap().slot().unwrap().get(&rig.core.memory);
    assert_eq!(["A", "B"].map(value), [1, 0]);
}

#[test]
fn a_scan_has_news_only_if_it_is_the_first_or_changes_a_watched_word_the_ticket_or_the_mode() {
    let mut rig = Rig::new();
    let mut news = |ops: &[Op]| {
        if !ops.is_empty() {
            rig.writer.submit_ops(&rig.project, ops).unwrap();
        }
        rig.run(1, []);
        rig.core.has_news()
    };
    // The logic counts in a watched word until it is stopped.
    assert_eq!([news(&[]), news(&[]), news(&[Op::Stop]), news(&[])], [true, true, true, false]);
    assert_eq!([news(&[Op::Stop]), news(&[])], [true, false]);
    rig.core.overdue();
    rig.run(1, []);
    assert!(rig.core.has_news());
}
