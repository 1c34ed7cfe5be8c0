//! What the scan thread does to the process: no use of the allocator, and the priority it reports.
//! These need a process of their own, and take turns in it.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::net::SocketAddr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use rustix::thread::{CapabilitySet, capabilities, gettid, set_capabilities};
use support::{Registers, modbus, options, post, project, status, until};
use takt_ladder::Engine;
use takt_runtime::Plc;

static WATCHED_THREAD: AtomicI32 = AtomicI32::new(0);
static CALLS: AtomicU64 = AtomicU64::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count() {
    if gettid().as_raw_pid() == WATCHED_THREAD.load(SeqCst) {
        CALLS.fetch_add(1, SeqCst);
    }
}

// SAFETY: every call goes on to the system's allocator. The trait's other methods use these two.
#[allow(unsafe_code, reason = "the trait is unsafe")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread's id and real-time priority, as the kernel has them.
fn find(name: &str) -> (i32, u64) {
    let mut found = Vec::new();
    // A thread that has been joined can stay listed for a moment.
    until("there is one such thread", || {
        let stat = |task: fs::DirEntry| fs::read_to_string(task.path().join("stat")).ok();
        let tasks = fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(stat);
        found = tasks.filter(|stat| stat.contains(&format!("({name})"))).collect();
        found.len() == 1
    });
    let fields: Vec<&str> = found[0].split(' ').collect();
    (fields[0].parse().unwrap(), fields[39].parse().unwrap())
}

fn allocator_calls(thread: i32, work: impl FnOnce()) -> u64 {
    CALLS.store(0, SeqCst);
    WATCHED_THREAD.store(thread, SeqCst);
    work();
    WATCHED_THREAD.store(0, SeqCst);
    CALLS.load(SeqCst)
}

const LOGIC: &str = "
VAR_GLOBAL
    Online, Go, Done : BOOL; Level, Speed : INT; Divisor : INT := 1; Note : STRING; Seen : ARRAY[0..9] OF REAL;
