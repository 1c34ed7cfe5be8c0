//! Journals what Modbus clients and DirectNET hosts change, within a budget for each tag and host.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use takt_ladder::Value;

use crate::journal::{Journal, JournalKind};

/// All budgets run by one clock, so that any number of heartbeats share one commit.
const PERIOD: Duration = Duration::from_secs(600);
/// How many changes are journalled as they come.
const AT_ONCE: u32 = 10;
/// How many more entries may tell where a tag has come to rest, and how long that takes.
const AT_REST: u32 = 5;
const REST: Duration = Duration::from_secs(5);
/// A longer list goes on in another entry, since the journal cuts its texts.
const LONGEST_LIST: usize = 1500;

/// Who writes.
#[derive(Clone)]
pub(super) struct Client {
    /// As the journal names it.
    pub(super) who: String,
    /// The same without the port, or each new connection would bring a new budget.
    pub(super) host: String,
}

/// Shared by all servers. Reads never touch it.
pub(crate) struct Ledger {
    journal: Journal,
    accounts: Mutex<Accounts>,
}

struct Accounts {
    /// By host and tag.
    all: HashMap<(String, String), Account>,
    period_began: Instant,
}

#[derive(Default)]
struct Account {
    /// Entries made from the budget.
    spent: u32,
    /// Changes in this period.
    changes: u32,
    held: Option<Held>,
}

/// The last of the changes that have no entry yet.
struct Held {
    value: Value,
    who: String,
    when: Instant,
    count: u64,
}

impl Ledger {
    pub(crate) fn new(journal: Journal) -> Self {
        let accounts = Accounts { all: HashMap::new(), period_began: Instant::now() };
        Self { journal, accounts: Mutex::new(accounts) }
    }

    fn lock(&self) -> MutexGuard<'_, Accounts> {
        self.accounts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the tags that one write changes, with their new values.
    pub(super) fn changed(&self, client: &Client, values: Vec<(String, Value)>) {
        self.record(&client.who, &self.lock().enter(client, values, Instant::now()));
    }

    /// Journals the held changes that are due, or all if this is the `last` call.
    pub(crate) fn settle(&self, last: bool) {
        let mut accounts = self.lock();
        for (who, list) in accounts.due(Instant::now(), last) {
            self.record(&who, &list);
        }
    }

    fn record(&self, who: &str, list: &[String]) {
        texts(list).iter().for_each(|text| self.journal.record(JournalKind::Set, text, who));
    }
}

impl Accounts {
    /// What is to be journalled now.
    fn enter(&mut self, by: &Client, values: Vec<(String, Value)>, when: Instant) -> Vec<String> {
        let mut list = Vec::new();
        for (tag, value) in values {
            let account = self.all.entry((by.host.clone(), tag.clone())).or_default();
            account.changes = account.changes.saturating_add(1);
            if account.spent < AT_ONCE {
                account.spent += 1;
                list.push(format!("{tag} = {value}"));
            } else {
                let count = account.held.as_ref().map_or(0, |held| held.count) + 1;
                account.held = Some(Held { value, who: by.who.clone(), when, count });
            }
        }
        list
    }

    /// What has been held long enough, by client.
    fn due(&mut self, now: Instant, last: bool) -> BTreeMap<String, Vec<String>> {
        let ended = last || now.duration_since(self.period_began) >= PERIOD;
        let mut lists = BTreeMap::<_, Vec<_>>::new();
        for ((_, tag), account) in &mut self.all {
            let affordable = account.spent < AT_ONCE + AT_REST;
            let is_due = |it: &mut Held| ended || affordable && now.duration_since(it.when) >= REST;
            let Some(Held { value, who, when, count }) = account.held.take_if(is_due) else {
                continue;
            };
            account.spent += u32::from(!ended);
            let age = now.duration_since(when).as_secs();
            lists.entry(who).or_default().push(match count {
                1 => format!("{tag} = {value} ({age} s ago)"),
                _ => format!("{tag} = {value} (the last of {count} changes, {age} s ago)"),
            });
        }
        if ended {
            self.period_began = now;
            // Only a tag that has calmed down gets a new budget.
            self.all.retain(|_, account| std::mem::take(&mut account.changes) > AT_ONCE);
        }
        lists.values_mut().for_each(|list| list.sort());
        lists
    }
}

fn texts(list: &[String]) -> Vec<String> {
    let mut texts: Vec<String> = Vec::new();
    for item in list {
        match texts.last_mut().filter(|text| text.len() + item.len() <= LONGEST_LIST) {
            Some(text) => text.extend([", ", item]),
            None => texts.push(format!("set {item}")),
        }
    }
    texts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is journalled, and in which second, if `Beat` changes in the seconds that `beats` picks.
    fn journalled(seconds: u64, beats: impl Fn(u64) -> bool) -> Vec<(u64, String)> {
        let start = Instant::now();
        let mut accounts = Accounts { all: HashMap::new(), period_began: start };
        let client = Client { who: "panel:1".into(), host: "panel".into() };
        let mut entries = Vec::new();
        for second in 1..=seconds {
            let now = start + Duration::from_secs(second);
            let change = beats(second).then(|| ("Beat".into(), Value::Bool(second % 2 == 1)));
            let mut list = accounts.enter(&client, change.into_iter().collect(), now);
            list.extend(accounts.due(now, false).into_values().flatten());
            entries.extend(list.into_iter().map(|text| (second, text)));
        }
        entries
    }

    #[test]
    fn a_heartbeat_of_any_pace_comes_down_to_one_entry_a_period() {
        for pace in [1, 6, 30] {
            let entries = journalled(3600, |second| second % pace == 0);
            let late: Vec<_> = entries.into_iter().filter(|it| it.0 > 600).collect();
            let text = format!("Beat = 0 (the last of {} changes, 0 s ago)", 600 / pace);
            assert_eq!(late, [1200, 1800, 2400, 3000, 3600].map(|at| (at, text.clone())));
        }
    }

    #[test]
    fn a_tag_that_comes_to_rest_is_journalled_soon_and_later_gets_a_new_budget() {
        let entries = journalled(1300, |second| second <= 31 || second == 1201);
        let rested = (36, "Beat = 1 (the last of 21 changes, 5 s ago)".to_owned());
        assert_eq!(entries[10..], [rested, (1201, "Beat = 1".to_owned())]);
    }

    #[test]
    fn the_longest_write_is_spread_over_entries_that_are_not_cut() {
        let list: Vec<_> = (0..1968).map(|n| format!("Coil{n} = TRUE")).collect();
        let texts = texts(&list);
        assert!(texts.iter().all(|text| text.len() < 2000));
        assert_eq!(texts.iter().flat_map(|it| it[4..].split(", ")).collect::<Vec<_>>(), list);
    }
}
