//! One way through the code: the conditions that lead along it, and what it has written.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use takt_reach::{Circuit, Lit};

use super::word::Arithmetic;

pub(super) type Byte = [Lit; 8];

const PAGE: u32 = 32;
type Page = [Option<Byte>; PAGE as usize];

/// A clone shares the pages that neither side goes on to write, which makes a branch cheap.
#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    /// The scan comes this way when all of these are on.
    pub(super) path: Vec<Lit>,
    pages: BTreeMap<u32, Arc<Page>>,
}

impl Flow {
    pub(super) fn get(&self, at: u32) -> Option<Byte> {
        self.pages.get(&(at / PAGE))?[(at % PAGE) as usize]
    }

    pub(super) fn set(&mut self, at: u32, byte: Byte) {
        Arc::make_mut(self.pages.entry(at / PAGE).or_default())[(at % PAGE) as usize] = Some(byte);
    }

    /// As at the start of a routine, which every scan reaches that has not faulted.
    pub(super) fn restarted(self) -> Self {
        Self { path: Vec::new(), ..self }
    }

    /// Forgets what was written from `start` on, which is the start of a page.
    pub(super) fn forget(&mut self, start: u32) {
        self.pages.retain(|&page, _| page < start / PAGE);
    }

    /// The flow of a scan that came either way. `unwritten` gives a byte as it was at the start,
    /// and `effort` grows by the gates that it may take.
    pub(super) fn join(
        mut self,
        other: &Self,
        circuit: &mut Circuit,
        effort: &mut u64,
        mut unwritten: impl FnMut(&mut Circuit, u32) -> Byte,
    ) -> Self {
        // What the paths share plays no part in the choice, and so stays out of its cone.
        let shared = self.path.iter().zip(&other.path).take_while(|(a, b)| a == b).count();
        let (ours, theirs) = (self.path.split_off(shared), &other.path[shared..]);
        let either = [circuit.all(&ours), circuit.all(theirs)];
        let is_ours = match (ours.first(), theirs.first()) {
            (Some(&ours), Some(&theirs)) if ours == !theirs => ours,
            _ => either[0],
        };
        self.path.extend(Some(circuit.any(&either)).filter(|&either| either != Lit::TRUE));

        let differs = |page: &u32| match (self.pages.get(page), other.pages.get(page)) {
            (Some(ours), Some(theirs)) => !Arc::ptr_eq(ours, theirs),
            _ => true,
        };
        let pages: BTreeSet<u32> =
            self.pages.keys().chain(other.pages.keys()).copied().filter(differs).collect();
        for at in pages.into_iter().flat_map(|page| page * PAGE..(page + 1) * PAGE) {
            let both = [self.get(at), other.get(at)];
            if both[0] != both[1] {
                *effort += 3 * 8;
                let [ours, theirs] = both.map(|it| it.unwrap_or_else(|| unwritten(circuit, at)));
                self.set(at, std::array::from_fn(|n| circuit.select(is_ours, ours[n], theirs[n])));
            }
        }
        self
    }
}
