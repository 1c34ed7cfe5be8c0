//! The IR as machine code: through Cranelift, except for the steps that [`direct`] writes itself.
//!
//! Cranelift gets functions of a few hundred rungs, since register allocation grows faster than a
//! function does, and compiles them side by side.

#![allow(unsafe_code)]

mod carried;
mod direct;
mod expressions;
mod rebase;
mod statements;

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc, default_libcall_names};

use crate::check::with_deep_stack;
use crate::fault::{Fault, Watchdog};
use crate::ir::text::{self, TextOperation};
use crate::ir::{SiteId, Statement, Step};
use crate::memory::Memory;
use crate::program::Program;
use direct::Part;

/// The weight of the steps in one function: about 200 rungs.
const FUNCTION_WEIGHT: usize = 4000;

/// What a function returns: go on, the routine has ended, or else a fault at this site plus `FAULT`.
const CONTINUE: u32 = 0;
const RETURN: u32 = 1;
const FAULT: u32 = 2;

/// What the code needs of a scan besides memory.
#[repr(C)]
struct Context {
    now: i64,
    passes: u64,
    limit: *const AtomicU64,
    detail: i64,
    memory: *mut u8,
    size: usize,
    /// A zero that the optimiser cannot see through.
    zero: u64,
}

type Entry = unsafe extern "C" fn(memory: *mut u8, context: *mut Context) -> u32;

pub(crate) struct Native {
    /// The functions of each routine.
    routines: Vec<Vec<Entry>>,
    module: ManuallyDrop<JITModule>,
    /// The code points into its IR.
    program: Program,
}

impl Native {
    pub(crate) fn compile(program: &Program) -> Result<Self, String> {
        let isa = host()?;
        let builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut native = Self { routines: Vec::new(), module, program: program.clone() };
        let signature = statements::signature(&*isa);
        let mut declare = || native.module.declare_anonymous_function(&signature).map_err(explain);
        let (mut routines, mut jobs, mut functions) = (Vec::new(), Vec::new(), Vec::new());
        let divide = |routine| direct::divide(routine, &program.0.locals);
        let divided = with_deep_stack(|| {
            program.0.routines.iter().map(|routine| divide(&routine.steps)).collect::<Vec<_>>()
        });
        for parts in divided.map_err(|_| explain("the code generator's thread did not start"))? {
            let mut ids = Vec::new();
            for part in parts {
                match part {
                    Part::Written(bytes) => {
                        let id = declare()?;
                        functions.push(Machine { id, alignment: 16, bytes, relocations: vec![] });
                        ids.push(id);
                    }
                    Part::Declined(steps) => {
                        for steps in group(steps) {
                            let id = declare()?;
                            jobs.push((id, steps));
                            ids.push(id);
                        }
                    }
                }
            }
            routines.push(ids);
        }
        functions.extend(compile_all(&*isa, program, &jobs)?);
        // They lie in memory in the order that they run in.
        functions.sort_by_key(|function| function.id);
        for function in functions {
            let Machine { id, alignment, bytes, relocations } = function;
            native
                .module
                .define_function_bytes(id, alignment, &bytes, &relocations)
                .map_err(explain)?;
        }
        native.module.finalize_definitions().map_err(explain)?;
        let entry = |id: &FuncId| {
            // SAFETY: the function was compiled with the signature of `Entry`, in the host's C convention.
            unsafe {
                std::mem::transmute::<*const u8, Entry>(native.module.get_finalized_function(*id))
            }
        };
        native.routines = routines.iter().map(|ids| ids.iter().map(entry).collect()).collect();
        Ok(native)
    }

