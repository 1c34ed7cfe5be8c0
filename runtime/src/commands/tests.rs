use takt_ladder::{Options, Program, Sources, compile};

use super::Commands;

const LOGIC: &str = "
VAR_GLOBAL
    C1, C2, C20, Valve07, Valve512, Ready, Unused : BOOL;
    Count : INT;
    Rack : ARRAY[500..510] OF INT;
    Bank3 : ARRAY[1..2] OF BOOL;
END_VAR
VAR_GLOBAL CONSTANT Fixed : BOOL := TRUE; END_VAR
PROGRAM Main RUNG [C1] (Ready) END_PROGRAM";

/// The program, the commands, and each problem as `code the text it marks: summary`.
pub(crate) fn load(logic: &str, toml: &str) -> (Program, Commands, Vec<String>) {
    let mut sources = Sources::default();
    let files = [sources.add("main.ld", logic)];
    let mut found = Vec::new();
    let program = compile(&sources, &files, &Options::default(), &mut found);
    let program = program.unwrap_or_else(|| panic!("{found:?}"));
    found.clear();
    let file = sources.add("commands.toml", toml);
    let commands = Commands::load(&sources, file, &program, &mut found);
    let problems = found.iter().map(|it| {
        format!("{} {}: {}", it.code().0, sources.slice(it.span().unwrap()), it.summary())
    });
    (program, commands, problems.collect())
}

fn command(request: &str, rest: &str) -> String {
    format!("[[command]]\nname = '{request}'\nrequest = '{request}'\n{rest}\n")
}

fn valid(toml: &str) -> (Program, Commands) {
    let (program, commands, problems) = load(LOGIC, toml);
    assert_eq!(problems, [""; 0]);
    (program, commands)
}

#[track_caller]
fn assert_problems(toml: &str, expected: &[&str]) {
    let problems = load(LOGIC, toml).2;
    let agree = problems.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(agree && problems.len() == expected.len(), "{problems:#?}");
}

fn arguments(pattern: &str, request: &str) -> Option<Vec<i128>> {
    let call = valid(&command(pattern, "")).1.call(request)?;
    Some(call.arguments.constants().iter().map(|(_, number)| *number).collect())
}

#[test]
fn parameters_take_exactly_their_digits() {
    assert_eq!(arguments("SF{p:4}{b:5}{q}", "SF20010000112"), Some(vec![2001, 1, 12]));
    assert_eq!(arguments("X{n}0{m:2}Y", "X123045Y"), Some(vec![123, 45]));
    assert_eq!(arguments("go {a} {b}", "go 1 22"), Some(vec![1, 22]));
    assert_eq!(arguments("{{{a}}}", "{7}"), Some(vec![7]));
    for request in ["P100", "P10011", "P10a1", "P-100", "p1001", "P", "P١٢٣٤", "P10é"] {
        assert_eq!(arguments("P{part:4}", request), None, "{request}");
    }
    assert_eq!(arguments("N{n}", &format!("N{}", "9".repeat(20))), Some(vec![10_i128.pow(20) - 1]));
    assert_eq!(arguments("N{n}", &format!("N{}", "9".repeat(21))), None);
}

#[test]
fn an_unknown_request_is_told_what_is_expected() {
    let toml = [command("S{n:1}", ""), command("SE", ""), command("H", "")].concat();
    let (_, commands) = valid(&toml);
    let why = |request| commands.resolve(request).err().unwrap();
    assert_eq!(why("S12"), "unknown command `S12`; expected S{n:1}, SE");
    assert_eq!(why("\x1b[2J"), "unknown command `\\u{1b}[2J`; expected S{n:1}, SE, H");
    assert_eq!(why("se"), "unknown command `se`; letter case counts: did you mean `SE`?");
    assert!(Commands::default().resolve("S1").err().unwrap().contains("has no commands"));
}

