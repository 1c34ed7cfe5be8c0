//! Ladder bodies.

use super::scope::Generator;
use super::types::BOOL;

impl Generator {
    pub(crate) fn rungs(&mut self, count: usize) -> String {
        let rung = |_| {
            let (title, length) = (self.pick(&["", "\"A title\" "]), self.rng.usize(..4));
            format!("RUNG {title}{} {}\n", self.series(length, 2), self.output())
        };
        (0..count).map(rung).collect()
    }

    fn series(&mut self, length: usize, depth: u32) -> String {
        (0..length).map(|_| self.element(depth)).collect::<Vec<_>>().join(" ")
    }

    fn element(&mut self, depth: u32) -> String {
        match self.rng.u8(..10) {
            0 | 1 if depth > 0 => {
                let lengths: Vec<_> = (0..self.rng.u8(1..4)).map(|_| self.rng.usize(..3)).collect();
                let branches: Vec<_> =
                    lengths.iter().map(|&length| self.series(length, depth - 1)).collect();
                format!("{{{}}}", branches.join(" | "))
            }
            2 => self.output(),
            3 => self.call(true).unwrap_or_default(),
            _ => {
                let depth = self.pick(&[0, 0, 0, 1, 2]);
                format!("[{}{}]", self.sense(), self.expression(BOOL, depth))
            }
        }
    }

    fn output(&mut self) -> String {
        match self.rng.u8(..6) {
            0 | 1 => format!("({})", self.assignment()),
            2 => format!("({} {})", self.pick(&["S", "R"]), self.coil()),
            3 if self.one_in(4) => format!("({})", self.overwrite().join(") (")),
            _ => format!("({}{})", self.sense(), self.coil()),
        }
    }

    fn sense(&mut self) -> &'static str {
        let senses = ["", "", "", "/", "/", "P ", "N "];
        self.pick(if self.scope.is_function { &senses[..5] } else { &senses })
    }
}
