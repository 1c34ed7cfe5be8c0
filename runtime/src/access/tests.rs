use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::thread;

use tempfile::{TempDir, tempdir};

use super::{Denial, Gate, Role, TokenFile, conceal};

fn folder() -> (TempDir, TokenFile) {
    let folder = tempdir().unwrap();
    let file = TokenFile::in_folder(folder.path());
    (folder, file)
}

fn gate(folder: &Path) -> Gate {
    Gate::new(Some(folder), Default::default())
}

fn role(gate: &Gate, token: Option<&str>) -> Result<Role, Denial> {
    gate.admit(token).map(|pass| pass.role())
}

#[test]
fn the_first_format_is_still_read() {
    let gate = gate(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/formats/tokens-1"));
    assert_eq!(role(&gate, Some(&format!("takt_{:064}", 0))), Ok(Role::Operator));
}

#[test]
fn the_file_is_private_and_what_it_holds_is_no_token() {
    let (folder, file) = folder();
    let token = file.add("panel", Role::Viewer).unwrap();
    assert!(!fs::read_to_string(file.path()).unwrap().contains(&token[5..]));
    assert_eq!(fs::metadata(file.path()).unwrap().permissions().mode() & 0o777, 0o600);
    let hash = &file.read().unwrap().unwrap()[0].sha256;
    assert_eq!(role(&gate(folder.path()), Some(hash)), Err(Denial::UnknownToken));
}

#[test]
fn the_first_token_shuts_out_those_without_and_revoking_the_last_opens_nothing() {
    let (folder, file) = folder();
    let running = gate(folder.path());
    let anyone = running.admit(None).unwrap();
    let token = file.add("panel", Role::Viewer).unwrap();
    assert_eq!(running.check(&anyone), Err(Denial::NoToken));
    let pass = running.admit(Some(&token)).unwrap();
    assert_eq!(file.revoke("PANEL"), Ok(0));
    assert_eq!(running.check(&pass), Err(Denial::UnknownToken));
    assert_eq!(role(&gate(folder.path()), None), Err(Denial::NoToken));
    file.add("panel", Role::Viewer).unwrap();
    assert_eq!(running.check(&pass), Err(Denial::UnknownToken));
}

#[test]
fn a_file_that_is_cut_short_or_damaged_lets_nobody_in_and_is_not_overwritten() {
    let (folder, file) = folder();
    let token = file.add("panel", Role::Viewer).unwrap();
    let (running, good) = (gate(folder.path()), fs::read_to_string(file.path()).unwrap());
    let cut = (0..good.len() - 1).map(|length| good[..length].to_owned());
    let edits = [("viewer", "root"), ("\"format\": 1", "\"format\": 2"), ("panel", "a\\nb")];
    for bad in cut.chain(edits.map(|(from, to)| good.replace(from, to))) {
        fs::write(file.path(), &bad).unwrap();
        for gate in [&running, &gate(folder.path())] {
            assert_eq!(
                [None, Some(&*token)].map(|it| role(gate, it)),
                [Err(Denial::Unreadable); 2]
            );
        }
        assert!(file.add("other", Role::Viewer).unwrap_err().contains("tokens.json"), "{bad}");
    }
    fs::write(file.path(), format!("\u{feff}{}", good.replace('\n', "\r\n"))).unwrap();
    assert_eq!(role(&running, Some(&token)), Ok(Role::Viewer));
}

#[test]
fn a_file_that_vanishes_or_a_link_to_nowhere_lets_nobody_in() {
    let (folder, file) = folder();
    file.add("panel", Role::Viewer).unwrap();
    let running = gate(folder.path());
    fs::remove_file(file.path()).unwrap();
    assert_eq!(role(&running, None), Err(Denial::Unreadable));
    symlink("unmounted/tokens.json", file.path()).unwrap();
    assert_eq!(role(&gate(folder.path()), None), Err(Denial::Unreadable));
}

#[test]
fn a_state_folder_that_fails_locks_nobody_out_where_there_were_no_tokens() {
    let folder = tempdir().unwrap();
    let state = folder.path().join("state");
    let running = gate(&state);
    fs::write(&state, "no longer a folder").unwrap();
    assert_eq!(role(&running, None), Ok(Role::Engineer));
}

#[test]
fn tokens_added_at_the_same_time_are_all_kept() {
    let (_folder, file) = folder();
    thread::scope(|scope| {
        for name in ["a", "b", "c", "d", "e", "f"] {
            scope.spawn(|| file.add(name, Role::Viewer).unwrap());
        }
    });
    assert_eq!(file.read().unwrap().unwrap().len(), 6);
}

#[test]
fn a_name_is_plain_and_unique_and_a_token_given_for_one_is_not_repeated() {
    let (_folder, file) = folder();
    let token = file.add("Prüfstand-2", Role::Viewer).unwrap();
    for name in ["", "a b", "a\n", "-a", "=a", &"x".repeat(65), "prüfstand-2", &token] {
        assert!(!file.add(name, Role::Viewer).unwrap_err().contains(&token));
    }
    assert!(!file.revoke(&token).unwrap_err().contains(&token));
}

#[test]
fn tokens_are_starred_out_and_other_text_is_left() {
    assert_eq!(conceal("é takt_face takt_0123456789abcdef!"), "é takt_face takt_****************!");
}
