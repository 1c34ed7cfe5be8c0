//! Checks an invariant on a fresh solver, with nothing taken over from the search that found it.

use std::time::Instant;

use crate::circuit::{Circuit, Lit, Node};
use crate::frames::Cube;
use crate::sat::{Sat, Timeout};

const NOT_STATE: &str = "speaks of more than latches";
const NOT_INITIAL: &str = "does not hold at the start";
const NOT_INDUCTIVE: &str = "does not survive a step";
const NOT_SAFE: &str = "does not rule out the bad step";

/// Why "the latches are in none of `cubes`" fails to prove `bad` unreachable, if it does.
pub(crate) fn flaw(
    circuit: &Circuit,
    bad: Lit,
    constraint: Lit,
    cubes: &[Cube],
    deadline: Instant,
) -> Result<Option<&'static str>, Timeout> {
    if !cubes.iter().flatten().all(|lit| matches!(circuit.nodes[lit.node()], Node::Latch { .. })) {
        return Ok(Some(NOT_STATE));
    }
    if cubes.iter().any(|cube| cube.iter().all(|&latch| circuit.initially(latch))) {
        return Ok(Some(NOT_INITIAL));
    }
    let mut sat = Sat::new(deadline);
    sat.require(constraint);
    for cube in cubes {
        sat.exclude(cube);
    }
    let following = cubes.iter().flatten().map(|&latch| circuit.next(latch));
    sat.load_cone(circuit, following.chain([bad, constraint]).collect());
    if sat.solve(circuit, &[bad])? {
        return Ok(Some(NOT_SAFE));
    }
    for cube in cubes {
        let entered: Vec<_> = cube.iter().map(|&latch| circuit.next(latch)).collect();
        if sat.solve(circuit, &entered)? {
            return Ok(Some(NOT_INDUCTIVE));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn each_kind_of_wrong_invariant_is_rejected() {
        // An input shifts through two latches, and the constraint can hold it off.
        let mut circuit = Circuit::default();
        let (input, a, b) = (circuit.input(), circuit.latch(false), circuit.latch(false));
        circuit.set_next(a, input);
        circuit.set_next(b, a);
        let deadline = Instant::now() + Duration::from_secs(600);
        let check =
            |constraint, cubes: &[Cube]| flaw(&circuit, b, constraint, cubes, deadline).unwrap();

        assert_eq!(check(!input, &[vec![a], vec![b]]), None);
        assert_eq!(check(Lit::TRUE, &[vec![a], vec![b]]), Some(NOT_INDUCTIVE));
        assert_eq!(check(!input, &[vec![b]]), Some(NOT_INDUCTIVE));
        assert_eq!(check(!input, &[vec![a]]), Some(NOT_SAFE));
        assert_eq!(check(!input, &[vec![b], vec![!b]]), Some(NOT_INITIAL));
        assert_eq!(check(!input, &[vec![]]), Some(NOT_INITIAL));
        assert_eq!(check(Lit::TRUE, &[vec![input], vec![a], vec![b]]), Some(NOT_STATE));
    }
}
