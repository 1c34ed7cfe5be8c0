use std::time::Instant;

use serde_json::{Value, json};
use takt_ladder::{FileId, Options, Program, Sources, compile};

use super::{Binder, Mimic, Picture, Problems, xml};

const LOGIC: &str = "
    TYPE Colour : (Red, Blue); END_TYPE
    VAR_GLOBAL
        Motor : BOOL := TRUE; Zero : INT; Level : REAL := 2.345; Paint : Colour := Blue;
        Note : STRING := '<b>'; Bins : ARRAY[1..2, 1..2] OF INT := [11, 12, 21, 22];
    END_VAR
    VAR_GLOBAL CONSTANT Rows : INT := 2; END_VAR
    PROGRAM Main Zero := 0; END_PROGRAM";
const PLANT: &str = "VAR_GLOBAL Offset : DINT := 70; END_VAR PROGRAM Main Offset := 1; END_PROGRAM";

fn program(text: &str) -> Program {
    let mut sources = Sources::default();
    let file = sources.add("main.st", text);
    compile(&sources, &[file], &Options::default(), &mut Vec::new()).unwrap()
}

fn read(text: &str) -> Mimic {
    let (logic, plant) = (program(LOGIC), program(PLANT));
    let (mimic, warnings) =
        Mimic::new(Ok(text.into()), &logic, Some(&plant), &mut Sources::default());
    assert!(warnings.iter().all(|it| !it.is_error()));
    mimic
}

fn around(inside: &str) -> Mimic {
    let names = r#"xmlns="http://www.w3.org/2000/svg" xmlns:l="http://www.w3.org/1999/xlink""#;
    read(&format!("<svg {names}>\n{inside}</svg>"))
}

fn children(mimic: &Mimic) -> Value {
    json!(mimic.picture)["root"]["children"].clone()
}

fn values(mimic: &Mimic, simulated: bool) -> Value {
    let plant = simulated.then(|| program(PLANT).memory());
    json!(mimic.live.values(&program(LOGIC).memory(), plant.as_ref()))["values"].clone()
}

#[test]
fn each_kind_of_binding_gives_its_kind_of_value() {
    let mimic = around(
        r#"<g data-show="Motor" data-class-on="NOT Motor" data-class="Paint" data-x="Bins[2, 1]"/>
        <text data-text="Level" data-decimals="1"/><text data-text="Note"/>
        <g data-y="10 / Zero" data-plant-y="plant.Offset + Bins[1, 1]"/>"#,
    );
    assert_eq!(mimic.problems, [""; 0]);
    assert_eq!(values(&mimic, true), json!([true, false, "Blue", 21.0, "2.3", "<b>", null, 81.0]));
    assert_eq!(values(&mimic, false)[7], Value::Null);
}

#[test]
fn repeats_nest_and_what_reads_no_tag_is_not_sent_again_and_again() {
    let mimic = around(
        r#"<g data-repeat="Row := 1 TO Rows" data-y="Row * 10">
        <text data-repeat="Bin := Row to 2" data-text="Bins[Row, Bin]"/></g>"#,
    );
    assert_eq!(values(&mimic, false), json!(["11", "12", "22"]));
    assert_eq!(children(&mimic)[1]["bindings"], json!([{"kind": "y", "value": 20.0}]));
}

#[test]
fn a_plant_binding_is_no_mistake_where_the_plant_was_not_deployed() {
    let text = r#"<svg><g data-plant-x="plant.Offset"/></svg>"#;
    let (mimic, _) = Mimic::new(Ok(text.into()), &program(LOGIC), None, &mut Sources::default());
    assert_eq!((children(&mimic), mimic.problems), (json!([{"name": "g"}]), Vec::new()));
}

