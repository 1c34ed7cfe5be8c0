//! Online change in the middle of a job.

use takt_ladder::{Engine, Memory};
use takt_runtime::Project;

use crate::cell::{Cell, JOB, JOB_REPLIES};
use crate::common::edited;
use crate::files::{CARTRAC, load};

/// Runs the job, calling `between` before each scan. Gives every scan's plant memory, and the
/// values of all the tags of the cell.
fn run_job(mut between: impl FnMut(&mut Cell)) -> Vec<(Memory, Vec<u64>)> {
    let mut cell = Cell::of(&CARTRAC, Engine::Native);
    let names = CARTRAC.program().tags();
    let (mut trace, mut replies, mut slots) = (Vec::new(), Vec::new(), (0, Vec::new()));
    JOB.split(' ').for_each(|message| cell.send(message));
    while replies.len() < JOB.split(' ').count() {
        between(&mut cell);
        cell.scan();
        replies.extend(cell.controller.replies());
        let (program, memory) = (cell.controller.project().program(), cell.controller.memory());
        if slots.0 != memory.words() {
            let slot = |tag: &takt_ladder::Tag| program.tag(tag.name()).unwrap().slot();
            slots = (memory.words(), names.iter().filter_map(slot).collect());
        }
        let values = slots.1.iter().map(|slot| slot.get(memory)).collect();
        trace.push((cell.plant_memory().clone(), values));
    }
    assert_eq!(replies.join(" "), JOB_REPLIES, "{}", cell.failure());
    cell.assert_unharmed();
    trace
}

fn shifted() -> Project {
    let copy = edited("cartrac", &[]);
    let spare = "VAR_GLOBAL SpareBit : BOOL; Spare : ARRAY[1..37] OF INT; OtherBit : BOOL; END_VAR";
    copy.write("aaa.st", spare);
    load(copy.path(""))
}

#[test]
fn a_hundred_reloads_during_a_job_leave_every_scan_as_it_was_without_them() {
    let projects = [shifted(), CARTRAC.clone()];
    for tag in CARTRAC.program().tags().iter().filter(|tag| !tag.is_constant()) {
        assert_ne!(tag.words(), projects[0].program().tag(tag.name()).unwrap().words());
    }
    let undisturbed = run_job(|_| {});
    // A pair at a time and a few scans apart, so that some land inside short handshakes.
    let (gap, mut reloads) = (undisturbed.len() as u64 / 51, 0);
    let disturbed = run_job(|cell| {
        if reloads < 100 && cell.scans == 2 + reloads / 2 * gap + reloads % 2 * 3 {
            let changes = cell.controller.reload(&projects[reloads as usize % 2]).unwrap();
            assert_eq!(changes.len(), 3, "{changes:?}");
            reloads += 1;
        }
    });
    assert_eq!((reloads, disturbed.len()), (100, undisturbed.len()));
    let first_difference = undisturbed.iter().zip(&disturbed).position(|(a, b)| a != b);
    assert_eq!(first_difference, None);
}
