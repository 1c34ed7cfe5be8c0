//! Whole programs, scan by scan. The inputs that stand for what is not modelled are left open, and
//! every bit of memory that is settled all the same must be the interpreter's.

use std::collections::HashMap;

use fastrand::Rng;
use takt_ladder::{Engine, Executor, Memory, Program, Tag, Watchdog, internal};
use takt_reach::Lit;
use takt_runtime::Project;

use super::{compiled, program, scope, types};
use crate::model::survey::Fate;
use crate::model::{Budget, Model, Moment, Setup, Timing};

const PROGRAMS: u64 = 60;

#[derive(Debug, Default)]
struct Tally {
    scans: u64,
    /// The bits that a scan changed, by whether the model settled them.
    settled: u64,
    open: u64,
    /// Scans in which both sides fault.
    faults: u64,
}

fn compare(
    program: &Program,
    free: &[Tag],
    scans: u64,
    tally: &mut Tally,
    rng: &mut Rng,
    mut stir: impl FnMut(&mut Memory, &mut Rng),
) {
    let setup = Setup { free, warm: None, timing: Timing::Free, budget: Budget::default() };
    let mut model = Model::new(program, &setup);
    let (timers, mut memory) = (internal::timers(program), program.memory());
    let is_note = |at: u32| timers.iter().any(|timer| timer.stamp == at / 8 * 8);
    let followed = (0..memory.bytes().len() as u32)
        .filter(|&at| model.memory.fates[at as usize] <= Fate::Changes && !is_note(at));
    let mut bits = Vec::new();
    for at in followed.collect::<Vec<_>>() {
        let [before, after] = [Moment::Previous, Moment::After]
            .map(|moment| model.memory.byte(&mut model.circuit, moment, at));
        bits.extend((0..8).map(|n| (at as usize * 8 + n, before[n], after[n])));
    }
    model.memory.connect(&mut model.circuit);
    let bit = |memory: &Memory, n: usize| memory.word(n / 64) >> (n % 64) & 1 == 1;
    let slow = internal::routines(program).iter().map(|it| it.every).find(|&every| every > 1);

    let mut executor = Executor::new(program, Engine::Interpreter);
    let (mut values, mut number) = (None, 0);
    for scan in 0..scans {
        let now = number * program.period().as_nanos() as u64;
        let mut given: HashMap<Lit, bool> =
            bits.iter().map(|&(n, before, _)| (before, bit(&memory, n))).collect();
        let mut give = |word: &[Lit], value: u64| {
            given.extend(word.iter().enumerate().map(|(n, &bit)| (bit, value >> n & 1 == 1)));
        };
        stir(&mut memory, rng);
        for (tag, slot) in free.iter().filter_map(|tag| Some((tag, tag.slot()?))) {
            let (value, members) = (slot.get(&memory), internal::members(tag));
            // An enumeration's inputs count its members.
            let member = members.iter().position(|&member| member == value as i32);
            give(&model.inputs.sources[&slot], member.map_or(value, |n| n as u64));
        }
        let ages = timers.iter().map(|timer| now - memory.word(timer.stamp as usize / 8));
        let due = slow.zip(executor.followed()).map(|(every, last)| number / every != last / every);
        for ((_, inputs), value) in model.clock.parts.iter().zip(ages.chain(due.map(u64::from))) {
            give(inputs, value);
        }
        let step = model.circuit.step_partly(values.as_ref(), |it| given.get(&it).copied());

        let before = memory.clone();
        let outcome = executor.scan(&mut memory, number, now as i64, &Watchdog::passes(100_000));
        let faulted = step.get(model.faulted());
        assert_ne!(faulted, Some(outcome.is_ok()), "scan {scan} gave {outcome:?}");
        if outcome.is_err() {
            tally.faults += u64::from(faulted.is_some());
            return;
        }
        for &(n, _, after) in &bits {
            let (real, modelled) = (bit(&memory, n), step.get(after));
            assert_ne!(modelled, Some(!real), "scan {scan}, bit {} of byte {}", n % 8, n / 8);
            if real != bit(&before, n) {
                *if modelled.is_some() { &mut tally.settled } else { &mut tally.open } += 1;
            }
        }
        tally.scans += 1;
        values = Some(step);
        number += if rng.u8(..10) == 0 { rng.u64(2..300) } else { 1 };
    }
}

#[test]
fn generated_programs_leave_the_same_memory_in_the_model_and_the_interpreter() {
    let mut tally = Tally::default();
    for seed in 0..PROGRAMS {
        let mut rng = Rng::with_seed(seed);
        let source = program::generate(rng.fork());
        // The rare long program is there for the sake of native code.
        if source.len() > 30_000 {
            continue;
        }
        println!("seed {seed}");
        let program = compiled(&source);
        let kinds = types::ALL.iter().flat_map(|&kind| scope::inputs(kind).map(|it| (kind, it)));
        let (kinds, free): (Vec<_>, Vec<_>) =
            kinds.map(|(kind, name)| (kind, program.tag(&name).unwrap())).unzip();
        compare(&program, &free, 20, &mut tally, &mut rng, |memory, rng| {
            for (&kind, tag) in kinds.iter().zip(&free) {
                let writes = match tag.slot().filter(|_| kind != types::MODE) {
                    _ if rng.u8(..3) > 0 => Vec::new(),
                    Some(slot) => vec![slot.write(kind.bits(rng))],
                    None => tag.writes(&tag.parse(&kind.input_text(rng)).unwrap()).unwrap(),
                };
                writes.into_iter().for_each(|write| memory.apply(write));
            }
        });
    }
    println!("{tally:?}");
    assert!(tally.scans > 10 * PROGRAMS && tally.faults > 0, "{tally:?}");
    assert!(tally.settled > tally.open, "too little was compared: {tally:?}");
}

#[test]
fn the_cartrac_cell_is_modelled_exactly() {
    let project = Project::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/cartrac"));
    let project = project.project.unwrap();
    let mut free = crate::Prover::new(&project).free_inputs().to_vec();
    free.retain(|tag| tag.slot().is_some());
    let mut tally = Tally::default();
    for seed in 0..3 {
        let rng = &mut Rng::with_seed(seed);
        compare(project.program(), &free, 150, &mut tally, rng, |memory, rng| {
            for slot in free.iter().filter_map(Tag::slot) {
                if rng.u8(..8) == 0 {
                    memory.apply(slot.write(rng.u64(..if slot.bits() == 1 { 2 } else { 4 })));
                }
            }
        });
    }
    println!("{tally:?}");
    assert_eq!((tally.scans, tally.open), (450, 0), "{tally:?}");
    assert!(tally.settled > 1000, "{tally:?}");
}
