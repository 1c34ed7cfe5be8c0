//! Collects a picture's warnings: one for each place however often it repeats, and not too many.

use std::collections::HashSet;
use std::ops::Range;

use takt_ladder::{Code, Diagnostic, FileId, Span};

use super::FILE;
use crate::codes;

const MOST: usize = 20;

pub(super) struct Problems {
    file: FileId,
    places: HashSet<Range<usize>>,
    found: Vec<Diagnostic>,
}

impl Problems {
    pub(super) fn new(file: FileId) -> Self {
        Self { file, places: HashSet::new(), found: Vec::new() }
    }

    pub(super) fn left_out(&mut self, at: Range<usize>, what: &str, why: &str) {
        self.add(codes::LEFT_OUT, at, format!("{what} is left out of the mimic: {why}"));
    }

    pub(super) fn unbound(&mut self, at: Range<usize>, why: String) {
        self.add(codes::BAD_BINDING, at, why);
    }

    fn add(&mut self, code: Code, at: Range<usize>, message: String) {
        if self.places.insert(at.clone()) && self.found.len() < MOST {
            self.found.push(Diagnostic::new(code, Span::new(self.file, at), message));
        }
    }

    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        let more = self.places.len() - self.found.len();
        if more > 0 {
            let message = format!("{FILE} has {more} more problem(s)");
            self.found.push(Diagnostic::unplaced(codes::LEFT_OUT, message));
        }
        self.found
    }
}
