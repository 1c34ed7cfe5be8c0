//! The manual's pages, as GitHub reads them.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

pub(crate) const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Default)]
pub(crate) struct Page {
    /// Its path in the repository.
    pub(crate) name: String,
    pub(crate) anchors: Vec<String>,
    pub(crate) links: Vec<String>,
    /// What stands between backticks.
    pub(crate) spans: Vec<String>,
    /// Each fenced block's language and text.
    pub(crate) blocks: Vec<(String, String)>,
}

impl Page {
    pub(crate) fn read(name: &str) -> Self {
        let markdown = fs::read_to_string(Path::new(ROOT).join(name)).unwrap();
        let mut page = Self { name: name.into(), ..Self::default() };
        let (mut text, mut language) = (String::new(), String::new());
        for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))) => {
                    (text, language) = (String::new(), name.into_string());
                }
                Event::End(TagEnd::CodeBlock) => page.blocks.push((language.clone(), text.clone())),
                Event::Text(more) => text += &more,
                Event::Code(code) => {
                    text += &code;
                    page.spans.push(code.into_string());
                }
                _ => {}
            }
        }
        page
    }

    /// The README, the pages under `docs/`, and those of the cells.
    pub(crate) fn all() -> Vec<Self> {
        let inside = |folder| fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
        let docs = inside("docs").map(|it| it.unwrap().path());
        let cells = inside("configs").map(|it| it.unwrap().path().join("README.md"));
        let paths = docs.chain(cells).chain([PathBuf::from(ROOT).join("README.md")]);
        let pages = paths.filter(|path| path.extension().is_some_and(|it| it == "md"));
        pages.map(|path| Self::read(path.strip_prefix(ROOT).unwrap().to_str().unwrap())).collect()
    }

    /// Its blocks in one language.
    pub(crate) fn written_in(&self, language: &str) -> Vec<&str> {
        self.blocks.iter().filter(|it| it.0 == language).map(|it| it.1.as_str()).collect()
    }
}

fn anchor(heading: &str) -> String {
    let kept = heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
    kept.to_lowercase().replace(' ', "-")
}
