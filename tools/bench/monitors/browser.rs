//! Makes the requests of the monitor's page, at the rates in `tools/monitor/page/`.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use takt_runtime::Project;
use ureq::Agent;

use crate::Result;

/// What a screen shows of each list.
const RUNGS: usize = 20;
const TAGS: usize = 50;
const TRACES: usize = 8;

/// One of a page's loops, on a connection of its own.
pub(super) struct Poll {
    path: String,
    pause: Duration,
}

impl Poll {
    fn new(milliseconds: u64, path: impl Into<String>) -> Self {
        Self { path: path.into(), pause: Duration::from_millis(milliseconds) }
    }

    /// Returns how many requests were answered. Any refusal is an error.
    pub(super) fn repeat(
        &self,
        plc: SocketAddr,
        closed: &AtomicBool,
    ) -> std::result::Result<u32, String> {
        let (agent, mut answers) = (agent(), 0);
        // People do not open their pages in step with each other, or with the scan.
        thread::sleep(self.pause.mul_f64(fastrand::f64()));
        while answers == 0 || !closed.load(Relaxed) {
            get(&agent, plc, &self.path)?;
            answers += 1;
            thread::sleep(self.pause);
        }
        Ok(answers)
    }
}

/// The loops of `count` pages. They take the busiest views in turn, each on other rungs or tags.
pub(super) fn views(plc: SocketAddr, project: &Project, count: usize) -> Result<Vec<Poll>> {
    let json = |path| -> Result<Value> { Ok(serde_json::from_slice(&get(&agent(), plc, path)?)?) };
    let (status, ladder) = (json("/api/status")?, json("/api/monitor/ladder")?);
    let bodies = ladder["bodies"].as_array().into_iter().flatten();
    let bodies: Vec<_> =
        bodies.filter_map(|it| it["instance"].as_str().zip(it["rungs"].as_u64())).collect();
    let tags = project.program().tags();
    let names = |key, page: usize, size| {
        let chosen = tags.iter().cycle().skip(page * tags.len() / count).take(size);
        chosen.map(|tag| pair(key, tag.name())).collect::<Vec<_>>().join("&")
    };
    let mut polls = Vec::new();
    for page in 0..count {
        polls.push(Poll::new(250, "/api/status"));
        polls.push(match page % 5 {
            1 => Poll::new(
                200,
                format!("/api/monitor/timing?scans=3000&{}", names("tag", page, TRACES)),
            ),
            2 => Poll::new(250, format!("/api/tags?{}", names("name", page, TAGS))),
            3 if status["has_mimic"] == true => Poll::new(100, "/api/monitor/mimic/live"),
            _ => {
                let &(instance, rungs) =
                    bodies.get(page * bodies.len() / count).ok_or("the project has no logic")?;
                let from = page * (rungs as usize).saturating_sub(RUNGS) / count;
                let instance = pair("instance", instance);
                Poll::new(
                    100,
                    format!("/api/monitor/ladder/live?{instance}&from={from}&count={RUNGS}"),
                )
            }
        });
    }
    Ok(polls)
}

fn pair(key: &str, value: &str) -> String {
    form_urlencoded::Serializer::new(String::new()).append_pair(key, value).finish()
}

pub(crate) fn agent() -> Agent {
    Agent::config_builder()
        .proxy(None)
        .timeout_global(Some(Duration::from_secs(120)))
        .build()
        .new_agent()
}

pub(crate) fn get(
    agent: &Agent,
    plc: SocketAddr,
    path: &str,
) -> std::result::Result<Vec<u8>, String> {
    let answer = agent.get(format!("http://{plc}{path}")).call();
    answer.and_then(|it| it.into_body().read_to_vec()).map_err(|why| format!("GET {path}: {why}"))
}
