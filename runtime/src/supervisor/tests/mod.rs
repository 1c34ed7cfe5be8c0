//! Drives the supervisor against a real program, one 10 ms scan at a time.

mod between;
mod queueing;
mod saving;
mod steps;
mod units;

use std::collections::VecDeque;

use takt_ladder::{Engine, Executor, Memory, Program, Watchdog};

use super::{Batch, Client, Record, Supervisor};
use crate::commands::tests::load;

const LOGIC: &str = "
VAR_GLOBAL
    C1, C2, Go, Done, Ready, Jam, Echo, Blip : BOOL;
    Count, Level : INT;
    Code : DINT;
    Label : STRING[8];
END_VAR
PROGRAM Main
RUNG [Go] (Count := Count + 1) (Echo)
RUNG [P Ready] (Blip)
END_PROGRAM";

struct Rig {
    program: Program,
    executor: Executor,
    memory: Memory,
    supervisor: Supervisor,
    watched: Vec<usize>,
    queue: VecDeque<Batch>,
    scans: u64,
    applied: u64,
    /// Holds writes back, as a scan that runs ahead of the supervisor seems to.
    lagging: bool,
    fault: Option<&'static str>,
    records: Vec<Record>,
}

impl Rig {
    fn new(toml: &str) -> Self {
        let (program, commands, problems) = load(LOGIC, toml);
        assert_eq!(problems, [""; 0]);
        Self {
            executor: Executor::new(&program, Engine::Interpreter),
            memory: program.memory(),
            watched: commands.watched(),
            supervisor: Supervisor::new(commands),
            program,
            queue: VecDeque::new(),
            scans: 0,
            applied: 0,
            lagging: false,
            fault: None,
            records: Vec::new(),
        }
    }

    /// A rig with the one command `X{n}`.
    fn single(rest: &str) -> Self {
        Self::new(&format!("[[command]]\nname = 'x'\nrequest = 'X{{n}}'\nerror = 'EX'\n{rest}"))
    }

    fn send(&mut self, client: u64, line: &str) {
        self.supervisor.request(Client(client), line);
    }

    /// Runs `scans` scans, each taking one batch, and gives the replies as `client reply`.
    fn run(&mut self, scans: u64) -> Vec<String> {
        for _ in 0..scans {
            if let Some(batch) = self.queue.pop_front_if(|_| !self.lagging) {
                batch.writes.into_iter().for_each(|write| self.memory.apply(write));
                self.applied = batch.ticket;
            }
            let now = i64::try_from(self.scans).unwrap() * 10_000_000;
            self.executor.scan(&mut self.memory, self.scans, now, &Watchdog::unlimited()).unwrap();
            self.scans += 1;
            let mut mirror = self.program.memory();
            self.watched.iter().for_each(|&word| mirror.set_word(word, self.memory.word(word)));
            self.supervisor.scan(&mirror, now, self.applied, self.fault);
            self.queue.extend(std::iter::from_fn(|| self.supervisor.next_batch()));
        }
        self.records.extend(std::iter::from_fn(|| self.supervisor.next_record()));
        let replies = std::iter::from_fn(|| self.supervisor.next_reply());
        replies.map(|(client, reply)| format!("{} {reply}", client.0)).collect()
    }

    /// Lets the supervisor act before the next scan, and gives how many batches then wait for it.
    fn between_scans(&mut self) -> usize {
        let next = i64::try_from(self.scans).unwrap() * 10_000_000;
        self.supervisor.between_scans(&self.memory, next, self.applied);
        self.queue.extend(std::iter::from_fn(|| self.supervisor.next_batch()));
        self.queue.len()
    }

    /// Sends a line and scans until it is answered.
    fn ask(&mut self, line: &str) -> String {
        self.send(0, line);
        let reply = (0..10_000).find_map(|_| self.run(1).pop()).unwrap();
        reply.strip_prefix("0 ").unwrap().to_owned()
    }

    fn failure(&self) -> &str {
        self.records.last().unwrap().failure.as_deref().unwrap()
    }

    /// How long the last request ran.
    fn milliseconds(&self) -> i64 {
        self.records.last().map(|it| (it.ended_ns - it.started_ns) / 1_000_000).unwrap()
    }

    fn get(&self, name: &str) -> String {
        self.program.tag(name).unwrap().read(&self.memory).to_string()
    }

    fn set(&mut self, name: &str, value: &str) {
        let tag = self.program.tag(name).unwrap();
        let writes = tag.writes(&tag.parse(value).unwrap()).unwrap();
        writes.into_iter().for_each(|write| self.memory.apply(write));
    }
}

const NONE: [&str; 0] = [];
