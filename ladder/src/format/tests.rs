use fastrand::Rng;

use super::pieces;
use crate::{Options, Sources, compile};

const TIDY: &str = r#"// Förderband
TYPE
    Mode : (Off, On := 3);
    Slot : STRUCT
        Part : INT := -1;       // a note
                                // that goes on
        Name : STRING[9] := '(* a  b';
    END_STRUCT;
END_TYPE

VAR_GLOBAL RETAIN
    Rack : ARRAY[0..3] OF Slot := [
        2((Part := 5))
    ];
    Lamp AT %QX0.0 : BOOL;
END_VAR

FUNCTION Seek : INT
VAR_INPUT
    Part : INT;
END_VAR
VAR
    Rung : INT;
END_VAR
FOR Seek := 0 TO 3 BY 1 DO
    IF Rack[Seek].Part = Part OR NOT (Part > -2)
            AND Part MOD 2 = 0
    THEN
        RETURN;
        // nothing more
    // otherwise
    ELSE
        Rung := Rung - -1;
    END_IF;
END_FOR;
CASE Part OF
    -1, 2..4:
        REPEAT
            Rung := Rung + INT#1;
        UNTIL Rung > 3
        END_REPEAT;
    5: Seek := 1;
ELSE
    Seek := MAX(1, (* inline *) 2);
END_CASE;
END_FUNCTION

PROGRAM Main
VAR
    A : BOOL;
    N : INT;
    W : WORD;
    M : Mode := Mode#On;
    Delays : ARRAY[1..2] OF TON;
END_VAR

(* Two
   lines *)
RUNG "A  title // kept"
    {[A] | [/W.3] [P (Lamp OR A)]} Delays[1](PT := T#1s, Q => A) (S Lamp)

RUNG
    { [N < 4] (N := Seek(5) / 2)
    | { [A]
      | [N Lamp]
      }
        (/A)
    | }
END_PROGRAM

CONFIGURATION Cell
    RESOURCE Cpu ON PLC
        TASK Fast(INTERVAL := T#10ms, PRIORITY := 0);
        PROGRAM One WITH Fast : Main;
    END_RESOURCE
END_CONFIGURATION
"#;

fn format(text: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("a.ld", text);
    super::format(&sources, file).unwrap_or_else(|problems| panic!("{problems:?}\n{text}"))
}

/// All that the executors get: the operations and the initial memory.
fn ir(text: &str) -> (String, crate::Memory) {
    let (mut sources, mut problems) = (Sources::default(), Vec::new());
    let file = sources.add("a.ld", text);
    let program = compile(&sources, &[file], &Options::default(), &mut problems);
    let program = program.unwrap_or_else(|| panic!("{problems:?}\n{text}"));
    let code: Vec<_> = program.0.routines.iter().map(|it| (it.every, &it.steps)).collect();
    (format!("{code:?} {:?}", program.0.locals), program.memory())
}

fn comments(text: &str) -> Vec<&str> {
    pieces::split(text).iter().filter(|it| it.kind.is_none()).map(|it| it.text).collect()
}

/// The same tokens, with white space, comments and letter case drawn at random.
fn scramble(text: &str, random: &mut Rng) -> String {
    const GAPS: [&str; 9] =
        [" ", "   ", "\t", "\n", "\n\n\n  ", " (* é *)", "  // b \n", "\n  // c\n", " (* d\n *) "];
    let mut scrambled = String::new();
    let wildness = random.u8(1..12);
    for piece in pieces::split(text) {
        if random.u8(..12) < wildness {
            scrambled += GAPS[random.usize(..GAPS.len())];
        } else {
            scrambled += &"\n".repeat(piece.breaks);
            scrambled += &" ".repeat(piece.gap);
        }
        let is_word = piece.kind.is_some_and(|kind| kind.is_keyword()) || piece.is_word("RUNG");
        scrambled +=
            &if is_word && random.bool() { piece.text.to_lowercase() } else { piece.text.into() };
        scrambled += if piece.text.starts_with("//") { "\n" } else { "" };
    }
    scrambled
}

#[test]
fn tidy_text_is_left_as_it_is() {
    assert_eq!(format(TIDY), TIDY);
    assert_eq!(format(" \n\n"), "");
}

#[test]
fn indentation_spacing_and_keywords_are_mended_and_line_breaks_kept() {
    let untidy = "\n\nprogram p\n  var\na,b:bool;   // one\n\tn:int:=- 1;\nend_var  \n\n\n\
        \trung \"t\"\n{ [ a ]|[/ b]}(s b)\n{[a]\n|[n>1]\n}(n:=n*2)\n  end_program";
    let tidy = "PROGRAM p\nVAR\n    a, b : bool; // one\n    n : int := -1;\nEND_VAR\n\n\
        RUNG \"t\"\n    {[a] | [/b]} (s b)\n    { [a]\n    | [n > 1]\n    } (n := n * 2)\n\
        END_PROGRAM\n";
    assert_eq!(format(untidy), tidy);
}

#[test]
fn pragmas_and_the_debug_lines_of_openplc_are_kept_whole() {
    let text = "PROGRAM P\nVAR\n    {attribute  'a // b'} // c\n    X : INT;\nEND_VAR\nEND_PROGRAM\n\
        (*DBG:void f(void *)p;*)\n(*DBG:  x  =  1;\n";
    assert_eq!(format(&text.replace("    ", " ")), text);
}

#[test]
fn tokens_that_would_run_together_stay_apart() {
    let text = "PROGRAM P\nX := T #Auto;\nY := %IW0 .3;\nEND_PROGRAM\n";
    assert_eq!(format(text), text);
}

#[test]
fn any_layout_keeps_its_ir_and_comments_and_is_formatted_once_and_for_all() {
    let expected = ir(TIDY);
    assert!(ir(&TIDY.replace("N < 4", "N < 5")) != expected);
    for seed in 0..500 {
        let text = scramble(TIDY, &mut Rng::with_seed(seed));
        let once = format(&text);
        assert!(ir(&once) == expected, "seed {seed}:\n{once}");
        assert_eq!(comments(&once), comments(&text), "seed {seed}");
        let twice = format(&once);
        let changed = once.lines().zip(twice.lines()).find(|(a, b)| a != b);
        assert!(once == twice, "seed {seed}: {changed:?}");
    }
}

#[test]
fn damaged_text_is_formatted_or_refused_for_its_syntax() {
    let words: Vec<_> = TIDY.split_inclusive([' ', '\n']).filter(|word| *word != " ").collect();
    let mut formatted = 0;
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let mut text = words.clone();
        text[random.usize(..words.len())] = words[random.usize(..words.len())];
        let mut sources = Sources::default();
        let file = sources.add("a.ld", text.concat());
        match super::format(&sources, file) {
            Ok(once) => {
                assert_eq!(format(&once), once, "seed {seed}");
                formatted += 1;
            }
            Err(problems) => assert!(problems[0].span().is_some(), "seed {seed}"),
        }
    }
    assert!((100..2900).contains(&formatted), "{formatted} were formatted");
}
