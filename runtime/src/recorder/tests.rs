//! The recorder with its collecting thread as late as the test likes.

use takt_ladder::{Engine, Slot};

use super::{NotedMemory, Recorder, Tap};
use crate::scan::Frame;
use crate::{Project, Recording};

fn project() -> (Project, Slot) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.st");
    std::fs::write(&path, "PROGRAM Main VAR Level : DINT; END_VAR END_PROGRAM").unwrap();
    let project = Project::load(path).project.unwrap();
    let level = project.program().tag("Level").unwrap().slot().unwrap();
    (project, level)
}

fn scan(tap: &mut Tap, memory: &mut NotedMemory, number: u64) {
    tap.before(memory, Some(number.checked_sub(1)));
    let frame = Frame { number, time: number as i64 * 10_000_000, ..Frame::default() };
    tap.after(frame, std::iter::empty(), memory);
}

#[test]
fn scans_that_overflow_the_ring_leave_a_gap_and_the_rest_replays() {
    let (project, level) = project();
    let (recorder, mut memory) =
        (Recorder::default(), NotedMemory::new(project.program().memory()));
    let mut tap = recorder.tap(&project);
    for number in 0..60_000 {
        if number == 59_000 {
            recorder.collect();
        }
        memory.apply(level.write(number));
        scan(&mut tap, &mut memory, number);
    }

    let recording = Recording::decode(&recorder.recording("")).unwrap();
    let (mut replay, mut scans, mut gaps) = (recording.replay(Engine::Interpreter), 0, Vec::new());
    while let Some(scan) = replay.advance().unwrap() {
        assert_eq!(level.get(scan.memory()), scan.number());
        scans += 1 + scan.skipped();
        gaps.extend((scan.skipped() > 0).then_some(scan.number()));
    }
    assert_eq!((scans, gaps), (60_000, vec![59_000]));
}

#[test]
fn memory_that_is_rewritten_between_scans_is_recorded() {
    let (project, level) = project();
    let (recorder, mut memory) =
        (Recorder::default(), NotedMemory::new(project.program().memory()));
    let mut tap = recorder.tap(&project);
    for number in 0..3 {
        memory.rewrite().apply(level.write(number + 7));
        scan(&mut tap, &mut memory, number);
    }

    let recording = Recording::decode(&recorder.recording("")).unwrap();
    let mut replay = recording.replay(Engine::Interpreter);
    let levels = std::iter::from_fn(|| Some(level.get(replay.advance().unwrap()?.memory())));
    assert_eq!(levels.collect::<Vec<_>>(), [7, 8, 9]);
}

#[test]
fn a_word_is_listed_once_and_not_at_all_if_it_is_changed_back() {
    let (project, level) = project();
    let mut memory = NotedMemory::new(project.program().memory());
    let mut listed = |values: &[u64]| {
        memory.settle();
        values.iter().for_each(|&value| memory.apply(level.write(value)));
        memory.changes().count()
    };
    assert_eq!([listed(&[1, 2, 3]), listed(&[3]), listed(&[4, 3]), listed(&[4])], [1, 0, 0, 1]);
}
