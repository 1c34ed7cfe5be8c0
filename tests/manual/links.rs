use std::path::Path;

use crate::page::{Page, ROOT};

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let here = Path::new(ROOT).join(&page.name);
            let target = if file.is_empty() { here } else { here.parent().unwrap().join(file) };
            let anchors = || Page::read(target.to_str().unwrap()).anchors;
            if !target.exists() || !anchor.is_empty() && !anchors().contains(&anchor.into()) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// `takt new --from` copies a cell's folder, and nothing beside it.
#[test]
fn no_link_leads_out_of_an_example_cell() {
    let pages: Vec<_> =
        Page::all().into_iter().filter(|it| it.name.starts_with("configs")).collect();
    assert!(!pages.is_empty());
    for page in pages {
        assert!(page.links.iter().all(|link| !link.starts_with("..")), "{}", page.name);
    }
}

#[test]
fn the_readme_links_to_every_page() {
    let mut unlisted: Vec<_> = Page::all().into_iter().map(|page| page.name).collect();
    let links = Page::read("README.md").links;
    unlisted.retain(|name| !links.contains(name));
    assert_eq!(unlisted, ["README.md"]);
}
