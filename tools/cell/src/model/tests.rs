//! Loading `cell.toml`, and each way in which it can be wrong.

use takt_ladder::Sources;

use super::{Model, Numbers};
use crate::dispatch::Outcome;

/// Two machines in a line with a store at each end, and a third that can stand in for the second.
pub(crate) const LINE: &str = r#"[cell]
start = "raw"
finish = "done"
scrap = "bin"

[values]
side = 7

[places]
raw = {}
saw = {}
mill = {}
spare = {}
done = {}
bin = {}

[[move]]
from = ["raw", "saw", "mill", "spare"]
to = ["saw", "mill", "spare", "done", "bin"]
steps = [{ send = "{from}>{to}", ok = "OK" }]

[operations]
saw = { at = "saw", steps = [{ send = "SAW{part:3}", ok = ["OK", "OK{side}"] }] }
mill = { at = "mill", steps = [{ send = "MILL{side}", ok = "OK", scrap = "BAD" }] }
spare = { at = "spare", steps = [{ send = "SPARE", ok = "OK" }] }

[parts]
pin = { number = 1, routing = ["saw", "mill"] }
nip = { number = 2, routing = ["mill", "saw"] }
any = { number = 3, routing = ["saw", ["mill", "spare"]] }
"#;

/// A rack that knows its stock, one turntable and one cart.
pub(crate) const RACK: &str = r#"[cell]
start = "rack"
park = "rack"
ship = "dock"
codes = [501, 999]
stock = { send = "HAVE{part}", ok = "OK", missing = "NONE" }

[places]
rack = {}
dock = {}
table = {}
cart = {}

[[move]]
from = "rack"
to = "table"
load = "raw"
steps = [{ send = "GET{part}", ok = ["OK", "R{found}"], missing = "NONE" }]

[[move]]
from = "rack"
to = ["table", "dock"]
load = ["unfinished", "finished"]
steps = [{ send = "{code}>{to}", ok = "OK", missing = "NONE" }]

[[move]]
from = ["table", "cart"]
to = ["table", "cart"]
steps = [{ send = ">{to}", ok = "OK" }]

[[move]]
from = "table"
to = "rack"
load = "empty"
steps = [{ send = "EMPTY", ok = "OK" }]

[[move]]
from = "table"
to = "rack"
load = ["unfinished", "finished"]
steps = [{ send = "PUT{part}-{code}", ok = "OK" }]

[operations]
join = { at = "cart", steps = [{ send = "JOIN", ok = "OK" }], deliver = [{ send = "LEAVE{part}", ok = "OK" }] }
test = { at = "cart", steps = [{ send = "TEST", ok = "OK" }] }

[parts]
1 = {}
2 = {}
10 = { components = ["1", "2"], routing = ["join", "test"] }
20 = { components = ["10", "1"], routing = ["join"] }
"#;

/// The model, or each error's code, line and summary. The PLC lacks every command with `XX` or `1000`.
pub(crate) fn parse(text: &str) -> Result<Model, Vec<(&'static str, usize, String)>> {
    let (mut sources, mut problems) = (Sources::default(), Vec::new());
    let accepts = |request: &str| match request.contains("XX") || request.contains("1000") {
        true => Err(format!("unknown command `{request}`")),
        false => Ok(()),
    };
    Model::parse(text, &accepts, &mut sources, &mut problems).ok_or_else(|| {
        let line = |at: usize| text[..at].matches('\n').count() + 1;
        let shown = problems
            .iter()
            .map(|it| (it.code().0, line(it.span().unwrap().range().start), it.summary()));
        shown.collect()
    })
}

/// Checks that replacing `old` by `new` gives just one error, on the first line that has `at`.
#[track_caller]
fn refused(base: &str, (old, new): (&str, &str), code: &str, at: &str, says: &str) {
    assert!(base.contains(old));
    let text = base.replacen(old, new, 1);
    let line = text.lines().position(|it| it.contains(at)).unwrap() + 1;
    let errors = parse(&text).unwrap_err();
    assert!(
        matches!(&errors[..], [it] if (it.0, it.1) == (code, line) && it.2.contains(says)),
        "{errors:?}"
    );
}