#[test]
fn one_run_reports_every_mistake_at_its_place() {
    let rest = r#"
        unti = "track"
        require = "n > 0 AND Raedy"
        steps = [
          { set = "Count" },
          { reset = "Fixed" },
          { set = "C1", wait = "C2" },
          { pulse = "C1", timeout = "1s" },
          { if = "C1" },
          { },
          { wiat = "C1" },
          { set = "C{m}" },
          { write = { Job.Part = "1" } },
          { wait = "C1", timeout = "0s" },
          { run = "nothing" },
          { write = {} },
        ]
        reply = "R{Cuont:5}"
        error = "E{"
    "#;
    assert_problems(
        &command("S{n:1}", rest),
        &[
            "T0303 unti: unknown key `unti`; did you mean `unit`?",
            "T0102 Raedy: no tag is named `Raedy`; did you mean `Ready`?",
            "T0403 \"Count\": `Count` is INT, not BOOL",
            "T0403 \"Fixed\": `Fixed` is a constant",
            "T0402 { set = \"C1\", wait = \"C2\" }: this step has both `set` and `wait`",
            "T0402 timeout: `timeout` goes with `wait`, not with `pulse`",
            "T0402 { if = \"C1\" }: this `if` has no outcome",
            "T0402 { }: this step does nothing",
            "T0303 wiat: unknown key `wiat`; did you mean `wait`?",
            "T0401 m: the request has no parameter `m`",
            "T0306 Job: a tag with a dot in its name goes in quotes",
            "T0306 \"0s\": a timeout must be longer than zero",
            "T0404 \"nothing\": no sequence is named `nothing`",
            "T0306 {}: `write` needs at least one tag",
            "T0102 Cuont: no tag is named `Cuont`",
            "T0401 {: this `{` is never closed",
        ],
    );
}

#[test]
fn a_request_that_cannot_be_read_one_way_is_refused() {
    assert_problems(&command("S{a}1{b}", ""), &["T0401 b: nothing shows where `b` starts"]);
    assert_problems(&command("S{a:1}{A:1}", ""), &["T0401 A: the request has two parameters"]);
    assert_problems(&command("S{a:0}", ""), &["T0401 {a:0}: a number of digits from 1 to 20"]);
    assert_problems(&command("S{4}", ""), &["T0401 4: `4` is not a name"]);
    assert_problems(&command("@S", ""), &["T0306 '@S': a request cannot start with `@`"]);
    assert_problems(
        &command("S", "reply = \"A\\nB\""),
        &["T0306 \"A\\nB\": `reply` must be one line"],
    );
}

#[test]
fn a_command_that_an_earlier_one_hides_is_refused() {
    let pair = |first, second| [command(first, ""), command(second, "")].concat();
    assert_problems(&pair("S{n}", "S12"), &["T0405 'S12': no request can reach"]);
    assert_problems(&pair("S{n:2}", "S{a:1}{b:1}"), &["T0405 'S{a:1}{b:1}': no request can reach"]);
    assert_problems(&pair("S12", "S{n}"), &[]);
    assert_problems(&pair("S1{n:1}", "S{a:1}{b:1}"), &[]);
    assert_problems(&pair("S{n:1}", "S{n}"), &[]);
}

#[test]
fn a_name_with_holes_must_fit_some_tag() {
    let step = |name: &str| command("V{n}", &format!("steps = [{{ set = '{name}' }}]"));
    let written = |name| valid(&step(name)).1.written.into_keys().collect::<Vec<_>>();
    assert_eq!(written("C{n}"), ["C1", "C2", "C20"]);
    assert_eq!(written("valve{n:2}"), ["Valve07", "Valve512"]);
    assert_eq!(written("Bank{n}[2]"), ["Bank3[2]"]);
    assert_problems(&step("Pump{n}"), &["T0102 'Pump{n}': no tag is named `Pump1`"]);
}

#[test]
fn a_table_after_set_is_pointed_to_write() {
    let problems = load(LOGIC, &command("V", "steps = [{ set = { C1 = true } }]")).2;
    assert!(problems.len() == 1 && problems[0].contains("use `write`"), "{problems:?}");
}

#[test]
fn only_a_number_that_a_parameter_could_mend_is_let_through_at_load() {
    let (_, commands) = valid(&command("R{n}", "steps = [{ wait = 'Rack[n] > 0' }]"));
    assert!(commands.plan(&commands.call("R505").unwrap()).is_ok());
    assert!(commands.plan(&commands.call("R511").unwrap()).err().unwrap().contains("511"));
    assert_problems(&command("R{n}", "steps = [{ wait = 'Rack[511] > 0' }]"), &["T0203 511"]);
}

#[test]
fn every_word_that_any_request_reads_is_watched_and_no_other() {
    let rest =
        "require = 'n <> 512 OR Ready'\nsteps = [{ wait = 'Valve{n}' }]\nreply = '{Rack[500]}'";
    let (program, commands) = valid(&command("V{n}", rest));
    let words = |name| program.tag(name).unwrap().words();
    for name in ["Ready", "Valve512", "Rack[500]"] {
        assert!(words(name).all(|word| commands.watched().contains(&word)), "{name}");
    }
    let (program, commands) = valid(&command("W", "steps = [{ wait = 'Ready' }]"));
    assert_eq!(commands.watched(), program.tag("Ready").unwrap().words().collect::<Vec<_>>());
}