    pub(crate) fn scan(
        &self,
        routines: impl Iterator<Item = usize>,
        memory: &mut Memory,
        now: i64,
        watchdog: &Watchdog,
    ) -> Result<(), Fault> {
        if memory.words() != self.program.0.memory.words() {
            return Err(Fault::FOREIGN_MEMORY);
        }
        let (size, memory) = (memory.bytes().len(), memory.bytes_mut().as_mut_ptr());
        let mut context =
            Context { now, passes: 0, limit: &watchdog.limit, detail: 0, memory, size, zero: 0 };
        for routine in routines.filter_map(|routine| self.routines.get(routine)) {
            for entry in routine {
                // SAFETY: the memory has the size that the code was compiled for. Each address in
                // the IR lies within that size for every index that has passed its check, whatever
                // the memory holds. The code lives as long as `self`.
                match unsafe { entry(memory, &mut context) } {
                    CONTINUE => {}
                    RETURN => break,
                    status => {
                        return Err(Fault { site: SiteId(status - FAULT), detail: context.detail });
                    }
                }
            }
        }
        Ok(())
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and no pointer to its code outlives `self`.
        // Dropping it without `free_memory` would leak the code.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

/// How native code runs a [`Statement::Text`].
unsafe extern "C" fn run_text(
    context: *mut Context,
    operation: *const TextOperation,
    first: usize,
    second: usize,
    from: u64,
    to: u64,
) -> u64 {
    // SAFETY: the caller passes on the context of `Native::scan`, which has borrowed the memory
    // exclusively, and an operation in the IR that `Native` keeps alive.
    let (memory, operation) =
        unsafe { (std::slice::from_raw_parts_mut((*context).memory, (*context).size), *operation) };
    text::run(operation, memory, [first, second], [from, to])
}

fn explain(error: impl std::fmt::Display) -> String {
    format!("native code could not be made: {error}")
}

fn host() -> Result<OwnedTargetIsa, String> {
    if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) {
        return Err("native code needs a 64-bit little-endian processor".into());
    }
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    let wanted = [
        ("opt_level", "speed"),
        ("enable_verifier", verify),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
        ("unwind_info", "false"),
    ];
    for (name, value) in wanted {
        flags.set(name, value).map_err(explain)?;
    }
    cranelift_native::builder()
        .map_err(explain)?
        .finish(settings::Flags::new(flags))
        .map_err(explain)
}

fn group(steps: &[Step]) -> Vec<&[Step]> {
    let mut weight = 0;
    let groups = steps.split_inclusive(|step| {
        weight += step.iter().map(Statement::weight).sum::<usize>();
        let is_full = weight >= FUNCTION_WEIGHT;
        weight = if is_full { 0 } else { weight };
        is_full
    });
    groups.collect()
}

struct Machine {
    id: FuncId,
    alignment: u64,
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
}

fn compile_all(
    isa: &dyn TargetIsa,
    program: &Program,
    jobs: &[(FuncId, &[Step])],
) -> Result<Vec<Machine>, String> {
    let next = AtomicUsize::new(0);
    let work = || {
        let (mut context, mut builder) =
            (cranelift_codegen::Context::new(), FunctionBuilderContext::new());
        let mut done = Vec::new();
        while let Some(&(id, steps)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            context.clear();
            statements::translate(isa, &program.0.locals, steps, &mut context.func, &mut builder);
            context
                .compile(isa, &mut ControlPlane::default())
                .map_err(|error| explain(error.inner))?;
            let buffer =
                &context.compiled_code().ok_or_else(|| explain("there is no code"))?.buffer;
            let relocations = buffer
                .relocs()
                .iter()
                .map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id));
            let (alignment, bytes) = (buffer.alignment.into(), buffer.data().to_vec());
            done.push(Machine { id, alignment, bytes, relocations: relocations.collect() });
        }
        Ok::<_, String>(done)
    };
    let threads =
        std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len()).min(8);
    std::thread::scope(|scope| {
        let spawn = |_| {
            std::thread::Builder::new().stack_size(crate::limits::STACK).spawn_scoped(scope, work)
        };
        let mut all = Vec::new();
        for thread in (0..threads).map(spawn).collect::<Vec<_>>() {
            let done = thread
                .map_err(explain)?
                .join()
                .map_err(|_| explain("the code generator gave up"))?;
            all.extend(done?);
        }
        Ok(all)
    })
}