#[test]
fn unreachable_place_is_refused_at_its_line() {
    let edit = (r#"to = ["saw", "mill", "spare","#, r#"to = ["saw", "mill","#);
    refused(LINE, edit, "T0502", "spare = {}", "`spare` is unreachable");
}

#[test]
fn dead_end_is_refused_at_the_routing_that_uses_it() {
    let edit = (r#""mill", "spare"]"#, r#""mill"]"#);
    refused(LINE, edit, "T0502", "any =", "`finished` loads from `spare` to `done`");
}

#[test]
fn empty_carrier_and_parked_part_each_need_a_way() {
    let text = RACK.replace("20 =", "# 20 =");
    refused(&text, (r#"load = "empty""#, r#"load = "scrap""#), "T0502", "10 =", "`empty` loads");
    let edit = (r#"load = ["unfinished", "finished"]"#, r#"load = "finished""#);
    refused(&text, edit, "T0502", "10 =", "`unfinished` loads from `rack` to `cart`");
}

#[test]
fn circular_bill_of_materials_is_spelt_out() {
    refused(
        RACK,
        (r#"["1", "2"]"#, r#"["1", "20"]"#),
        "T0503",
        "20 =",
        "`10` needs `20` needs `10`",
    );
    refused(RACK, (r#"["1", "2"]"#, r#"["10"]"#), "T0503", "10 =", "`10` needs `10`");
}

#[test]
fn command_that_the_plc_lacks_is_found_for_any_pair_part_or_bar_code() {
    refused(LINE, ("SPARE", "XX"), "T0504", "XX", "unknown command `XX`");
    refused(LINE, ("bin = {}", r#"bin = { code = "XX" }"#), "T0504", "{from}>{to}", ">XX");
    refused(LINE, ("number = 3", "number = 1000"), "T0504", "SAW{", "SAW1000");
    let one_use = RACK.replace("-{code}", "");
    refused(&one_use, ("999", "1000"), "T0504", "{code}>", "1000>");
}

#[test]
fn names_that_do_not_exist_are_refused() {
    refused(LINE, (r#"at = "saw""#, r#"at = "sow""#), "T0501", "sow", "no place");
    refused(LINE, (r#"["mill", "saw"]"#, r#"["mil"]"#), "T0501", "nip", "no operation");
    refused(RACK, (r#"["1", "2"]"#, r#"["3"]"#), "T0501", "10 =", "no part");
}

#[test]
fn malformed_messages_are_refused() {
    for (send, says) in [
        ("SPARE{", "no partner"),
        ("é}", "no partner"),
        ("{sied}", "means nothing"),
        ("{found}", "means nothing"),
        ("{to}", "means nothing"),
        ("{code:0}", "width"),
    ] {
        refused(LINE, ("SPARE", send), "T0505", "spare = { at", says);
    }
    refused(LINE, ("SPARE", "A\\nB"), "T0306", "spare = { at", "one line");
    for code in ["\"A\\nB\"", "\"\""] {
        refused(
            LINE,
            ("bin = {}", &format!("bin = {{ code = {code} }}")),
            "T0306",
            "bin = {",
            "one line",
        );
    }
    refused(LINE, ("SPARE", "!reset"), "T0306", "spare = { at", "`!`");
}

#[test]
fn settings_that_contradict_each_other_are_refused() {
    refused(LINE, ("scrap = \"bin\"\n", ""), "T0304", "BAD", "nowhere to go");
    refused(LINE, ("raw = {}", "raw = { capacity = 3 }"), "T0310", "raw = {", "is a store");
    refused(LINE, ("[[move]]", "[[move]]\nhold = \"saw\""), "T0310", "[[move]]", "loads stop at");
    refused(LINE, ("number = 2", "number = 1"), "T0310", "nip", "number that is taken");
    refused(LINE, ("number = 2, ", ""), "T0304", "nip", "needs a `number`");
    refused(LINE, (r#"scrap = "BAD""#, r#"scrap = "OK""#), "T0310", "MILL", "also the step's `ok`");
    refused(LINE, (r#"ok = "OK" }]"#, r#"ok = "OK", free = "saw" }]"#), "T0306", "free", "neither");
    refused(
        LINE,
        ("number = 2,", r#"number = 2, components = ["pin"],"#),
        "T0502",
        "nip",
        "fetched from",
    );
}

#[test]
fn bill_of_materials_that_explodes_is_refused() {
    let level = |n: u32| {
        format!("{n} = {{ components = [\"{0}\", \"{0}\"], routing = [\"join\"] }}\n", n - 1)
    };
    let text = RACK.to_owned() + &(21..=90).map(level).collect::<String>();
    assert!(
        matches!(&parse(&text).unwrap_err()[..], [it] if it.2.contains("more than 1000 pieces"))
    );
}

#[test]
fn reply_must_have_the_whole_form_and_gives_its_numbers() {
    let model = parse(&LINE.replace("OK{side}", "P{part:3}{side}9{{{found:2}}}")).unwrap();
    let numbers = Numbers { part: 1, code: 5, found: 0, values: vec![7] };
    let judge = |reply| model.operations[0].steps[0].judge(reply, &numbers);
    let told = Numbers { found: 4, values: vec![39], ..numbers.clone() };
    assert_eq!(judge("P001399{04}"), Some((Outcome::Good, told)));
    for reply in ["P002399{04}", "P0019{04}", "P001399{4}", "P001399{04} ", "OKAY", "ok", ""] {
        assert_eq!(judge(reply), None, "{reply}");
    }
}

#[test]
fn no_cut_of_a_good_file_panics() {
    for text in [LINE, RACK] {
        let lines: Vec<_> = text.lines().collect();
        let without = |n| [&lines[..n], &lines[n + 1..]].concat().join("\n");
        assert!((0..lines.len()).filter(|&n| parse(&without(n)).is_err()).count() > 15);
    }
}
