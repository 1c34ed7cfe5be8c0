//! What each step does, and how a command fails.

use super::{NONE, Rig};

#[test]
fn a_handshake_holds_its_coil_until_the_logic_answers() {
    let steps = "steps = [{ set = 'C{n}' }, { wait = 'Done' }, { reset = 'C{n}' }]\nreply = 'M{n}'";
    let mut rig = Rig::single(steps);
    rig.send(1, "X02");
    assert_eq!(rig.run(50), NONE);
    assert_eq!([rig.get("C1"), rig.get("C2")], ["0", "1"]);
    rig.set("Done", "1");
    assert_eq!(rig.run(1), NONE);
    assert_eq!(rig.run(1), ["1 M02"]);
    assert_eq!(rig.get("C2"), "0");
}

#[test]
fn a_pulse_lasts_one_scan() {
    let mut rig = Rig::single("steps = [{ pulse = 'Go' }, { pulse = ['C1', 'Go'] }]");
    assert_eq!(rig.ask("X1"), "OK");
    assert_eq!([rig.get("Count"), rig.get("Go"), rig.get("C1")], ["2", "0", "0"]);
}

#[test]
fn a_wait_sees_a_coil_that_is_on_for_one_scan() {
    let mut rig = Rig::single("steps = [{ wait = 'Blip' }]");
    rig.send(1, "X1");
    assert_eq!(rig.run(5), NONE);
    rig.set("Ready", "1");
    assert_eq!(rig.run(2), ["1 OK"]);
    assert_eq!(rig.get("Blip"), "0");
}

#[test]
fn a_wait_ignores_scans_that_have_not_seen_the_write_before_it() {
    let mut rig = Rig::single("steps = [{ set = 'Go' }, { wait = 'NOT Echo', timeout = '1s' }]");
    rig.lagging = true;
    rig.send(1, "X1");
    assert_eq!(rig.run(10), NONE);
    rig.lagging = false;
    assert_eq!(rig.run(102), ["1 EX"]);
}

#[test]
fn a_timeout_names_what_stayed_false_and_resets_only_the_held_coils() {
    let mut rig = Rig::single(
        "steps = [{ set = ['C1', 'C2'] }, { write = { Ready = true } },
                  { wait = 'Ready AND Done AND Level > n', timeout = '2s' }]",
    );
    assert_eq!(rig.ask("X5"), "EX");
    assert_eq!(rig.failure(), "step 3 (commands.toml:6): `Done`, `Level > n` stayed false for 2s");
    assert_eq!([rig.get("C1"), rig.get("C2"), rig.get("Ready")], ["0", "0", "1"]);
    assert_eq!(rig.milliseconds(), 2030);
}

#[test]
fn a_wait_gives_up_after_a_minute_unless_the_command_has_a_timeout() {
    let mut rig = Rig::single("steps = [{ wait = 'Done' }]");
    assert_eq!(rig.ask("X1"), "EX");
    assert_eq!(rig.milliseconds(), 60_000);
    let mut rig = Rig::single("timeout = '90s'\nsteps = [{ delay = '1s' }, { wait = 'Done' }]");
    assert_eq!(rig.ask("X1"), "EX");
    assert_eq!(rig.milliseconds(), 90_000);
    assert!(rig.failure().ends_with("timeout of 1m30s ended with `Done` still false"));
}

#[test]
fn a_delay_counts_scan_time() {
    let mut rig = Rig::single("steps = [{ delay = '250ms' }]");
    assert_eq!(rig.ask("X1"), "OK");
    assert_eq!(rig.milliseconds(), 250);
}

#[test]
fn a_request_that_cannot_succeed_writes_nothing() {
    let mut rig = Rig::single(
        "require = 'n <> 2'\nsteps = [{ pulse = 'Go' }, { set = 'C{n}' }, { write = { Level = 'n' } }]",
    );
    for (request, why) in [("X2", "it requires `n <> 2`"), ("X3", "no tag is named `C3`")] {
        assert_eq!(rig.ask(request), "EX");
        assert!(rig.failure().starts_with(why), "{}", rig.failure());
    }
    let mut narrow = Rig::single("steps = [{ pulse = 'Go' }, { write = { Level = 'n' } }]");
    assert_eq!(narrow.ask("X32768"), "EX");
    for rig in [rig, narrow] {
        assert_eq!((rig.applied, rig.queue.len(), rig.milliseconds()), (0, 0, 0));
    }
}