END_VAR
PROGRAM Rungs VAR Delay : TON; Moves : CTU; END_VAR
RUNG [Go] Delay(PT := T#3ms) (Done) Moves(PV := 5) (Note := 'busy')
RUNG (Speed := Level / Divisor)
END_PROGRAM
PROGRAM Text VAR I : INT; END_VAR
FOR I := 0 TO 9 DO Seen[I] := SQRT(INT_TO_REAL(Level + I)); END_FOR;
IF Note = 'busy' AND NOT Go THEN Note := 'idle'; END_IF;
END_PROGRAM";
const COMMANDS: &str = "[[command]]\nname = 'go'\nrequest = 'GO'
steps = [{ set = 'Go' }, { wait = 'Done' }, { reset = 'Go' }, { pulse = 'Go' }]";
const PLANT: &str =
    "VAR_GLOBAL Level : INT := 7; Raw : INT; END_VAR PROGRAM Tank Level := 7; END_PROGRAM";
const PLANT_SETTINGS: &str =
    "log.tags = ['Raw']\nserve.Raw = { point = 'holding:1', write = true, order = 'BADC' }";

/// The start of a device's table.
fn tank(address: SocketAddr) -> String {
    format!(
        "[devices.tank]
        driver = 'modbus-tcp'
        address = '{address}'
        timeout = '30s'
        inputs.Level = 'holding:0'"
    )
}

#[test]
fn a_scan_neither_allocates_nor_frees_even_when_it_faults() {
    let _turn = turn();
    let own = allocator_calls(gettid().as_raw_pid(), || drop(std::hint::black_box(Box::new(1))));
    assert_eq!(own, 2, "the count must see an allocation and its release");

    let device = Arc::new(Registers([7, 0, 0, 0].into()));
    let server = device.serve();
    let settings = format!(
        "scan = {{ period = '1ms', watchdog = '1m', programs = ['Rungs', 'Text'] }}
        realtime = {{ priority = 0, spin = '20us' }}
        log.tags = ['Note']
        alarms.Busy = {{ condition = 'Go', text = 'Busy' }}
        serve = {{ Divisor = {{ point = 'holding:0', write = true }}, Speed = 'input:0' }}
        {}
        online = 'Online'
        outputs.Speed = 'holding:1'",
        tank(server.address())
    );
    let project = project(&[
        ("plc.toml", &settings),
        ("main.st", LOGIC),
        ("commands.toml", COMMANDS),
        ("plant/plc.toml", PLANT_SETTINGS),
        ("plant/tank.st", PLANT),
    ]);
    for engine in [Engine::Native, Engine::Interpreter] {
        for (sim, speed) in [(false, None), (true, None), (true, Some(10.0))] {
            let mut options = options();
            (options.engine, options.sim, options.speed) = (engine, sim, speed);
            let plc = Plc::start(&project, &options).unwrap();
            let calls = allocator_calls(find("takt-scan").0, || {
                (0..20).for_each(|_| assert_eq!(plc.ask("GO").unwrap(), "OK"));
                assert_eq!(modbus(&plc, &[4, 0, 0, 0, 1]), [4, 2, 0, 7]);
                until("the device has its output", || sim || device.get()[1] == 7);
                modbus(&plc, &[6, 0, 0, 0, 0]);
                assert!(plc.ask("GO").unwrap().contains("division by zero"));
                assert_eq!(modbus(&plc, &[4, 0, 0, 0, 1]), [4, 2, 0, 0]);
                for (path, body) in [
                    ("/api/forces", r#"{"Level": 8, "Note": "held"}"#),
                    ("/api/start", ""),
                    ("/api/tags", r#"{"Go": true}"#),
                    ("/api/stop", ""),
                ] {
                    assert_eq!(post(&plc, path, body).0, 200, "{path}");
                }
                assert_eq!(
                    support::request(&plc, "DELETE /api/forces", "Host: localhost", "").0,
                    200
                );
            });
            assert_eq!(calls, 0, "{engine:?}, sim {sim}, speed {speed:?}");
        }
    }
}

#[test]
fn a_reload_neither_allocates_nor_frees_on_the_scan_thread() {
    let _turn = turn();
    let device = Arc::new(Registers([7, 0, 0, 0].into()));
    let (server, folder) = (device.serve(), tempfile::tempdir().unwrap());
    fs::create_dir(folder.path().join("plant")).unwrap();
    // Tags move, change their types and go, and the device's points change in every other reload.
    let write = |n: usize| {
        let settings = format!(
            "scan = {{ period = '1ms', watchdog = '1m', programs = ['Rungs', 'Text'] }}
            realtime.priority = 0
            {}
            {}",
            tank(server.address()),
            ["outputs.Speed = 'holding:1'", ""][n / 2 % 2]
        );
        let more = ["Wide : INT; Label : STRING[3];", "Label : STRING; Extra, Wide : LREAL;"];
        let more = format!("VAR_GLOBAL {} END_VAR", more[n % 2]);
        for (name, text) in [
            ("plc.toml", settings),
            ("main.st", format!("{more} {LOGIC}")),
            ("commands.toml", COMMANDS.into()),
            ("plant/plc.toml", PLANT_SETTINGS.into()),
            ("plant/tank.st", format!("{more} {PLANT}")),
        ] {
            fs::write(folder.path().join(name), text).unwrap();
        }
    };
    for (engine, sim) in
        [(Engine::Native, false), (Engine::Native, true), (Engine::Interpreter, false)]
    {
        write(0);
        let mut options = options();
        (options.engine, options.sim) = (engine, sim);
        let project = takt_runtime::Project::load(folder.path()).project.unwrap();
        let plc = Plc::start(&project, &options).unwrap();
        let calls = allocator_calls(find("takt-scan").0, || {
            assert_eq!(support::post(&plc, "/api/forces", r#"{"Wide": 3}"#).0, 200);
            for n in 1..=5 {
                write(n);
                assert!(!plc.reload(Default::default()).unwrap().changes.is_empty());
                assert_eq!(plc.ask("GO").unwrap(), "OK");
            }
        });
        assert_eq!(calls, 0, "{engine:?}, sim {sim}");
    }
}

#[test]
fn reloaded_code_is_locked_if_memory_is() {
    let _turn = turn();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("plc.toml"), "scan.watchdog = '1m'\nrealtime.priority = 1")
        .unwrap();
    fs::write(folder.path().join("main.st"), PLANT).unwrap();
    let project = takt_runtime::Project::load(folder.path()).project.unwrap();
    let plc = Plc::start(&project, &options()).unwrap();
    plc.reload(Default::default()).unwrap();
    let maps = fs::read_to_string("/proc/self/smaps").unwrap();
    // Compiled logic is the only code that has no name.
    let mut code =
        maps.lines().skip_while(|it| !(it.contains(" r-xp ") && it.trim_end().ends_with(" 0")));
    let flags = code.find_map(|line| line.strip_prefix("VmFlags:")).unwrap();
    assert_eq!(status(&plc)["realtime"]["memory_locked"], flags.contains(" lo"));
}

/// The page faults of the one thread with this name.
fn page_faults(name: &str) -> u64 {
    let stat = fs::read_to_string(format!("/proc/self/task/{}/stat", find(name).0)).unwrap();
    let fields: Vec<&str> = stat.split(' ').collect();
    [9, 11].iter().map(|&field| fields[field].parse::<u64>().unwrap()).sum()
}

#[test]
fn with_locked_memory_no_real_time_thread_page_faults_and_unused_stacks_stay_out() {
    let _turn = turn();
    let device = Arc::new(Registers([7, 0, 0, 0].into()));
    let (server, folder) = (device.serve(), tempfile::tempdir().unwrap());
    let settings = format!(
        "scan = {{ period = '2ms', watchdog = '1m', programs = ['Rungs', 'Text'] }}
        realtime.priority = 2
        {}
        outputs.Speed = 'holding:1'",
        tank(server.address())
    );
    // The array's pages are untouched until the logic or a copy of memory gets to them.
    let logic = |length| format!("VAR_GLOBAL Big : ARRAY[0..{length}] OF DINT; END_VAR {LOGIC}");
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("plc.toml", &settings);
    write("commands.toml", COMMANDS);
    for engine in [Engine::Native, Engine::Interpreter] {
        write("main.st", &logic(40_000));
        let mut options = options();
        options.engine = engine;
        let project = takt_runtime::Project::load(folder.path()).project.unwrap();
        let plc = Plc::start(&project, &options).unwrap();
        if status(&plc)["realtime"]["memory_locked"] == false {
            return eprintln!("skipped: this user may not lock memory");
        }
        let follows = |level| {
            device.0.lock().unwrap()[0] = level;
            until("the device has its output", || device.get()[1] == level);
        };
        follows(8);
        let faults = || ["takt-scan", "takt-watchdog", "takt-device"].map(page_faults);
        let before = faults();
        assert_eq!(plc.ask("GO").unwrap(), "OK");
        write("main.st", &logic(50_000));
        plc.reload(Default::default()).unwrap();
        follows(9);
        assert_eq!(post(&plc, "/api/tags", r#"{"Divisor": 0}"#).0, 200);
        assert!(plc.ask("GO").unwrap().contains("division by zero"));
        until("the device is safe", || device.get()[1] == 0);
        assert_eq!(faults(), before, "{engine:?}");

        let smaps = fs::read_to_string("/proc/self/smaps").unwrap();
        let sizes = |key| {
            let values = smaps.lines().filter_map(move |it| it.strip_prefix(key));
            values.map(|it| it.trim().trim_end_matches(" kB").parse::<u64>().unwrap())
        };
        // Only the compiler's stacks have this size, unless the kernel has joined them with more.
        let stacks = sizes("Size:").zip(sizes("Rss:")).filter(|it| it.0 == 16 << 10);
        assert_eq!(stacks.filter(|(size, resident)| resident == size).count(), 0);
    }
}

fn start(realtime: &str) -> Result<Plc, String> {
    let settings = format!("scan.watchdog = '1m'\n[realtime]\n{realtime}");
    let project = project(&[("plc.toml", &settings), ("main.st", "PROGRAM Main END_PROGRAM")]);
    Plc::start(&project, &options()).map_err(|error| error.to_string())
}

#[test]
fn the_priority_reported_is_the_kernels_and_no_other_thread_inherits_it() {
    let _turn = turn();
    let plc = start("priority = 7").unwrap();
    let priority = find("takt-scan").1;
    assert_eq!(status(&plc)["realtime"]["priority"].as_u64().unwrap_or(0), priority);
    assert_eq!(find("takt-watchdog").1, if priority == 0 { 0 } else { priority + 1 });
    assert_eq!([find("takt-supervisor").1, find("takt-http").1], [0, 0]);
}

#[test]
fn without_privileges_it_runs_unless_real_time_is_required() {
    let _turn = turn();
    // Capabilities belong to a thread and those it starts, so these end with this one.
    let unprivileged = || {
        let mut held = capabilities(None).unwrap();
        held.effective.remove(CapabilitySet::SYS_NICE);
        set_capabilities(None, held).unwrap();
        assert!(status(&start("").unwrap())["realtime"]["priority"].is_null());
        start("required = true").err().unwrap()
    };
    let limit = getrlimit(Resource::Rtprio);
    setrlimit(Resource::Rtprio, Rlimit { current: Some(0), ..limit }).unwrap();
    let said = std::thread::spawn(unprivileged).join();
    setrlimit(Resource::Rtprio, limit).unwrap();
    let said = said.unwrap();
    assert!(
        said.contains("lacks SCHED_FIFO (needs `ulimit -r 81`") && !said.contains('\n'),
        "{said}"
    );
}

#[test]
fn the_scan_is_pinned_to_its_cpu_or_says_that_it_is_not() {
    let _turn = turn();
    let cpu = rustix::thread::sched_getcpu();
    let plc = start(&format!("priority = 0\ncpu = {cpu}")).unwrap();
    let facts = fs::read_to_string(format!("/proc/self/task/{}/status", find("takt-scan").0));
    assert!(facts.unwrap().contains(&format!("Cpus_allowed_list:\t{cpu}\n")));
    plc.stop();
    assert!(start("cpu = 1023\nrequired = true").err().unwrap().contains("CPU 1023"));
}
