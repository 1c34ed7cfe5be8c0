//! `takt cell report`, on the records of a real run.

use crate::common::{Process, takt};
use crate::simulate::{column, press};

#[test]
fn a_real_run_reports_what_its_simulation_foretold() {
    let folder = press();
    let (project, records) = (folder.path(""), folder.path("records"));
    let cell = |verb, rest: &[&str]| {
        takt(&[&["cell", verb, &project, "--records", &records], rest].concat())
    };
    cell("report", &[]).fails(1, &["records"]);

    let plc = Process::serve(&["run", &project, "--sim", "--speed", "100"]);
    cell("make", &["pin", "2"]).success();
    cell("run", &["--until-idle", "--commands", &plc.address("commands").to_string()]).success();

    let compared =
        [("messages", "request"), ("messages", "bar code"), ("parts", "good"), ("orders", "state")];
    for (table, name) in compared {
        let foretold = takt(&["cell", "simulate", &project, "make pin 2", "--csv", table]);
        let real = cell("report", &["--csv", table, "--since", "1h"]);
        assert_eq!(column(real.success(), name), column(foretold.success(), name), "{name}");
    }
    let sent = column(cell("report", &["--csv", "messages"]).success(), "sent");
    let before_the_second = cell("report", &["--csv", "messages", "--until", &sent[1]]);
    assert_eq!(column(before_the_second.success(), "sent"), sent[..1]);
    cell("report", &["--since", "1h", "--until", "2h"]).fails(1, &["earlier than --until"]);
}
