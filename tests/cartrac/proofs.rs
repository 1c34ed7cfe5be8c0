//! Proves the cell's properties, and takes out each interlock to see its property fail.

use std::collections::BTreeMap;

use crate::common::{Edit, Finished, edited, takt};
use crate::files::read;

/// Manual moves wait for automatic ones, so that no motor has two masters.
const TRACK_JOG_WAITS: Edit<'_> = ("manual.ld", " AND NOT C23", "");
const CRANE_JOG_WAITS: Edit<'_> = ("manual.ld", " AND NOT CraneBusy", "");
const CART_LEFT_TRIPS: Edit<'_> =
    ("track.ld", "| [TableForTransfer] [/AtTransfer] (TrackTrip := CartLeftTransfer)", "");

/// Without `removal` the property must be violated. Gives what `takt step` makes of the trace.
#[track_caller]
fn replay_violation(property: &str, removal: &[Edit<'_>], watch: &str) -> Finished {
    let copy = edited("cartrac", removal);
    let [cell, trace] = &["", "trace.csv"].map(|name| copy.path(name));
    let proof = takt(&["prove", cell, "--only", property, "--trace", trace]);
    assert_eq!(proof.code, Some(1), "{proof:#?}");
    assert!(proof.stdout.contains(&format!("VIOLATED  {property}")), "{proof:#?}");

    let output = proof.stdout + &proof.stderr;
    let scans = output.split_whitespace().skip_while(|word| *word != "--scans").nth(1).unwrap();
    takt(&["step", cell, "--scans", scans, "--inputs", trace, "--watch", watch, "--last"])
}

/// The replay must end in `bad_state`: `Up|Down=1 Guard=0` is either motor on with the guard off.
#[track_caller]
fn assert_rests_on(property: &str, removal: &[Edit<'_>], bad_state: &str) {
    let terms: Vec<_> = bad_state.split(' ').map(|term| term.split_once('=').unwrap()).collect();
    let tags: Vec<_> = terms.iter().flat_map(|(tags, _)| tags.split('|')).collect();
    let replay = replay_violation(property, removal, &tags.join(","));
    let values = replay.success().lines().last().unwrap().split(',').skip(1);
    let last: BTreeMap<_, _> = tags.into_iter().zip(values).collect();
    for (tags, value) in terms {
        assert!(tags.split('|').any(|tag| last[tag] == value), "{bad_state}, but {last:?}");
    }
}

/// Two guards keep the property: either is enough, and it fails without both.
#[track_caller]
fn assert_doubled(property: &str, guards: [Edit<'_>; 2], bad_state: &str) {
    for guard in guards {
        let copy = edited("cartrac", &[guard]);
        let proof = takt(&["prove", &copy.path(""), "--only", property]);
        assert_eq!(proof.code, Some(0), "without only {guard:?}: {proof:#?}");
    }
    assert_rests_on(property, &guards, bad_state);
}

#[test]
fn every_property_holds_with_nothing_assumed() {
    let file = read("properties.toml");
    let keys = |key| file.lines().filter(|line| line.starts_with(key)).count();
    assert_eq!(keys("assume"), 0);

    let proof = takt(&["prove", "configs/cartrac"]);
    let verdicts = |word| proof.success().lines().filter(|line| line.starts_with(word)).count();
    // The built-in property, that no scan faults, is the one more.
    assert_eq!(verdicts("proved "), keys("always") + keys("step") + 1);
    assert_eq!(verdicts("reached "), keys("reachable"));
}

#[test]
fn a_shuttle_is_kept_one_way_by_its_cross_interlock_and_by_its_sensor_check() {
    let guards = [
        ("shuttle.ld", "[/Forward] (Back)", "(Back)"),
        ("shuttle.ld", "[Across] | [Seated] [Clear]}", "[Across]}"),
    ];
    for n in 1..=3 {
        let property = format!("Shuttle {n} is never driven both ways");
        assert_doubled(&property, guards, &format!("Shuttle{n}Forward=1 Shuttle{n}Back=1"));
    }
}

#[test]
fn the_turntable_is_kept_one_way_by_its_cross_interlock_and_by_having_one_master() {
    let guards = [("transfer.ld", "[/TurnToCart] (TurnToCrane)", "(TurnToCrane)"), TRACK_JOG_WAITS];
    assert_doubled("The turntable is never driven both ways", guards, "TurnToCart=1 TurnToCrane=1");
}

#[test]
fn an_arm_is_kept_one_way_by_its_cross_interlock_and_by_having_one_master() {
    let guards = [("transfer.ld", "[/LoadArmOut] (LoadArmIn)", "(LoadArmIn)"), TRACK_JOG_WAITS];
    assert_doubled("The load arm is never driven both ways", guards, "LoadArmOut=1 LoadArmIn=1");
    let guards = [("transfer.ld", "[/UnloadArmOut] (UnloadArmIn)", "(UnloadArmIn)"), guards[1]];
    let bad_state = "UnloadArmOut=1 UnloadArmIn=1";
    assert_doubled("The unload arm is never driven both ways", guards, bad_state);
}

#[test]
fn an_axis_is_kept_one_way_by_its_cross_interlock_and_by_the_sign_of_its_distance() {
    let sign = ("axis.ld", "[ToGo < 0] (Down)", "(Down)");
    let guards = [("crane.ld", "[/TravelForward] (TravelBack)", "(TravelBack)"), sign];
    let bad_state = "TravelForward=1 TravelBack=1";
    assert_doubled("The travel drive is never driven both ways", guards, bad_state);
    let guards = [("crane.ld", "[/HoistUp] (HoistDown)", "(HoistDown)"), sign];
    assert_doubled("The hoist is never driven both ways", guards, "HoistUp=1 HoistDown=1");
}

#[test]
fn the_fork_is_kept_to_one_side_by_its_cross_interlock_and_by_the_choice_of_row() {
    let guards = [
        ("crane.ld", "[/OnLeft] [/ForkOutLeft]", "[/ForkOutLeft]"),
        ("crane.ld", "[/ForkOutLeft] (ForkOutRight)", "(ForkOutRight)"),
    ];
    let bad_state = "ForkOutLeft=1 ForkOutRight=1";
    assert_doubled("The fork is never driven left and right", guards, bad_state);
}

#[test]
fn the_fork_and_its_lift_are_kept_one_way_by_cross_interlocks_and_by_having_one_master() {
    for out in ["ForkOutLeft", "ForkOutRight"] {
        let rung = "[/ForkOutLeft] [/ForkOutRight] (ForkIn)";
        let without = rung.replace(&format!("[/{out}]"), "");
        let guards = [("crane.ld", rung, without.as_str()), CRANE_JOG_WAITS];
        let bad_state = format!("{out}=1 ForkIn=1");
        assert_doubled("The fork is never driven out and in", guards, &bad_state);
    }
    let guards = [("crane.ld", "[/ForkRaise] (ForkLower)", "(ForkLower)"), CRANE_JOG_WAITS];
    assert_doubled("The fork is never raised and lowered", guards, "ForkRaise=1 ForkLower=1");
}

#[test]
fn the_crane_drives_with_its_fork_out_without_any_one_of_three_interlocks() {
    assert_rests_on(
        "The crane drives only while the fork is centred",
        &[("crane.ld", "[JogDrive]} [ForkCentred]", "[JogDrive]}")],
        "TravelForward|TravelBack|HoistUp|HoistDown=1 ForkCentred=0",
    );
    assert_rests_on(
        "The crane never drives while a limit switch shows the fork out",
        &[("crane.ld", "[/ForkConflict] [/ForkOutLeft]", "[/ForkOutLeft]")],
        "TravelForward|TravelBack|HoistUp|HoistDown=1 ForkAtLeft|ForkAtRight=1",
    );
    assert_rests_on(
        "The crane never drives while the fork is driven out",
        &[CRANE_JOG_WAITS],
        "TravelForward|TravelBack|HoistUp|HoistDown=1 ForkOutLeft|ForkOutRight=1",
    );
}

#[test]
fn the_arms_are_kept_apart_by_their_cross_interlock_and_by_having_one_master() {
    let guards = [("transfer.ld", "[/UnloadArmOut] [/LoadArmIn]", "[/LoadArmIn]"), TRACK_JOG_WAITS];
    let bad_state = "LoadArmOut=1 UnloadArmOut=1";
    assert_doubled("The two arms are never driven out together", guards, bad_state);
}

#[test]
fn an_arm_goes_out_at_the_other_without_its_home_switch_or_the_sensor_check() {
    let load = "The load arm goes out only while the unload arm is home";
    let removal = [("transfer.ld", "[Loading] [UnloadArmHome]", "[Loading]")];
    assert_rests_on(load, &removal, "LoadArmOut=1 UnloadArmHome=0");

    let unload = "The unload arm goes out only while the load arm is home";
    let removal = [("transfer.ld", "[Unloading] [LoadArmHome]", "[Unloading]")];
    assert_rests_on(unload, &removal, "UnloadArmOut=1 LoadArmHome=0");

    let removal = [("transfer.ld", "[/TransferConflict] (MayPush)", "(MayPush)")];
    assert_rests_on(load, &removal, "LoadArmOut=1 UnloadArmExtended=1");
    assert_rests_on(unload, &removal, "UnloadArmOut=1 LoadArmExtended=1");
}

#[test]
fn the_turntable_or_the_cart_moves_under_an_arm_without_any_one_of_its_limit_switches() {
    let table = "The turntable turns only with both arms home";
    let rung = "[/TransferConflict] [LoadArmHome] [UnloadArmHome] [/ForkOverTable]";
    for (contact, arm_out) in [
        ("[LoadArmHome]", "LoadArmHome=0"),
        ("[UnloadArmHome]", "UnloadArmHome=0"),
        ("[/TransferConflict]", "LoadArmExtended|UnloadArmExtended=1"),
    ] {
        let removal = [("transfer.ld", rung, &*rung.replace(contact, ""))];
        assert_rests_on(table, &removal, &format!("TurnToCart|TurnToCrane=1 {arm_out}"));
    }

    let cart = "The cart leaves the transfer device only with both arms home";
    let rung = "[LoadArmHome] [UnloadArmHome]\n    [/LoadArmExtended] [/UnloadArmExtended]";
    for (contact, arm_out) in [
        ("[LoadArmHome]", "LoadArmHome=0"),
        ("[UnloadArmHome]", "UnloadArmHome=0"),
        ("[/LoadArmExtended]", "LoadArmExtended=1"),
        ("[/UnloadArmExtended]", "UnloadArmExtended=1"),
    ] {
        let removal = [("track.ld", rung, &*rung.replace(contact, ""))];
        assert_rests_on(cart, &removal, &format!("ReleaseTransfer=1 {arm_out}"));
    }
}

#[test]
fn a_transfer_is_called_with_the_cart_elsewhere_without_the_refusal() {
    let removal = [("track.ld", "| [/AtTransfer] (TrackRefusal := CartElsewhere)", "")];
    let property = "The track calls for a transfer only with the cart there";
    assert_rests_on(property, &removal, "C51=1 AtTransfer=0");
}

#[test]
fn a_transfer_is_kept_from_starting_without_the_cart_by_its_own_contact_and_by_the_trip() {
    let contact = ("transfer.ld", "[AtTransfer] [TableForTransfer]", "[TableForTransfer]");
    let property = "A transfer starts only with the cart there";
    assert_doubled(property, [contact, CART_LEFT_TRIPS], "C40=1 AtTransfer=0");
}

#[test]
fn a_transfer_goes_on_after_the_cart_has_left_without_the_trip() {
    let property = "A transfer goes on only while the cart stays";
    assert_rests_on(property, &[CART_LEFT_TRIPS], "C40=1 AtTransfer=0");
}

#[test]
fn an_arm_pushes_at_an_absent_cart_without_its_interlock() {
    assert_rests_on(
        "An arm pushes only with the cart there, even by hand",
        &[("transfer.ld", "[TableAtCart] [AtTransfer]", "[TableAtCart]")],
        "LoadArmOut|UnloadArmOut=1 AtTransfer=0",
    );
}

#[test]
fn c20_stays_on_in_a_move_without_its_contact() {
    let removal = [("track.ld", "[/C23] [/TrackFault] (C20)", "[/TrackFault] (C20)")];
    assert_rests_on("C20 and C23 are never both on", &removal, "C20=1 C23=1");
}

#[test]
fn a_crane_beyond_the_rack_faults_the_plc_without_the_limit_on_its_column() {
    let removal = [("crane.ld", "/ ColumnPitch, 12)", "/ ColumnPitch, 13)")];
    replay_violation("The logic never faults", &removal, "Crane.Column").fails(1, &["index"]);
}
