//! Starting a command between two scans.

use super::{NONE, Rig};
use crate::journal::{Progress, Recalled};

/// A rig with the command `X{n}`, after its first scan.
fn rig(rest: &str) -> Rig {
    let mut rig = Rig::single(rest);
    rig.run(1);
    rig
}

#[test]
fn the_first_scan_after_the_save_has_the_write_and_none_before_it() {
    let mut rig = rig("steps = [{ set = 'Go' }]");
    rig.supervisor.recall(&Recalled::default());
    rig.send(1, "X1");
    assert_eq!([rig.between_scans(), rig.between_scans()], [0, 0]);
    let (mark, _) = rig.supervisor.next_note().unwrap();
    rig.supervisor.saved(Progress { saved: mark, trouble: None });
    assert_eq!([rig.between_scans(), rig.between_scans()], [1, 1]);
    rig.run(1);
    assert_eq!(rig.get("Count"), "1");
}

#[test]
fn a_delay_is_no_shorter_for_starting_between_scans() {
    let scans_until_set = |early: bool| {
        let mut rig = rig("steps = [{ delay = '30ms' }, { set = 'Go' }]");
        rig.send(1, "X1");
        assert!(!early || rig.between_scans() == 0);
        (1..10).find(|_| {
            rig.run(1);
            rig.get("Count") == "1"
        })
    };
    assert_eq!([scans_until_set(true), scans_until_set(false)], [Some(5); 2]);
}

#[test]
fn a_command_that_only_reads_is_answered_from_the_next_scan() {
    let mut rig = rig("steps = [{ wait = 'NOT Jam' }]\nreply = '{Level}'");
    rig.send(1, "X1");
    rig.between_scans();
    assert_eq!(rig.run(0), NONE);
    rig.set("Level", "7");
    assert_eq!(rig.run(1), ["1 7"]);
}

#[test]
fn nothing_starts_on_a_busy_or_held_unit_or_while_the_logic_is_halted() {
    let rig = || rig("unit = 'u'\nsteps = [{ set = 'Go' }, { wait = 'Done' }]");
    let (mut busy, mut held, mut halted) = (rig(), rig(), rig());
    busy.send(2, "X2");
    busy.run(3);
    held.ask("!hold");
    halted.fault = Some("it is stopped");
    halted.run(1);
    for (mut rig, batches) in [(rig(), 1), (busy, 0), (held, 0), (halted, 0)] {
        rig.send(1, "X1");
        assert_eq!(rig.between_scans(), batches);
    }
}
