//! The generator's state, and the variables that the code being written can reach.

use fastrand::Rng;

use super::calls::Callee;
use super::types::{ALL, BOOL, Class, INT, STRING, Type};

pub(crate) struct Generator {
    pub(crate) rng: Rng,
    /// How likely each division, index or loop is to be left free to fault.
    pub(crate) risk: f64,
    /// If set, the program is short expressions of mostly this type. Native code runs those
    /// without branches, and reuses the values it has at hand.
    pub(crate) focus: Option<Type>,
    /// The functions and blocks so far. A body calls only earlier ones, so nothing recurses.
    pub(crate) callees: Vec<Callee>,
    pub(crate) scope: Scope,
    pub(crate) names: usize,
}

/// What belongs to the body being written.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) declarations: Vec<String>,
    pub(crate) readable: Vec<(Type, String)>,
    pub(crate) writable: Vec<(Type, String)>,
    /// A function has no memory, so no edges and no blocks.
    pub(crate) is_function: bool,
    /// How many more calls of users' code it may make. Calls expand in place, and so multiply.
    pub(crate) calls_left: usize,
    /// How many more RETURNs it may have. With many, the end of a long body would never run.
    pub(crate) returns_left: usize,
    pub(crate) loops: usize,
}

/// The globals that the test writes between scans.
pub(crate) fn inputs(kind: Type) -> [String; 3] {
    [0, 1, 2].map(|n| format!("In{n}_{kind}"))
}

/// The types and globals that every program has.
pub(crate) fn prelude(rng: &mut Rng) -> String {
    let (mut members, mut globals, mut constants) = (String::new(), String::new(), String::new());
    for kind in ALL {
        let declared = kind.declared(rng);
        let [a, b, c, d] = [(); 4].map(|()| kind.literal(rng));
        members += &format!("  Of_{kind} : {declared} := {a};\n");
        let input = if kind == STRING { "STRING[30]" } else { &declared };
        globals += &format!("  {} : {input};\n", inputs(kind).join(", "));
        globals += &format!("  Shared_{kind} : {declared};\n");
        globals += &format!("  Row_{kind} : ARRAY[-2..5] OF {declared} := [{b}, 3({c})];\n");
        constants += &format!("  Fixed_{kind} : {declared} := {d};\n");
    }
    format!(
        "TYPE\nMode : (Idle, Running := 5, Held, Broken := 1000);\n\
         Item : STRUCT\n{members}  Cells : ARRAY[1..3] OF INT;\nEND_STRUCT;\nEND_TYPE\n\
         VAR_GLOBAL\n{globals}  Spare : Item := (Of_INT := 7);\n  Rack : ARRAY[0..2, 1..2] OF Item;\nEND_VAR\n\
         VAR_GLOBAL CONSTANT\n{constants}END_VAR\n"
    )
}

impl Generator {
    pub(crate) fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub(crate) fn is_risky(&mut self) -> bool {
        self.rng.f64() < self.risk
    }

    pub(crate) fn type_where(&mut self, wanted: impl Fn(Type) -> bool) -> Type {
        self.pick(&ALL.into_iter().filter(|&kind| wanted(kind)).collect::<Vec<_>>())
    }

    pub(crate) fn any_type(&mut self) -> Type {
        self.focus.filter(|_| !self.one_in(8)).unwrap_or_else(|| self.pick(&ALL))
    }

    pub(crate) fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub(crate) fn declare(&mut self, stem: &str, declared: &str) -> String {
        let name = self.name(stem);
        self.scope.declarations.push(format!("  {name} : {declared};\n"));
        name
    }

    /// A variable to read.
    pub(crate) fn variable(&mut self, kind: Type, depth: u32) -> String {
        let local = self.recent(kind, |scope| &scope.readable);
        match (self.rng.u8(..10), local) {
            (..4, Some(local)) => local,
            (..8, _) => self.rng.choice(inputs(kind)).unwrap(),
            _ => self.global(kind, depth),
        }
    }

    /// A variable to write. Most are new, so that no later write hides a wrong value.
    pub(crate) fn target(&mut self, kind: Type) -> String {
        let local = self.recent(kind, |scope| &scope.writable);
        match (self.rng.u8(..10), local) {
            (..2, Some(local)) => local,
            (2..5, _) => self.global(kind, 1),
            _ => {
                let declared = kind.declared(&mut self.rng);
                let name = self.declare("v", &declared);
                self.scope.readable.push((kind, name.clone()));
                self.scope.writable.push((kind, name.clone()));
                name
            }
        }
    }

    /// A BOOL to write, which may be a bit of an integer.
    pub(crate) fn coil(&mut self) -> String {
        if self.one_in(6) { self.bit(Self::target) } else { self.target(BOOL) }
    }

    pub(crate) fn bit(&mut self, word: impl FnOnce(&mut Self, Type) -> String) -> String {
        let kind = self.type_where(Type::is_integer);
        format!("{}.{}", word(self, kind), self.rng.u32(..kind.width))
    }

    /// Favours the latest, since a value just stored is the one that native code may keep at hand.
    fn recent(&mut self, kind: Type, list: fn(&Scope) -> &Vec<(Type, String)>) -> Option<String> {
        let reach = self.pick(&[1, 3, 1000]);
        let found = list(&self.scope).iter().rev().filter(|(other, _)| *other == kind);
        self.rng.choice(found.take(reach).collect::<Vec<_>>()).map(|(_, name)| name.clone())
    }

    fn global(&mut self, kind: Type, depth: u32) -> String {
        match self.rng.u8(..6) {
            0 => format!("Shared_{kind}"),
            1 if kind == INT => format!("{}.Cells[{}]", self.item(depth), self.index(1, 3, depth)),
            1 | 2 => format!("{}.Of_{kind}", self.item(depth)),
            _ => format!("Row_{kind}[{}]", self.index(-2, 5, depth)),
        }
    }

    /// A whole structure.
    pub(crate) fn item(&mut self, depth: u32) -> String {
        if self.one_in(3) {
            return "Spare".into();
        }
        format!("Rack[{}, {}]", self.index(0, 2, depth), self.index(1, 2, depth))
    }

    pub(crate) fn index(&mut self, low: i32, high: i32, depth: u32) -> String {
        if depth == 0 || self.one_in(3) {
            return self.rng.i32(low..=high).to_string();
        }
        let kind = self.type_where(Type::is_integer);
        let index = self.unknown(kind, depth - 1);
        let low = if kind.class == Class::Signed { low } else { low.max(0) };
        if self.is_risky() { index } else { format!("LIMIT({low}, {index}, {high})") }
    }
}