#[test]
fn a_write_that_fails_in_part_writes_nothing() {
    let mut rig = Rig::single("steps = [{ write = { Code = '7', Count = '100 / Level' } }]");
    assert_eq!(rig.ask("X1"), "EX");
    assert!(rig.failure().contains("cannot write `Count`: division by zero"), "{}", rig.failure());
    assert_eq!(rig.get("Code"), "0");
}

#[test]
fn an_if_ends_the_command_early_with_its_own_reply() {
    let mut rig = Rig::single(
        "steps = [{ set = 'C1' }, { if = 'n = 1', reply = 'F{n:3}' },
                  { if = 'n = 2', fail = 'not in stock', reply = 'EN' },
                  { if = 'n = 3', fail = 'rack {n} is full: {C1}' }]",
    );
    for (request, reply, held) in [("X1", "F001", "1"), ("X2", "EN", "0"), ("X3", "EX", "0")] {
        assert_eq!([rig.ask(request), rig.get("C1")], [reply, held]);
    }
    assert_eq!(rig.failure(), "step 4 (commands.toml:7): rack 3 is full: 1");
}

#[test]
fn a_watch_stops_the_command_in_the_scan_that_shows_it() {
    let mut rig = Rig::single(
        "watch = [{ if = 'Jam', fail = 'jammed' }]\nsteps = [{ set = 'C1' }, { delay = '1h' }]",
    );
    rig.send(1, "X1");
    assert_eq!(rig.run(10), NONE);
    rig.set("Jam", "1");
    assert_eq!(rig.run(2), ["1 EX"]);
    assert_eq!([rig.failure(), &rig.get("C1")], ["step 2 (commands.toml:6): jammed", "0"]);
}

#[test]
fn a_fault_fails_running_and_new_commands_without_waiting_for_writes() {
    let mut rig = Rig::single("steps = [{ set = 'C1' }, { wait = 'Done' }]");
    rig.send(1, "X1");
    rig.send(1, "X2");
    rig.run(3);
    (rig.fault, rig.lagging) = (Some("the PLC has faulted: division by zero"), true);
    assert_eq!(rig.run(1), ["1 EX", "1 EX"]);
    assert_eq!(rig.failure(), "the PLC has faulted: division by zero");
}

#[test]
fn a_reply_shows_tags_as_the_last_scan_left_them_and_stays_one_line() {
    let mut rig = Rig::single("steps = [{ write = { Code = 'n' } }]\nreply = 'R{Code:5} {Label}'");
    rig.set("Label", "'a$Nb'");
    assert_eq!(rig.ask("X42"), "R00042 a b");
}

#[test]
fn a_sequence_uses_its_callers_parameters_and_is_named_in_a_failure() {
    let mut rig = Rig::single(
        "steps = [{ run = 'hold' }]\n[sequences]\nhold = [{ set = 'C{n}' }, { wait = 'C1', timeout = '1s' }]",
    );
    assert_eq!(rig.ask("X2"), "EX");
    assert_eq!(rig.failure(), "step 2 of `hold` (commands.toml:7): `C1` stayed false for 1s");
    assert_eq!(rig.ask("X1"), "OK");
}

#[test]
fn arithmetic_on_a_parameter_fails_where_it_would_wrap() {
    let mut rig = Rig::new(
        "command = [
  { name = 'add', request = 'ADD{n}', require = 'Level + n <= 32000', steps = [{ write = { Level = 'Level + n' } }], reply = '{Level}' },
  { name = 'take', request = 'TAKE{n}', steps = [{ write = { Level = '0 - Level - {n}' } }], reply = '{Level}' },
  { name = 'scale', request = 'BY{n}', steps = [{ write = { Code = 'LINT_TO_DINT(INT_TO_LINT(Level) * n / n)' } }], reply = '{Code}' },
  { name = 'double', request = 'D{n}', steps = [{ write = { Level = 'Level * 2' } }], reply = '{Level}' },
]",
    );
    assert_eq!(rig.ask("ADD500"), "500");
    for request in ["ADD32500", "TAKE32269", "BY18446744073709552"] {
        let reply = rig.ask(request);
        assert!(reply.starts_with("ERR") && reply.contains("does not fit its type"), "{reply}");
    }
    assert_eq!(rig.ask("BY18446744073709551"), "500");
    assert_eq!(rig.ask("TAKE32268"), "-32768");
    assert_eq!(rig.ask("D1"), "0");
}