#[test]
fn a_wrong_binding_is_named_once_with_its_line_and_the_rest_is_shown() {
    for (attributes, words) in [
        (r#"data-show="Moter""#, "did you mean `Motor`?"),
        (r#"data-show="Level""#, "BOOL"),
        (r#"data-x="Paint""#, "not a number"),
        (r#"data-x="plant.Offset""#, "only a `data-plant-` binding"),
        (r#"data-text="Bins""#, "a single value"),
        (r#"data-text="""#, "expected"),
        (r#"data-text="Level" data-decimals="many""#, "from 0 to 9"),
        (r#"data-repeat="N := 1 TO 9" data-x="Bins[N, 1]""#, "3"),
        (r#"data-repeat="N := 1 TO Zero""#, "with constants"),
        (r#"data-repeat="N := 1 TO 1001""#, "1 to 1000 copies"),
        (r#"data-pivot="1""#, "two numbers"),
        (r#"data-why="Nobody""#, "Nobody"),
        (r#"data-rotat="1""#, "did you mean `data-rotate`?"),
        (r#"data-fill="Motor""#, "data-class-on"),
    ] {
        let mimic = around(&format!(r#"<g {attributes}/><g data-show="Motor" data-name="L1"/>"#));
        let [problem] = &mimic.problems[..] else { panic!("{attributes}: {:?}", mimic.problems) };
        assert!(problem.starts_with("mimic.svg:2: ") && problem.contains(words), "{problem}");
        assert_eq!(values(&mimic, false).as_array().unwrap().last(), Some(&json!(true)));
    }
}

#[test]
fn nothing_that_runs_or_fetches_reaches_the_page() {
    for inside in [
        "<script>evil()</script>",
        r#"<g onclick="evil()"/>"#,
        r#"<g ONLOAD="evil()"/>"#,
        r#"<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">evil</p></foreignObject>"#,
        r#"<set attributeName="href" to="evil"/>"#,
        r#"<a l:href="javascript:evil()"><rect/></a>"#,
        r#"<use href="evil.svg#a"/>"#,
        r#"<image l:href="/evil.png"/>"#,
        r#"<image href="data:image/svg+xml;base64,evil"/>"#,
        r#"<filter><feImage href="evil"/></filter>"#,
        r#"<rect fill="URL( '/evil' )"/>"#,
        r#"<rect fill="url(#a) url(/evil)"/>"#,
        r#"<rect style="fill: u\72l(/evil)"/>"#,
        r#"<rect style="mask: image-set('/evil' 1x)"/>"#,
        r#"<rect style="mask: url(/**/#/../evil) url(/evil)"/>"#,
        "<style>@import 'evil.css';</style>",
        "<style>@font-face { font-family: evil; src: url(evil) }</style>",
        "<style>:host { font-family: evil }</style>",
        "<style>g { fill: url(evil) }</style>",
    ] {
        let mimic = around(inside);
        let sent = json!(mimic.picture).to_string();
        assert!(sent.contains("svg") && !sent.contains("evil"), "{inside}: {sent}");
        assert!(mimic.problems[0].contains("is left out"), "{inside}");
    }
}

#[test]
fn what_only_draws_is_kept() {
    let mimic = around(
        r##"<style>/* a { } */ @media print { g { fill: red } } .a, g > b { fill: rgb(1, 2, 3) }</style>
        <style data-preview="">.b { fill: red }</style>
        <use l:href="#a" style="position: fixed; Fill: url(&quot;#b&quot;)" transform="skewX (3)"/>
        <image href="data:image/png;base64,AAAA"/>"##,
    );
    let rule = json!({"selector": ".a, g > b", "style": [["fill", "rgb(1, 2, 3)"]]});
    assert_eq!(json!(mimic.picture)["rules"], json!([rule]));
    let attributes = json!({"href": "#a", "transform": "skewX (3)"});
    let copy = json!({"name": "use", "attributes": attributes, "style": [["fill", "url(\"#b\")"]]});
    let image = json!({"name": "image", "attributes": {"href": "data:image/png;base64,AAAA"}});
    assert_eq!(children(&mimic), json!([copy, image]));
}

#[test]
fn a_doctype_and_a_late_declaration_are_passed_over() {
    let mimic = read(
        "\n<?xml version='1.0'?>\n<!DOCTYPE svg PUBLIC 'é'\n 'svg11.dtd'>\n<svg data-x='No'/>",
    );
    assert!(mimic.picture.is_some() && mimic.problems[0].starts_with("mimic.svg:5: "));
}

#[test]
fn a_file_that_cannot_be_shown_says_why() {
    let copy = |n| format!(r##"<g id="g{}"><use href="#g{n}"/><use href="#g{n}"/></g>"##, n + 1);
    let repeat = r#"<g data-repeat="N := 1 TO 1000">"#;
    for (text, words) in [
        (String::new(), "not XML"),
        ("<svg>\n<g></svg>".into(), "at 2:4"),
        ("<html/>".into(), "outermost"),
        ("<!DOCTYPE svg [<!ENTITY a 'b'>]><svg/>".into(), "entities"),
        (format!("<svg>{}", "<g>".repeat(100_000)), "nest more than 64"),
        (format!("<svg>{}</svg>", (0..40).map(copy).collect::<String>()), "50000 elements"),
        (r##"<svg><g id="a"><use href="#a"/></g></svg>"##.into(), "copies itself"),
        (format!("<svg>{repeat}{repeat}</g></g></svg>"), "50000 elements"),
    ] {
        let mimic = read(&text);
        assert!(
            mimic.picture.is_none() && mimic.problems[0].contains(words),
            "{:?}",
            mimic.problems
        );
    }
}

#[test]
fn a_flood_of_problems_is_cut_short() {
    let problems = around(&"<script/>".repeat(50)).problems;
    assert_eq!(problems[20..], ["mimic.svg has 30 more problem(s)"]);
}

#[test]
fn bindings_that_take_too_long_to_check_are_given_up() {
    let logic = program(LOGIC);
    let mut binder = Binder::new(&logic, None);
    binder.deadline = Instant::now();
    let mut problems = Problems::new(FileId::default());
    let picture = xml::with_root("<svg/>", |root| Picture::new(root, &mut binder, &mut problems));
    assert!(picture.unwrap().is_err_and(|why| why.contains("more than 10 s")));
}
