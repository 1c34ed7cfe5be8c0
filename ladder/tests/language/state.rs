//! State that outlives a program: across an edit, and across a restart.

use crate::rig::{Rig, program};

fn retaining(variables: &str) -> Rig {
    let types = "TYPE Slot : STRUCT Part : INT; Full : BOOL; END_STRUCT; END_TYPE";
    Rig::of(&format!(
        "{types} VAR_GLOBAL RETAIN {variables} END_VAR {}",
        program("Plain : INT;", "")
    ))
}

/// Restarts `old` as `new`, and gives what was lost.
fn restart(old: &Rig, new: &mut Rig) -> Vec<String> {
    let saved = old.program.retained().save(&old.memory).unwrap();
    let restored = new.program.retained().restore(&saved).unwrap();
    new.memory = restored.memory;
    restored.lost
}

fn reload(old: &Rig, new: &mut Rig) -> Vec<String> {
    let migration = new.program.migration_from(&old.program);
    migration.apply(&old.memory, &mut new.memory).unwrap();
    new.scan = old.scan;
    migration.changes().to_vec()
}

#[test]
fn retained_tags_may_be_added_reordered_and_widened() {
    let mut old = retaining("N : INT; R : REAL; S : STRING[3]; Rack : ARRAY[1..2, 1..2] OF Slot;");
    old.set("N=-5 R=0.5 S='abc' Rack[2,1].Part=7 Rack[1,2].Full=1 Plain=9");
    let mut new = retaining(
        "New : INT := 4; rack : ARRAY[0..2, 1..3] OF Slot; S : STRING[9] := 'longer'; R : LREAL; n : DINT;",
    );
    assert_eq!(restart(&old, &mut new), [""; 0]);
    assert_eq!(
        new.get("N R S Rack[2,1].Part Rack[1,2].Full Rack[1,2].Part New Plain"),
        "-5 0.5 'abc' 7 1 0 4 0"
    );
}

#[test]
fn a_saved_value_that_no_longer_fits_is_reported_and_never_bent() {
    let mut old = retaining(
        "Big, Small, Gone : DINT; U : INT; T : TIME; S : STRING; List : ARRAY[1..3] OF INT;",
    );
    old.set("Big=70000 Small=7 U=-1 T=1s S='abc' List[1]=1 List[3]=3");
    let mut new = retaining(
        "Big, Small : INT := 2; U : UINT; T : LINT; S : STRING[2]; List : ARRAY[1..2] OF INT;",
    );
    let expected = [
        "Big was DINT and is now INT, which cannot hold its saved value 70000",
        "Gone is no longer a RETAIN tag",
        "U was INT and is now UINT, which cannot hold its saved value -1",
        "T was TIME and is now LINT, which cannot hold its saved value T#1s",
        "S was STRING and is now STRING[2], which cannot hold its saved value 'abc'",
        "List[] was ARRAY[1..3] OF INT and is now ARRAY[1..2] OF INT, which leaves out 1 saved element(s)",
    ];
    assert_eq!(restart(&old, &mut new), expected);
    assert_eq!(new.get("Big Small U T S List[1]"), "2 7 0 0 '' 1");
}

#[test]
fn an_enumeration_is_kept_by_name() {
    let rig = |values: &str| {
        Rig::of(&format!(
            "TYPE Mode : ({values}); END_TYPE VAR_GLOBAL RETAIN A, B : Mode; END_VAR {}",
            program("", "")
        ))
    };
    let (mut old, mut new) = (rig("Off, Manual, Auto"), rig("Off, Auto"));
    assert_eq!(restart(old.set("A=Auto B=Manual"), &mut new).len(), 1);
    assert_eq!(new.get("A B"), "Auto Off");
    let mut new = rig("Auto, Setup, Manual");
    reload(&old, &mut new);
    assert_eq!(new.get("A B"), "Auto Manual");
}

