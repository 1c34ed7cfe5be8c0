//! Takes an interlock out of the ladder, and sees the plant suffer what it prevented.

use takt_ladder::Engine;

use crate::cell::{Cell, SECOND};
use crate::common::{Edit, edited};
use crate::files::{CARTRAC, load};

#[track_caller]
fn assert_prevents(damage: &str, removal: &[Edit<'_>], mishap: impl Fn(&mut Cell)) {
    let without = load(edited("cartrac", removal).path(""));
    for (project, latched, reason) in [(&*CARTRAC, "0", "Unharmed"), (&without, "1", damage)] {
        let mut cell = Cell::of(project, Engine::Interpreter);
        mishap(&mut cell);
        cell.run(20 * SECOND);
        assert_eq!([cell.plant("Damage"), cell.plant("DamageReason")], [latched, reason]);
    }
}

/// Something slides out of place, too slowly to do harm before a sensor notices.
fn drift(cell: &mut Cell, stroke: &str, positions: impl Iterator<Item = i32>) {
    for position in positions.step_by(10) {
        cell.set_plant(&format!("{stroke}.Position"), position);
        cell.scan();
    }
}

#[test]
fn the_cart_is_not_driven_at_an_absent_shuttle() {
    let removal = [("track.ld", "[Shuttle1Home] (TubeA)", "(TubeA)")];
    assert_prevents("CartDrivenAtAbsentShuttle", &removal, |cell| {
        cell.set_plant("Shuttles[1].Position", 300);
        cell.set_plant("JamShuttle1", 1);
        cell.send("S12");
    });
}

#[test]
fn a_shuttle_does_not_return_from_under_the_cart() {
    let removal = [("shuttle.ld", "[Clear] [/Home]", "[/Seated] [/Home]")];
    assert_prevents("ShuttleMovedUnderCart", &removal, |cell| cell.send("S12"));
}

#[test]
fn a_shuttle_does_not_send_the_cart_off_half_way() {
    let removal = [("shuttle.ld", "[Across] [/Clear]", "[/Clear]")];
    assert_prevents("CartDrivenOffShuttle", &removal, |cell| cell.send("S12"));
}

#[test]
fn the_cart_does_not_move_with_an_arm_out() {
    let removal = [("track.ld", "[JogCart]} [LoadArmHome]", "[JogCart]}")];
    assert_prevents("CartMovedWithArmOut", &removal, |cell| {
        cell.send("S11");
        cell.until("TubeA");
        cell.set_plant("JamCart", 1);
        drift(cell, "LoadArm", 0..300);
        cell.set_plant("JamCart", 0);
    });
}

#[test]
fn the_crane_does_not_drive_with_its_fork_out() {
    let removal = [("crane.ld", "[JogDrive]} [ForkCentred]", "[JogDrive]}")];
    assert_prevents("CraneMovedWithForkOut", &removal, |cell| {
        cell.start_crane(0, 12, 0x02);
        cell.until_plant("CraneAtLevel = 2");
        // The fork slides while the hoist is caught at a level, where there is room for it.
        cell.set_plant("JamHoist", 1);
        drift(cell, "Fork", 0..300);
        cell.set_plant("JamHoist", 0);
    });
}

#[test]
fn the_crane_does_not_store_where_its_photo_eye_sees_a_tote() {
    let removal =
        [("crane.ld", "| [Reaching] [Stores] [ToteSeen] (CraneTrip := UnexpectedTote)", "")];
    assert_prevents("TwoLoadsInOnePlace", &removal, |cell| {
        cell.set_plant("Slots[1,1,1]", 99);
        cell.ask("P1001 SE");
    });
}

#[test]
fn a_tote_is_not_pushed_onto_a_loaded_cart() {
    let removal = [("track.ld", "[C5] [ToteOnCart] (TrackRefusal := CartOccupied)\n    |", "")];
    assert_prevents("TwoLoadsInOnePlace", &removal, |cell| {
        cell.ask("P1001 TAC P1001 TAC");
    });
}

#[test]
fn a_tote_is_not_pushed_from_a_table_that_has_turned_away() {
    let removal = [("transfer.ld", "[TableAtCart] [AtTransfer]", "[AtTransfer]")];
    assert_prevents("LoadPushedAtNothing", &removal, |cell| {
        cell.prepare("P1001");
        cell.send("TAC");
        cell.until("UnloadArmOut");
        cell.set_plant("Table.Position", 400);
    });
}

#[test]
fn the_two_arms_are_not_out_together() {
    let removal = [("transfer.ld", "[Unloading] [LoadArmHome]", "[Unloading]")];
    assert_prevents("ArmsCollided", &removal, |cell| {
        cell.prepare("P1001");
        cell.send("TAC");
        cell.until("UnloadArmOut");
        drift(cell, "LoadArm", 0..300);
    });
}

#[test]
fn the_table_does_not_turn_with_an_arm_out() {
    let removal = [("transfer.ld", "[UnloadArmHome] [/ForkOverTable]", "[/ForkOverTable]")];
    assert_prevents("TableTurnedWithArmOut", &removal, |cell| {
        cell.prepare("P1001");
        cell.send("TAC");
        cell.until("TurnToCart");
        drift(cell, "UnloadArm", 0..300);
    });
}

#[test]
fn the_table_does_not_turn_with_the_fork_over_it() {
    let removal = [("transfer.ld", " [/ForkOverTable] (MayTurn)", " (MayTurn)")];
    assert_prevents("TableTurnedWithForkIn", &removal, |cell| {
        cell.prepare("P1001");
        cell.send("TAC");
        cell.until("TurnToCart");
        drift(cell, "Fork", 0..300);
    });
}
