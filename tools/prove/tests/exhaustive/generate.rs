//! Random programs with few enough states to visit them all, and conditions over them.

use fastrand::Rng;

pub(crate) const INPUTS: [&str; 3] = ["A", "B", "C"];
/// No preset is longer than this many scans.
pub(crate) const LONGEST: u64 = 4;
/// The slower task, where there is one, has its turn this often.
pub(crate) const EVERY: u64 = 3;

pub(crate) struct Generator {
    rng: Rng,
    declarations: String,
    /// The BOOL expressions that the logic has given a meaning so far.
    facts: Vec<String>,
    names: usize,
}

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        let facts = INPUTS.map(String::from).into();
        Self { rng: Rng::with_seed(seed), declarations: String::new(), facts, names: 0 }
    }

    pub(crate) fn program(&mut self) -> String {
        let (mut rungs, mut statements) = (String::new(), String::new());
        for _ in 0..self.rng.u8(2..6) {
            if self.rng.u8(..3) == 0 {
                statements += &self.statement();
            } else {
                rungs += &self.rung();
            }
        }
        let interval = if self.rng.u8(..4) == 0 { 10 * EVERY } else { 10 };
        format!(
            "VAR_GLOBAL\nA AT %IX0.0 : BOOL; B AT %IX0.1 : BOOL; C AT %IX0.2 : BOOL;\n{}END_VAR\n\
             PROGRAM Rungs\n{rungs}END_PROGRAM\nPROGRAM Text\n{statements}END_PROGRAM\n\
             CONFIGURATION Plc\nTASK One(INTERVAL := T#10ms); TASK Two(INTERVAL := T#{interval}ms);\n\
             PROGRAM First WITH One : Rungs; PROGRAM Second WITH Two : Text;\nEND_CONFIGURATION\n",
            self.declarations
        )
    }

    /// That a few things never come together.
    pub(crate) fn condition(&mut self) -> String {
        let terms: Vec<_> = (0..self.rng.u8(2..5))
            .map(|_| match self.rng.u8(..5) {
                0 => format!("PREV({})", self.fact_from(INPUTS.len())),
                1 => self.fact(),
                _ => self.fact_from(INPUTS.len()),
            })
            .collect();
        format!("NOT ({})", terms.join(" AND "))
    }

    fn fact(&mut self) -> String {
        self.fact_from(0)
    }

    fn fact_from(&mut self, first: usize) -> String {
        let fact = &self.facts[self.rng.usize(first..self.facts.len())];
        if self.rng.u8(..3) == 0 { format!("NOT ({fact})") } else { format!("({fact})") }
    }

    fn declare(&mut self, ty: &str) -> String {
        self.names += 1;
        self.declarations += &format!("V{} : {ty};\n", self.names);
        format!("V{}", self.names)
    }

    fn rung(&mut self) -> String {
        let [x, y, z] = [(); 3].map(|()| self.fact());
        let input = INPUTS[self.rng.usize(..INPUTS.len())];
        let (kind, coil) = (self.rng.u8(..9), self.declare("BOOL"));
        let rung = match kind {
            0 => format!("RUNG {{ [{x}] | [{coil}] }} [{y}] ({coil})"),
            1 => format!("RUNG [{x}] [{y}] (S {coil})\nRUNG [{z}] (R {coil})"),
            2 => format!("RUNG [{} {input}] [{x}] ({coil})", ["P", "N"][self.rng.usize(..2)]),
            3 => {
                let (counter, preset) = (self.declare("CTU"), self.rng.u8(1..4));
                self.facts.push(format!("{counter}.CV = {}", self.rng.u8(..6)));
                let reset = format!("{y} AND {z} OR {counter}.CV >= 3");
                format!("RUNG [{x}] {counter}(PV := {preset}, R := {reset}) ({coil})")
            }
            _ => {
                let ty = ["TON", "TOF", "TP", "RTO"][self.rng.usize(..4)];
                let (timer, preset) = (self.declare(ty), 5 * self.rng.u64(..=2 * LONGEST));
                let reset = if ty == "RTO" { format!(", R := {y}") } else { String::new() };
                if self.rng.u8(..4) == 0 {
                    self.facts.push(format!("{timer}.ET >= T#20ms"));
                }
                format!("RUNG [{x}] {timer}(PT := T#{preset}ms{reset}) ({coil})")
            }
        };
        self.facts.push(coil);
        rung + "\n"
    }

    fn statement(&mut self) -> String {
        let [x, y, z] = [(); 3].map(|()| self.fact());
        let ty = ["SINT", "INT", "DINT"][self.rng.usize(..3)];
        let [n, result] = [(); 2].map(|()| self.declare(ty));
        let (step, k) = (self.rng.i8(-2..3) | 1, self.rng.i8(-1..6));
        let count =
            format!("IF {x} THEN {n} := ({n} + {step}) MOD 4; ELSIF {y} THEN {n} := 0; END_IF;");
        let rest = match self.rng.u8(..5) {
            0 => format!("IF {z} THEN {result} := 7 / ({n} - {k}); END_IF;"),
            1 => {
                let low = self.rng.i8(-3..1);
                let row = self.declare(&format!("ARRAY[{low}..3] OF BOOL"));
                self.facts.push(format!("{row}[{}]", self.rng.u8(..4)));
                format!("{row}[{n}] := {z}; {result} := BOOL_TO_{ty}({row}[ABS({n}) / 2]);")
            }
            2 => format!(
                "FOR {result} := 0 TO 3 DO IF {result} > {n} AND {z} THEN EXIT; END_IF; END_FOR;"
            ),
            3 => format!(
                "{result} := {k}; WHILE {result} < {n} DO {result} := {result} + 2; END_WHILE;"
            ),
            _ => format!(
                "CASE {n} OF 0: {result} := {k}; 1..2: IF {z} THEN RETURN; END_IF; {result} := 1; \
                 ELSE {result} := {n} * {n}; END_CASE;"
            ),
        };
        for name in [n, result] {
            let relation = ["=", "<", ">"][self.rng.usize(..3)];
            self.facts.push(format!("{name} {relation} {}", self.rng.i8(-1..4)));
        }
        format!("{count}\n{rest}\n")
    }
}
