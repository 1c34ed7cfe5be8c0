//! takt's compiler: ladder and Structured Text to one typed IR, run as native code or interpreted.
//!
//! ```
//! use takt_ladder::{Engine, Executor, Options, Sources, Value, Watchdog, compile};
//!
//! let mut sources = Sources::default();
//! let file = sources.add(
//!     "lamp.ld",
//!     "PROGRAM Lamp VAR Button, Lit : BOOL; END_VAR RUNG [/Button] (Lit) END_PROGRAM",
//! );
//! let program = compile(&sources, &[file], &Options::default(), &mut Vec::new()).unwrap();
//! let mut memory = program.memory();
//! Executor::new(&program, Engine::Native).scan(&mut memory, 0, 0, &Watchdog::unlimited()).unwrap();
//! assert_eq!(program.tag("lit").unwrap().read(&memory), Value::Bool(true));
//! ```

mod check;
mod codes;
mod coils;
mod columns;
mod diagnostic;
mod draw;
mod executor;
mod expression;
mod fault;
mod format;
mod index;
#[doc(hidden)]
pub mod internal;
mod interpret;
#[doc(hidden)]
mod ir;
mod joint;
mod limits;
mod lint;
mod memory;
mod monitor;
mod native;
mod printable;
mod program;
mod source;
mod spellings;
mod state;
mod syntax;
mod tag;
mod text_file;
mod time;
mod types;
mod value;
mod xml;

pub use check::{Options, compile};
pub use diagnostic::{Code, Diagnostic};
pub use executor::{Engine, Executor};
pub use fault::{Fault, Watchdog};
pub use memory::{Memory, Write};
pub use program::Program;
pub use source::{FileId, Sources, Span};
pub use tag::{Kind, Tag};
pub use time::TimeUnit;
pub use value::Value;

// For takt's own crates, like `internal`.
#[doc(hidden)]
pub use {
    diagnostic::nearest,
    draw::{DrawOptions, draw, draw_svg},
    expression::Expression,
    format::format,
    index::{Access, Index, Reference, Symbol, SymbolId, SymbolKind},
    lint::Wiring,
    memory::Slot,
    state::{Migration, Restored, Retained, Translation},
    text_file::{decode, encode_like, read_bytes, read_text},
    time::{format_time, parse_time},
};
