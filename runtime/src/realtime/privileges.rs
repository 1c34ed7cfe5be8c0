//! Asks Linux for what a punctual thread needs, and reports what it really got.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::num::NonZeroU64;

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity, set_current_timer_slack};
use serde::Serialize;

use super::memory;
use crate::project::Realtime;

const LATENCY_DEVICE: &str = "/dev/cpu_dma_latency";

/// What the scan thread has.
#[derive(Clone, Debug, Default, Serialize, utoipa::ToSchema)]
pub(crate) struct Grant {
    /// Its SCHED_FIFO priority, as read back from the kernel.
    pub(super) priority: Option<u8>,
    cpu: Option<usize>,
    memory_locked: bool,
    /// Whether the processors are kept out of deep sleep.
    latency_held: bool,
    /// What it asked for in vain.
    #[serde(skip)]
    lacks: Vec<Lack>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lack {
    Priority(u8),
    LockedMemory,
    Cpu(usize),
    LatencyDevice,
}

impl Grant {
    /// Whether it has all that `required = true` requires.
    pub(super) fn is_complete(&self) -> bool {
        self.lacks.iter().all(|lack| *lack == Lack::LatencyDevice)
    }

    /// Locks what has been allocated since the start, if memory is locked at all.
    pub(crate) fn lock_new_memory(&self) -> io::Result<()> {
        if self.memory_locked { memory::lock() } else { Ok(()) }
    }

    /// One line on what is lacking and how to get it.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let words = self.lacks.iter().map(|lack| match lack {
            Lack::Priority(priority) => {
                let limit = priority + 1;
                format!(
                    "SCHED_FIFO (needs `ulimit -r {limit}`, LimitRTPRIO={limit} or CAP_SYS_NICE)"
                )
            }
            Lack::LockedMemory => {
                "locked memory (needs `ulimit -l unlimited`, LimitMEMLOCK=infinity or CAP_IPC_LOCK)"
                    .to_owned()
            }
            Lack::Cpu(cpu) => format!("CPU {cpu} (`cpu` under [realtime] must be one it may use)"),
            Lack::LatencyDevice => format!("{LATENCY_DEVICE} (needs write permission)"),
        });
        let words: Vec<String> = words.collect();
        (!words.is_empty()).then(|| format!("the scan lacks {}", words.join(" and ")))
    }
}

/// Prepares the calling thread. The file keeps the processors awake for as long as it is open.
pub(super) fn claim(wanted: Realtime) -> (Grant, Option<File>) {
    let mut grant = Grant::default();
    // An ordinary thread's timers are otherwise up to 50 µs late. Failure costs only that.
    let _ = set_current_timer_slack(NonZeroU64::new(1));
    memory::touch_stack::<{ memory::SCAN_STACK }>();
    if let Some(cpu) = wanted.cpu {
        grant.cpu = pin(cpu).then_some(cpu);
        grant.lacks.extend(grant.cpu.is_none().then_some(Lack::Cpu(cpu)));
    }
    if wanted.priority == 0 {
        return (grant, None);
    }
    // All that the scan touches exists by now.
    grant.memory_locked = memory::lock().is_ok();
    grant.priority = promote(wanted.priority);
    grant.lacks.extend(grant.priority.is_none().then_some(Lack::Priority(wanted.priority)));
    grant.lacks.extend((!grant.memory_locked).then_some(Lack::LockedMemory));
    // Keeping processors awake costs power, and gains little for an ordinary thread.
    let request = grant.priority.and_then(|_| match forbid_deep_sleep() {
        Ok(file) => Some(file),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(_) => {
            grant.lacks.push(Lack::LatencyDevice);
            None
        }
    });
    grant.latency_held = request.is_some();
    (grant, request)
}

fn pin(cpu: usize) -> bool {
    let mut set = CpuSet::new();
    set.set(cpu);
    sched_setaffinity(None, &set).is_ok() && sched_getaffinity(None).is_ok_and(|now| now == set)
}

fn forbid_deep_sleep() -> io::Result<File> {
    let mut file = OpenOptions::new().write(true).open(LATENCY_DEVICE)?;
    file.write_all(&0_i32.to_ne_bytes())?;
    Ok(file)
}

/// Asks for SCHED_FIFO for the calling thread, and returns the priority if the kernel then shows it.
#[allow(unsafe_code, reason = "rustix has no call for scheduling policies")]
pub(super) fn promote(priority: u8) -> Option<u8> {
    // SAFETY: `sched_param` holds only integers, for which zero is valid.
    let (mut asked, mut got): (libc::sched_param, libc::sched_param) =
        unsafe { std::mem::zeroed() };
    asked.sched_priority = priority.into();
    // The system calls, because glibc's pthread_getschedparam answers from a cache and musl lacks
    // the wrappers.
    // SAFETY: 0 names the calling thread, and both pointers are valid throughout their calls.
    let policy = unsafe {
        libc::syscall(libc::SYS_sched_setscheduler, 0, libc::SCHED_FIFO, &raw const asked);
        libc::syscall(libc::SYS_sched_getparam, 0, &raw mut got);
        libc::syscall(libc::SYS_sched_getscheduler, 0)
    };
    let fifo = policy as i32 & !libc::SCHED_RESET_ON_FORK == libc::SCHED_FIFO;
    (fifo && got.sched_priority == asked.sched_priority).then_some(priority)
}

#[cfg(test)]
mod tests {
    use super::{Grant, Lack};

    #[test]
    fn all_that_is_lacking_is_said_in_one_line_with_its_cure() {
        let grant = |lacks| Grant { lacks, ..Grant::default() };
        assert_eq!(grant(vec![]).shortfall(), None);
        assert!(grant(vec![Lack::LatencyDevice]).is_complete());
        let unprivileged = grant(vec![Lack::Priority(80), Lack::LockedMemory]);
        assert!(!unprivileged.is_complete());
        assert_eq!(
            unprivileged.shortfall().unwrap(),
            "the scan lacks SCHED_FIFO (needs `ulimit -r 81`, LimitRTPRIO=81 or CAP_SYS_NICE) and \
             locked memory (needs `ulimit -l unlimited`, LimitMEMLOCK=infinity or CAP_IPC_LOCK)"
        );
    }
}