#[test]
fn a_retained_timer_goes_on_from_its_elapsed_time_and_an_idle_one_changes_nothing() {
    let source = "VAR_GLOBAL RETAIN Delay : TON; Hours : RTO; Run : BOOL; END_VAR VAR_GLOBAL Other : INT; END_VAR
        PROGRAM Main RUNG (Other := Other + 1) [Run] {Delay(PT := T#1s) | Hours(PT := T#1h)} END_PROGRAM";
    let (mut old, mut new) = (Rig::of(source), Rig::of(source));
    let (retained, idle) = (old.program.retained(), old.scans(1).memory.clone());
    assert!(retained.same(&idle, &old.scan_at(60_000).memory));
    assert!(!retained.same(&idle, &old.set("Run=1").scans(41).memory));
    restart(&old, &mut new);
    assert_eq!(new.scans(11).get("Delay.ET Hours.ET Other"), "T#500ms T#500ms 11");

    retained.restart(&old.memory.clone(), &mut old.memory, 90_000_000_000);
    assert_eq!(old.scan_at(90_000).scans(10).get("Delay.ET Hours.ET Other"), "T#500ms T#500ms 11");
}

#[test]
fn saved_bytes_that_are_cut_or_changed_never_panic() {
    let rig = retaining("S : STRING[3] := 'abc'; Rack : ARRAY[1..2, 1..2] OF Slot; On : BOOL;");
    let retained = rig.program.retained();
    let saved = retained.save(&rig.memory).unwrap();
    assert!(retained.restore(&saved[..saved.len() - 1]).is_err());
    for at in 0..saved.len() {
        let _ = retained.restore(&saved[..at]);
        for change in [1, 0x30, 0x7F, 0x80, 0xFF] {
            let mut changed = saved.clone();
            changed[at] ^= change;
            let _ = retained.restore(&changed);
        }
    }
}

#[test]
fn an_edit_keeps_tags_running_timers_counters_and_edge_memories() {
    let rungs = "RUNG \"Count\" [P A] (N := N + 1) RUNG \"Wait\" [A] T(PT := T#1s) C(PV := 5)";
    let mut old = Rig::new("A : BOOL; N : INT; T : TON; C : CTU; Gone : INT;", rungs);
    old.set("A=1").scans(30);
    let edited = "RUNG \"Note\" [P B] (First := 1) RUNG \"Count\" [p  a] (* same *) (N := N + 1)
        RUNG \"Wait\" [A] T(PT := T#2s) C(PV := 5)";
    let mut new = Rig::new("First : LINT; C : CTU; B, A : BOOL; T : TON; N : DINT;", edited);
    let expected = [
        "rung 1 \"Note\" of Main is new",
        "rung 3 \"Wait\" of Main is changed",
        "tag Main.First (LINT) is new, and starts at its initial value",
        "tag Main.B (BOOL) is new, and starts at its initial value",
        "tag Main.N changes from INT to DINT; a value that does not fit starts at its initial value",
        "edge Main.[ P B ]#1 is new: if it looks for a rise and that is on already, it fires once",
        "tag Main.Gone is removed",
    ];
    assert_eq!(reload(&old, &mut new), expected);
    assert_eq!(new.scans(1).get("N T.ET T.PT"), "1 T#300ms T#2s");
    assert_eq!(new.scans(170).get("T.Q C.CV"), "1 1");
}

#[test]
fn an_edge_memory_stays_with_its_rung_among_contacts_of_the_same_text() {
    let [a, b, c] = ["A", "B", "C"].map(|it| format!("RUNG [P X] ({it} := {it} + 1) "));
    // In the old program this one finds X off, so it still waits for a rise.
    let waiting = format!("RUNG (R X) {b} RUNG (S X) ");
    let titled = |title, rung: &str| rung.replace("RUNG", &format!("RUNG \"{title}\""));
    let edited = a.replace("[P X]", "[X] [P X]");
    for (before, after, counts) in [
        (a.clone(), format!("{b}{a}"), "1 1 0"),
        (a.clone(), format!("{a}{b}"), "1 1 0"),
        (format!("{waiting}{a}"), a.clone(), "1 0 0"),
        (format!("{waiting}{a}"), format!("{a}{b}{c}"), "1 1 1"),
        (titled("Old", &a), titled("New", &c) + &titled("Old", &edited), "1 0 1"),
        (a.clone(), edited.clone(), "1 0 0"),
    ] {
        let [mut old, mut new] =
            [&before, &after].map(|it| Rig::new("X : BOOL; A, B, C : INT;", it));
        reload(old.set("X=1").scans(2), &mut new);
        assert_eq!(new.scans(2).get("A B C"), counts, "{before} to {after}");
    }
}

#[test]
fn a_change_of_block_or_of_address_is_reported() {
    let old = Rig::new("T : TON; Go AT %IX0.0 : BOOL; Same AT %IX0.2 : BOOL;", "");
    let mut new = Rig::new("Same AT %IX0.2 : BOOL; T : TOF; Go AT %IX0.1 : BOOL;", "");
    let expected = [
        "Main.T changes from TON to TOF; members of the same name keep their values",
        "tag Main.Go moves from %IX0.0 to %IX0.1",
    ];
    assert_eq!(reload(&old, &mut new), expected);
}

#[test]
fn an_edit_brings_new_constants_and_no_new_initial_values() {
    let rig = |n: u8| {
        Rig::of(&format!(
            "VAR_GLOBAL CONSTANT Table : ARRAY[0..0] OF INT := [{n}]; END_VAR {}",
            program(
                &format!("I, Out : INT; Speed : INT := {n};"),
                "Out := Table[I]; %MW1 := %MW1 + 1;"
            )
        ))
    };
    let (mut old, mut new) = (rig(1), rig(2));
    let expected = [
        "Table has a new value",
        "tag Main.Speed has a new initial value, but keeps its present one",
    ];
    assert_eq!(reload(old.scans(1), &mut new), expected);
    assert_eq!(new.scans(1).get("Out Speed %MW1"), "2 1 2");
    assert_eq!(reload(&old, &mut rig(1)), [""; 0]);
}

#[test]
fn writes_made_for_the_old_program_reach_the_same_tags_of_the_new_one() {
    let old = retaining("A, B : BOOL; N, Big, Gone : INT; W : WORD; S : STRING[3]; Kept : INT;");
    let mut new = retaining(
        "Kept : INT := 5; S : STRING[9] := 'longer'; W : DWORD := 16#10001; Big : SINT := 2;
        N : LINT; B, A : BOOL := TRUE;",
    );
    let write = |(name, text)| {
        let tag = old.program.tag(name).unwrap();
        tag.writes(&tag.parse(text).unwrap()).unwrap()
    };
    let writes =
        [("A", "0"), ("N", "-7"), ("Big", "300"), ("Gone", "9"), ("W.3", "1"), ("S", "'ab'")];
    let migration = new.program.migration_from(&old.program);
    migration.writes(&writes.map(write).concat()).into_iter().for_each(|it| new.memory.apply(it));
    assert_eq!(new.get("A B N Big W S Kept"), "0 1 -7 2 65545 'ab' 5");

    let words = |rig: &Rig| rig.program.tag("N").unwrap().words().collect::<Vec<_>>();
    assert!(migration.words(&words(&old)).contains(&words(&new)[0]));
    assert!(migration.words(&[]).is_empty());
}

#[test]
fn a_layout_that_is_changed_anywhere_is_refused_or_stays_within_memory() {
    let mut rig = retaining("S : STRING[3]; Rack : ARRAY[1..2, 1..2] OF Slot;");
    let layout = rig.program.layout();
    assert!(rig.program.translation(&layout).is_some());
    for (at, change) in (0..layout.len()).flat_map(|at| [1, 0x30, 0xFF].map(|change| (at, change)))
    {
        let mut changed = layout.clone();
        changed[at] ^= change;
        if let Some(mut translation) = rig.program.translation(&changed) {
            translation.outward.apply(&rig.memory, &mut translation.blank).unwrap();
            translation.inward.apply(&translation.blank, &mut rig.memory).unwrap();
        }
    }
}
