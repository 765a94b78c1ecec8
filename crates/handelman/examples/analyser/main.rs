//! Infers and prints an invariant for each of ten loops.

mod analysis;
mod loops;

use std::time::Instant;

use boxwood_handelman::{self as handelman, Budget, Exhausted, Polyhedron};

fn main() -> Result<(), Exhausted> {
    let budget = Budget::unlimited();
    for program in &loops::LOOPS {
        let start = Instant::now();
        let invariant = program.invariant(&budget)?;
        let goal = Polyhedron::new(program.constraints(program.goal)).expect("goals are affine");
        let outcome = if invariant.is_subset(&goal, &budget)? { "proves" } else { "misses" };
        println!("{} ({:.0?}) {outcome} {}", program.name, start.elapsed(), program.goal);
        for face in invariant.faces() {
            let side = face.polynomial().display_with(|v| program.variables[v.index()]);
            println!("    {side} {} 0", face.relation());
        }
    }
    Ok(())
}
