//! The address flags that a client accepts but does not use, so that a script can give `run` and
//! its clients the same ones.

use takt_runtime::Listen;

use crate::failure::{Result, note};

/// Call it when the flag `used` is missing, before going to its default. Whoever names a PLC by
/// one of the `others` alone may well mean another than the default's.
pub(crate) fn check(used: &str, others: [(&str, Option<Listen>); 2]) -> Result {
    for (flag, listen) in others {
        let Some(Listen::On(address)) = listen else { continue };
        let why = format!("this command finds the PLC by --{used}, and not by --{flag}");
        if !(address.ip().is_loopback() || address.ip().is_unspecified()) {
            return Err(format!("{why}; give --{used} ADDR for the PLC at {}", address.ip()).into());
        }
        note(format_args!("warning: {why}"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::check;
    use crate::failure::Failure;

    #[test]
    fn another_machine_named_by_the_wrong_flag_is_not_taken_for_this_one() {
        let given =
            |address: &str| check("http", [("commands", address.parse().ok()), ("modbus", None)]);
        assert!(["off", "7011", "0.0.0.0:7010"].into_iter().all(|it| given(it).is_ok()));
        let Err(Failure::Message(why)) = given("192.0.2.7:7010") else { unreachable!() };
        assert!(why.ends_with("give --http ADDR for the PLC at 192.0.2.7"), "{why}");
    }
}