#[test]
fn a_sequence_that_never_ends_is_refused() {
    let user = command("A", "steps = [{ run = 's0' }]");
    let circle = "[sequences]\ns0 = [{ run = 's1' }]\ns1 = [{ run = 's0' }]\n";
    assert_problems(&format!("{circle}{user}"), &["T0404 's0': the sequence `s0` runs itself"]);
    let doubling =
        (0..60).map(|n| format!("s{n} = [{{ run = 's{0}' }}, {{ run = 's{0}' }}]\n", n + 1));
    let toml = format!("[sequences]\ns60 = []\n{}{user}", doubling.collect::<String>());
    assert_problems(&toml, &["T0404 steps: this command has more than 1000 steps"]);
}

#[test]
fn a_mistake_in_a_shared_sequence_is_reported_once() {
    let users = ["A", "B"].map(|request| command(request, "steps = [{ run = 's' }]")).concat();
    assert_problems(&format!("[sequences]\ns = [{{ wait = 'Gone' }}]\n{users}"), &["T0102 Gone"]);
}

#[test]
fn a_shorthand_must_stand_for_commands() {
    let shorthand =
        "[[shorthand]]\nname = 'r'\nletters = { a = 'A', bb = 'A', c = 'C' }\nfirst = 'ax'";
    assert_problems(
        &(command("A", "") + shorthand),
        &["T0406 bb: each of", "T0406 'C': unknown command `C`", "T0406 x: `x` is not one of"],
    );
}

const SPELLED: &str = "
FUNCTION_BLOCK Feeder VAR_EXTERNAL Rack : ARRAY[1..3, 1..3] OF BOOL; END_VAR END_FUNCTION_BLOCK
VAR_GLOBAL
    Row : ARRAY[1..2] OF WORD; Rack : ARRAY[1..3, 1..3] OF BOOL; Below : ARRAY[-3..-1] OF BOOL;
    Go AT %MX1.1 : BOOL;
END_VAR
PROGRAM Main
VAR_EXTERNAL Rack : ARRAY[1..3, 1..3] OF BOOL; END_VAR
VAR Feed : Feeder; Own : ARRAY[10..23] OF BOOL; END_VAR
END_PROGRAM";

fn setting(name: &str) -> Commands {
    let toml = command("S{a:1}{b:1}", &format!("steps = [{{ set = '{name}' }}]"));
    let (_, commands, problems) = load(SPELLED, &toml);
    assert_eq!(problems, [""; 0], "{name}");
    commands
}

#[test]
fn the_targets_are_what_the_requests_write_however_the_name_is_spelled() {
    for name in [
        "Row[{a}].{b:2}",
        "Row[0{a}] . 0{b}",
        "Row[{a:3}].1{b}",
        "Main.Rack[{a},{b}]",
        "feed.rack[{a}, {b}]",
        "Main.Feed.Rack[MAX({a}, 1), {b} + 1]",
        "Own[{a}{b}]",
        "Below[-{a}]",
        "%M{a}.{b}",
        "%mx{a:2}.{b:2}",
    ] {
        let commands = setting(name);
        let mut written = std::collections::BTreeSet::new();
        for number in 0..100 {
            let call = commands.call(&format!("S{number:02}")).unwrap();
            let mut binder = super::Binder::new(&call);
            binder.plan();
            assert_eq!(commands.plan(&call).is_ok(), binder.problems.is_empty(), "{name} {number}");
            written.extend(binder.written.iter().map(|tag| tag.name().to_owned()));
        }
        assert!(!written.is_empty(), "{name}");
        assert_eq!(
            written,
            commands.targets().iter().map(|it| it.name().into()).collect(),
            "{name}"
        );
    }
}

#[test]
fn a_write_that_is_not_among_the_targets_is_refused() {
    let commands = setting("Rack(* the high one *)[{a}, {b}]");
    let why = commands.plan(&commands.call("S23").unwrap()).err().unwrap();
    assert!(why.starts_with("it would write `Rack[2,3]`, which takt did not foresee"), "{why}");
}

#[test]
fn a_command_from_before_a_reload_still_writes_its_tags() {
    let (program, commands) = valid(&command("V{n}", "steps = [{ set = 'C{n}' }]"));
    let call = commands.call("V2").unwrap().rebound(&program);
    assert!(Commands::default().plan(&call).is_ok());
}
