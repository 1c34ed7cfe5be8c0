//! Hold, resume, abort and reset.

use super::{LOGIC, NONE, Rig};
use crate::commands::tests::load;
use crate::journal::{Note, Progress, Recalled};

const COMMANDS: &str = "
[units.a]
state = 'Level'
fault = 'Jam'
reset = 'Go'
[units.b]
moves = false
[[command]]
name = 'move'
request = 'M'
unit = 'a'
steps = [{ set = 'C1' }, { wait = 'Done' }, { reset = 'C1' }]
error = 'EM'
[[command]]
name = 'home'
request = 'H'
unit = 'a'
recovery = true
steps = [{ set = 'C2' }, { wait = 'Ready' }, { reset = 'C2' }]
error = 'EH'
[[command]]
name = 'query'
request = 'Q'
unit = 'b'
[[shorthand]]
name = 'route'
letters = { M = 'M' }
";

#[test]
fn a_hold_lets_the_command_finish_and_keeps_the_next_until_it_is_resumed() {
    let mut rig = Rig::new(COMMANDS);
    rig.send(1, "M");
    rig.send(1, "M");
    assert_eq!((rig.run(3), rig.get("Level")), (vec![], "1".into()));
    rig.send(1, "!hold A");
    assert_eq!((rig.run(3), rig.get("Level")), (vec!["1 OK a=holding".into()], "3".into()));
    rig.set("Done", "1");
    assert_eq!((rig.run(50), rig.get("Level")), (vec!["1 OK".into()], "4".into()));
    assert_eq!(rig.ask("Q"), "OK");
    rig.send(2, "!resume");
    assert_eq!(rig.run(10), ["2 OK a=busy b=idle", "1 OK"]);
    assert_eq!(rig.get("Level"), "0");
}

#[test]
fn a_recovery_command_passes_held_ones_and_keeps_its_unit_when_they_are_resumed() {
    let mut rig = Rig::new(COMMANDS);
    rig.ask("!hold");
    rig.send(1, "M");
    rig.send(2, "H");
    rig.run(5);
    rig.ask("!resume");
    assert_eq!(rig.run(5), NONE);
    assert_eq!([rig.get("C1"), rig.get("C2")], ["0", "1"]);
    rig.set("Ready", "1");
    assert_eq!((rig.run(5), rig.get("C1")), (vec!["2 OK".into()], "1".into()));
}

#[test]
fn an_abort_resets_the_coils_and_fails_all_that_waits_even_if_a_reset_follows_at_once() {
    let mut rig = Rig::new(COMMANDS);
    for line in ["MM", "M", "H", "Q", "@x H"] {
        rig.send(1, line);
    }
    rig.run(10);
    assert_eq!(rig.get("C1"), "1");
    rig.send(2, "!abort a");
    rig.send(2, "!reset a");
    assert_eq!((rig.run(2), rig.get("Level")), (vec!["1 @x EH".into()], "5".into()));
    let replies = rig.run(10);
    let own: Vec<_> = replies.iter().filter(|it| it.starts_with('1')).collect();
    assert_eq!(own, ["1 EM", "1 EM", "1 EH", "1 OK"]);
    assert_eq!(["C1", "C2", "Level"].map(|it| rig.get(it)), ["0"; 3]);
}

#[test]
fn an_aborted_unit_takes_only_recovery_commands_until_a_reset_which_the_logic_sees_once() {
    let mut rig = Rig::new(COMMANDS);
    rig.set("Done", "1");
    rig.set("Ready", "1");
    assert_eq!(rig.ask("!abort"), "OK a=aborted b=idle");
    assert_eq!(rig.ask("M"), "EM");
    assert!(rig.failure().contains("send `!reset a`"), "{}", rig.failure());
    assert_eq!([rig.ask("H"), rig.ask("Q"), rig.ask("!resume a")], ["OK", "OK", "OK a=aborted"]);
    rig.fault = Some("the PLC is stopped");
    assert_eq!(rig.ask("M"), "EM");
    assert_eq!(rig.ask("!reset"), "ERR the PLC is stopped; start it first");
    rig.fault = None;
    rig.run(1);
    assert_eq!([rig.ask("@r !reset a"), rig.ask("@r !reset a")], ["@r OK a=idle"; 2]);
    assert_eq!([rig.ask("M"), rig.get("Count")], ["OK", "1"]);
}

#[test]
fn the_state_follows_the_logics_fault_and_its_tag_is_put_right_when_overwritten() {
    let mut rig = Rig::new(COMMANDS);
    rig.set("Jam", "1");
    assert_eq!(rig.ask("!state a"), "OK a=faulted");
    rig.set("Level", "0");
    rig.run(2);
    assert_eq!(rig.get("Level"), "2");
}

#[test]
fn a_unit_that_a_crash_cut_short_waits_and_an_abort_is_answered_on_a_stalled_disk() {
    let mut rig = Rig::new(COMMANDS);
    let waiting = ["a", "b"].map(|unit| (unit.to_owned(), "cut short".to_owned())).into();
    rig.supervisor.recall(&Recalled { waiting, ..Recalled::default() });
    assert_eq!(rig.ask("!abort"), "OK a=interrupted b=idle");
    rig.send(1, "!reset a");
    assert_eq!(rig.run(10), NONE);
    let notes: Vec<_> = std::iter::from_fn(|| rig.supervisor.next_note()).collect();
    assert!(
        notes.iter().any(|it| matches!(&it.1, Note::Unit { name, waiting: None } if name == "a"))
    );
    rig.supervisor.saved(Progress { saved: notes.last().unwrap().0, ..Progress::default() });
    assert_eq!(rig.run(1), ["1 OK a=idle"]);
}

#[test]
fn a_wrong_control_request_names_what_is_expected() {
    let mut rig = Rig::new(COMMANDS);
    assert_eq!(rig.ask("!abort c"), "ERR no unit is named `c`; expected a, b");
    assert!(rig.ask("!").starts_with("ERR unknown request `!`; expected !hold, "));
    assert_eq!(rig.ask("!token x"), "ERR `!token` must be the first line on a connection");
    assert_eq!(rig.ask("!state"), "OK a=idle b=idle");
}

#[test]
fn a_wrong_units_table_is_refused_at_load() {
    for (old, new, problem) in [
        ("[units.b]", "[units.c]", "no command has the unit `c`"),
        ("[units.b]", "[units.A]", "has two tables"),
        ("'Level'", "'Jam'", "`Jam` is BOOL, not an integer"),
        ("'Go'", "'Code'", "`Code` is DINT, not a BOOL"),
        ("'Go'", "'Gone'", "no tag is named `Gone`"),
        ("moves = false", "state = 'Level'", "shows another unit's state"),
        ("request = 'Q'", "request = '!Q'", "no request can reach"),
        ("{ M = 'M' }", "{ '!' = 'M' }", "control units"),
    ] {
        let (_, _, problems) = load(LOGIC, &COMMANDS.replace(old, new));
        assert!(problems.len() == 1 && problems[0].contains(problem), "{new}: {problems:?}");
    }
}

#[test]
fn the_reason_for_a_failure_is_given_by_its_id() {
    let mut rig = Rig::new(COMMANDS);
    assert_eq!([rig.ask("@good !state a"), rig.ask("!reason good")], ["@good OK a=idle", "OK"]);
    assert_eq!(rig.ask("@bad M"), "@bad EM");
    assert_eq!(rig.ask("!reason bad"), "OK step 2 (commands.toml:12): `Done` stayed false for 1m");
    assert_eq!(rig.ask("!reason other"), "ERR no command with the id `other` is remembered");
}
