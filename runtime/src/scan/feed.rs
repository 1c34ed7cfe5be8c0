//! Tells the supervisor what every scan did to the words it watches.
//!
//! Unlike a snapshot, the feed keeps each scan, so a coil that is on for only one is seen however
//! late the supervisor wakes. It carries only changes, so minutes of scans fit.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use takt_ladder::{Memory, Tag};

use super::{Mode, Returns, Trip};
use crate::project::Project;

/// The ring holds this many entries, plus a few scans that change every watched word.
const ENTRIES: usize = 1 << 14;

/// How one scan ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) number: u64,
    pub(crate) time: i64,
    /// The last ticket that this scan or an earlier one saw.
    pub(crate) applied: u64,
    pub(crate) mode: Mode,
    /// What would have made this scan refuse a start.
    pub(crate) obstacle: Option<Trip>,
    /// Whether the fault is that of a program which has since been replaced.
    pub(crate) inherited: bool,
}

impl Frame {
    /// Whether only time has passed since `earlier`.
    fn repeats(self, earlier: Self) -> bool {
        self == Self { number: self.number, time: self.time, ..earlier }
    }
}

#[derive(Clone, Copy)]
enum Entry {
    Word(usize, u64),
    PlantWord(usize, u64),
    End(Frame),
}

/// Watched words, each with the value last sent.
struct Watched(Vec<(usize, u64)>);

impl Watched {
    fn new(mut words: Vec<usize>, logged: &[Tag], memory: &Memory) -> Self {
        words.extend(logged.iter().flat_map(Tag::words));
        words.sort_unstable();
        words.dedup();
        Self(words.into_iter().map(|word| (word, memory.word(word))).collect())
    }

    fn changes(&mut self, memory: &Memory) -> impl Iterator<Item = (usize, u64)> {
        self.0.iter_mut().filter_map(|(word, sent)| {
            let value = memory.word(*word);
            (std::mem::replace(sent, value) != value).then_some((*word, value))
        })
    }
}

/// `more` are words to watch beside those that the project asks for.
pub(super) fn open(project: &Project, plant: Option<&Project>, more: &[usize]) -> (Feed, Follower) {
    let memory = project.program().memory();
    let mut words = project.commands().watched();
    words.extend(project.config().alarms.iter().flat_map(|alarm| alarm.words()));
    words.extend(more);
    let own = Watched::new(words, &project.config().logged, &memory);
    let plant_memory = plant.map(|plant| plant.program().memory());
    let plants = plant.zip(plant_memory.as_ref()).map_or(Watched(Vec::new()), |(plant, memory)| {
        Watched::new(Vec::new(), &plant.config().logged, memory)
    });
    let largest = own.0.len() + plants.0.len() + 1;
    let (mut producer, mut ring) = HeapRb::new(ENTRIES + 4 * largest).split();
    // The ring's page faults come now instead of in a scan.
    producer.push_iter(std::iter::repeat(Entry::End(Frame::default())));
    ring.clear();
    let watched = own.0.iter().map(|(word, _)| *word).collect();
    let dropped = Arc::new(AtomicU64::new(0));
    let feed = Feed {
        ring: producer,
        own,
        plants,
        largest,
        last: None,
        news: true,
        dropped: dropped.clone(),
    };
    (feed, Follower { ring, memory, plant_memory, watched, returns: None, dropped })
}

/// The scan's end.
pub(super) struct Feed {
    ring: HeapProd<Entry>,
    own: Watched,
    plants: Watched,
    /// The most entries that one scan can need.
    largest: usize,
    last: Option<Frame>,
    /// Whether the last scan changed a watched word, or ended otherwise than the one before.
    pub(super) news: bool,
    dropped: Arc<AtomicU64>,
}

impl Feed {
    /// A scan that may not fit is left out whole, and its changes go with the next that does.
    pub(super) fn publish(&mut self, frame: Frame, memory: &Memory, plant: Option<&Memory>) {
        if self.ring.vacant_len() < self.largest {
            self.dropped.fetch_add(1, Relaxed);
            self.news = true;
            return;
        }
        let own = self.own.changes(memory).map(|(word, value)| Entry::Word(word, value));
        let plants = plant.map(|plant| self.plants.changes(plant)).into_iter().flatten();
        let plants = plants.map(|(word, value)| Entry::PlantWord(word, value));
        let entries = self.ring.push_iter(own.chain(plants).chain([Entry::End(frame)]));
        let last = self.last.replace(frame);
        self.news = entries > 1 || !last.is_some_and(|last| frame.repeats(last));
    }
}

/// The supervisor's end, with memories in which only the watched words are kept up to date.
pub(crate) struct Follower {
    ring: HeapCons<Entry>,
    pub(crate) memory: Memory,
    pub(crate) plant_memory: Option<Memory>,
    pub(crate) watched: Vec<usize>,
    /// Where the scan tells of a swap, after which it has another feed.
    pub(crate) returns: Option<Returns>,
    dropped: Arc<AtomicU64>,
}

impl Follower {
    /// Moves the memories on by one scan, if there is one.
    pub(crate) fn advance(&mut self) -> Option<Frame> {
        loop {
            match (self.ring.try_pop()?, &mut self.plant_memory) {
                (Entry::Word(word, value), _) => self.memory.set_word(word, value),
                (Entry::PlantWord(word, value), Some(plant)) => plant.set_word(word, value),
                (Entry::PlantWord(..), None) => {}
                (Entry::End(frame), _) => return Some(frame),
            }
        }
    }

    pub(crate) fn is_drained(&self) -> bool {
        self.ring.is_empty()
    }

    /// Goes on with the feed of the next program.
    pub(crate) fn change_to(&mut self, next: Self) {
        next.dropped.fetch_add(self.dropped(), Relaxed);
        *self = Self { returns: self.returns.take(), ..next };
    }

    /// How many scans have been left out because the ring was full.
    pub(crate) fn dropped(&self) -> u64 {
        self.dropped.load(Relaxed)
    }
}
