//! A report as JUnit XML, which CI servers show.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::report::{Outcome, Report};

impl Report {
    /// Writes a `testsuite` for each file, under the name of `project`.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_junit(&self, project: &str, out: impl Write) -> io::Result<()> {
        let mut xml = Writer::new_with_indent(out, b' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        group(&mut xml, "testsuites", project, &self.outcomes, |xml| {
            self.outcomes.chunk_by(|a, b| a.file == b.file).try_for_each(|outcomes| {
                group(xml, "testsuite", &outcomes[0].file, outcomes, |xml| {
                    outcomes.iter().try_for_each(|outcome| case(xml, outcome))
                })
            })
        })?;
        writeln!(xml.get_mut())
    }
}

fn group<W: Write>(
    xml: &mut Writer<W>,
    element: &str,
    name: &str,
    outcomes: &[Outcome],
    content: impl FnOnce(&mut Writer<W>) -> io::Result<()>,
) -> io::Result<()> {
    let failures = outcomes.iter().filter(|it| it.failure.is_some()).count();
    xml.create_element(element)
        .with_attribute(("name", &*legal(name)))
        .with_attribute(("tests", &*outcomes.len().to_string()))
        .with_attribute(("failures", &*failures.to_string()))
        .with_attribute(("errors", "0"))
        .with_attribute(("time", &*seconds(outcomes)))
        .write_inner_content(content)
        .map(drop)
}

fn case<W: Write>(xml: &mut Writer<W>, outcome: &Outcome) -> io::Result<()> {
    let element = xml
        .create_element("testcase")
        .with_attribute(("name", &*legal(&outcome.name)))
        .with_attribute(("classname", &*legal(&outcome.file)))
        .with_attribute(("time", &*seconds(std::slice::from_ref(outcome))));
    let Some(failure) = &outcome.failure else { return element.write_empty().map(drop) };
    let message = format!("expected {}; found {}", failure.expected, failure.found);
    let content = |xml: &mut Writer<W>| {
        xml.create_element("failure")
            .with_attribute(("message", &*legal(&message)))
            .write_text_content(BytesText::new(&legal(&failure.to_string())))
            .map(drop)
    };
    element.write_inner_content(content).map(drop)
}

fn seconds(outcomes: &[Outcome]) -> String {
    format!("{:.3}", outcomes.iter().map(|it| it.elapsed.as_secs_f64()).sum::<f64>())
}

/// XML 1.0 has no way to write these characters, even escaped.
fn legal(text: &str) -> String {
    let banned = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(banned, "\u{fffd}")
}
