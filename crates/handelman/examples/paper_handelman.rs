//! The worked examples of Maréchal, Fouilhé, King, Monniaux and Périn, "Polyhedral Approximation of
//! Multivariate Polynomials using Handelman's Theorem", beside the paper's figures.

use std::error::Error;

use boxwood_budget::Budget;
use boxwood_handelman::{Constraint, Method, Options, Polyhedron, Stop};
use boxwood_poly::{Polynomial, Var};

fn show(polynomial: &Polynomial) -> String {
    polynomial.display_with(|variable| ["x", "y"][variable.index()]).to_string()
}

fn main() -> Result<(), Box<dyn Error>> {
    let [x, y] = [0, 1].map(|index| Polynomial::var(Var::new(index)));
    let number = |n: i64| Polynomial::constant(n.into());
    let faces = [&x - number(1), &y + number(2), &x - &y, number(5) - &x - &y];
    let polytope = Polyhedron::new(faces.map(Constraint::non_negative))?;
    let disc = number(4) - &x * &x - &y * &y;
    let budget = Budget::unlimited();
    let quadratic = Options::default().with_method(Method::Degree(2));

    println!("Optimal affine bounds on {} from the 15 products (paper: 5)", show(&disc));
    let bounds = polytope.affine_upper_bounds(&disc, &quadratic, &budget)?;
    bounds.proof().check(&budget)?;
    bounds.forms().iter().for_each(|form| println!("  {}", show(form)));

    println!("Iterated linearisation, with all products of degree 2 and no rounding");
    println!("  round  faces  paper");
    for (rounds, published) in [(1, 5), (2, 9), (3, 36)] {
        let options = quadratic.clone().with_rounds(rounds).with_coefficient_bits(u32::MAX);
        let enclosure =
            polytope.guard(&[Constraint::non_negative(disc.clone())], &options, &budget);
        enclosure.check(&budget)?;
        println!("  {rounds:5}  {:5}  {published:5}", enclosure.polyhedron().faces().len());
    }

    println!("Example 4, which the paper refutes with -85 although (7, -2) is a solution");
    for constant in [-85, -99] {
        let guard = &y * &y - &x * &x * &y + &x * &y + number(constant);
        let guards = [Constraint::non_negative(guard.clone())];
        let enclosure = polytope.guard(&guards, &Options::default(), &budget);
        enclosure.check(&budget)?;
        let has_point =
            enclosure.polyhedron().contains(|variable| [7, -2][variable.index()].into());
        let verdict = match (enclosure.stop(), has_point) {
            (Stop::Empty, _) => "refuted",
            (_, true) => "not refuted, (7, -2) is kept",
            (_, false) => "not refuted",
        };
        println!("  {} >= 0: {verdict}", show(&guard));
    }
    Ok(())
}
