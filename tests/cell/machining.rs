//! The machining cell: its orders, its mailbox files, its done pulse and its interlocks.

use std::fs;

use crate::common::{Edit, Finished, Folder, Process, edited, eventually, takt};
use crate::rig::Rig;

#[test]
fn each_order_sends_the_published_commands_in_the_published_order() {
    for (order, requests, tag, count) in [
        ("makerobot", "burobot astomi mirobot mitoas asrobot astoop optost", "RobotsMade", 1),
        ("makecnc", "bucnc astomi micnc mitoas ascnc astoop optost", "CncsMade", 1),
        ("rbasreplenish", "lorobot astost", "RobotBases", 12),
        ("cbasreplenish", "locnc astost", "CncBases", 12),
        ("lnkreplenish", "lolink astost", "Links", 36),
    ] {
        let mut rig = Rig::new("machining");
        rig.play(&[&format!("make {order}")]);
        assert_eq!(rig.requests().join(" "), format!("sttoas {requests}"));
        assert_eq!(rig.number(&format!("plant.{tag}")), count, "{order}");
        assert_eq!(rig.number("plant.Station"), 1, "{order}");
    }
}

#[test]
fn orders_that_come_together_take_turns_with_the_one_pallet() {
    let mut rig = Rig::new("machining");
    rig.play(&["make makerobot 2", "make lnkreplenish", "make makecnc 2"]);
    assert_eq!((rig.number("plant.RobotsMade"), rig.number("plant.CncsMade")), (2, 2));
}

#[test]
fn an_order_that_finds_a_feeder_empty_goes_on_after_a_refill() {
    let mut rig = Rig::new("machining");
    let why = rig.try_play(&["set plant.RobotBases=1", "make makerobot 2"]).unwrap_err();
    assert!(why.contains("FeederEmpty"), "{why}");
    rig.play(&["send lorobot", "wait 5s", "resolve 2 retry"]);
    assert_eq!(rig.number("plant.RobotsMade"), 2);
}

#[test]
fn the_thirteen_codes_fail_their_scenario_without_the_settling_time() {
    let test = |project: &str| takt(&["test", project, "--only", "150 ms apart"]);
    assert!(test("configs/machining").success().contains("1 passed"));
    let hasty = edited(
        "machining",
        &[("conveyor.ld", "Settling(PT := T#200ms)", "Settling(PT := T#10ms)")],
    );
    assert!(test(&hasty.path("")).stdout.contains("1 failed"));
}

/// Twenty cuts, each 10 ms longer than the last, so that the pulse meets every phase of the scan.
fn cuts_with_period(period: &str) -> Finished {
    let folder = edited(
        "machining",
        &[("plc.toml", "period = \"10ms\"", &format!("period = \"{period}\""))],
    );
    let cuts = (0..20).map(|n| {
        format!(
            "{{ set = {{ 'plant.FinishTime' = {}, 'plant.Parts[4].Cuts' = 0 }} }},
            {{ send = 'cut1', reply = 'cut1 done' }},",
            1000 + 10 * n
        )
    });
    let scenario = format!(
        "[[scenario]]\nname = 'phases'\nalways = 'NOT plant.Damage'\nsteps = [
        {{ delay = '1s' }}, {{ set = {{ 'plant.Parts[4].Kind' = 'Link' }} }}, {{ delay = '1s' }},
        {}
        {{ expect = 'plant.Mill1.Cuts = 20' }}]",
        cuts.collect::<String>()
    );
    folder.write("tests/phases.toml", scenario);
    takt(&["test", &folder.path(""), "--only", "phases"])
}

#[test]
fn the_done_pulse_is_never_missed_while_the_scan_is_no_longer_than_it() {
    for period in ["10ms", "30ms", "100ms"] {
        cuts_with_period(period).success();
    }
    assert!(cuts_with_period("200ms").stdout.contains("MillTimeout"));
}

#[test]
fn removing_an_interlock_breaks_its_property() {
    let breaks = |removal: &[Edit<'_>], property| {
        let result = takt(&["prove", &edited("machining", removal).path(""), "--only", property]);
        assert!(result.stdout.contains("VIOLATED"), "{property}: {result:#?}");
    };
    let both = [
        ("mill.ld", "[/RobotInside] [Loaded]", "[Loaded]"),
        ("mill.ld", "[/RobotInside] (Start)", "(Start)"),
    ];
    breaks(&both, "Mill 1 never starts with the arm in it");
    for (file, from, to, property) in [
        ("robot.ld", "[/Mill2Cutting]", "", "The arm never enters mill 2 while it cuts"),
        ("robot.ld", "[ArmIsIn] [/ArmIsOut]", "", "The rail runs only with the arm in"),
        ("conveyor.ld", "[MachiningLift.IsIn]", "", "The belt runs only with both lifts down"),
        ("conveyor.ld", "[TaskBusy] [RobotsClear]", "[TaskBusy]", "with both robots clear"),
        ("assembly.ld", "[HeldForAssembly]", "", "Assembly starts only with the pallet lifted"),
    ] {
        breaks(&[(file, from, to)], property);
    }
}

#[test]
fn the_demo_makes_a_robot_through_its_three_mailboxes() {
    let folder = Folder::with(&[]);
    let mail = folder.path("mail");
    let mut demo =
        Process::serve(&["demo", "machining", "--idle", "--speed", "20", "--mailbox", &mail]);
    demo.wait_for(&format!("{mail}/mhcin.dat"));
    let http = demo.address("http").to_string();
    let reply = |host: &str, text: String| {
        let path = format!("{mail}/{host}out.dat");
        eventually(&text, || fs::read_to_string(&path).ok().filter(|it| it.trim() == text));
    };
    for (host, name, end) in [
        ("mhc", "sttoas", "\n"),
        ("awc", "burobot", ""),
        ("mhc", "astomi", "\r\n"),
        ("mwc", "mirobot", "\n"),
        ("mhc", "mitoas", ""),
        ("awc", "asrobot", "\n"),
        ("mhc", "astoop", "\n"),
    ] {
        // The hold keeps `busy` on show for as long as this takes to look.
        takt(&["unit", "hold", "--http", &http]).success();
        let request = folder.write(&format!("mail/{host}in.dat"), format!("{name}{end}"));
        reply(host, format!("{name} busy"));
        assert!(!fs::exists(request).unwrap());
        takt(&["unit", "resume", "--http", &http]).success();
        reply(host, format!("{name} done"));
    }
    assert_eq!(takt(&["get", "--http", &http, "Kit"]).success(), "NoKit\n");
    let replies = demo.send(&["optost", "lnkreplenish"]);
    assert_eq!(replies.success(), "optost done\nlnkreplenish done\n");
}

#[test]
fn a_mailbox_folder_is_refused_where_it_would_be_idle_or_mix_two_hosts() {
    let pair = |name| format!("[[mailbox]]\nfolder = '{name}'\nrequest = 'in'\nreply = 'out'\n");
    for (settings, why) in
        [(String::new(), "no [[mailbox]]"), (pair("a") + &pair("b"), "share the file `in`")]
    {
        let folder = Folder::with(&[("plc.toml", &settings), ("a.st", "PROGRAM A END_PROGRAM")]);
        let ports = ["--commands", "off", "--modbus", "off", "--http", "off"];
        let run = ["run", &folder.path(""), "--mailbox", &folder.path("mail")];
        takt(&[&run[..], &ports].concat()).fails(1, &[why]);
    }
}
