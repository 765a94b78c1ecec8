//! Prints a scheme as the expression that it evaluates, such as `((3*x + 4)*x - 2)*x + 5`.

use std::collections::VecDeque;
use std::fmt::{self, Display};

use boxwood_poly::Var;

use crate::{Algebra, Coefficient, Scheme};

/// A deque, so that opening a parenthesis around a long text does not copy it.
struct Text {
    characters: VecDeque<char>,
    is_sum: bool,
}

impl Text {
    fn new(atom: impl Display) -> Self {
        Self { characters: atom.to_string().chars().collect(), is_sum: false }
    }

    fn append(mut self, operator: &str, other: Self, is_sum: bool) -> Self {
        self.characters.extend(operator.chars().chain(other.characters));
        Self { is_sum, ..self }
    }
}

struct Printer<F>(F);

impl<D: Display, F: Fn(Var) -> D> Algebra for Printer<&F> {
    type Value = Text;

    fn constant(&mut self, coefficient: &Coefficient) -> Text {
        Text::new(coefficient.exact())
    }

    fn power(&mut self, var: Var, exponent: u32) -> Text {
        let name = self.0(var);
        if exponent == 1 { Text::new(name) } else { Text::new(format_args!("{name}^{exponent}")) }
    }

    fn add(&mut self, a: Text, mut b: Text) -> Text {
        let negative = b.characters.pop_front_if(|first| *first == '-').is_some();
        a.append(if negative { " - " } else { " + " }, b, true)
    }

    /// The second factor is always a power.
    fn mul(&mut self, mut a: Text, b: Text) -> Text {
        if a.characters == ['-', '1'] {
            return Text::new('-').append("", b, false);
        }
        if a.is_sum {
            a.characters.push_front('(');
            a.characters.push_back(')');
        }
        a.append("*", b, false)
    }
}

impl Scheme {
    /// Prints with the variables named by `name`.
    pub fn display_with<D: Display>(&self, name: impl Fn(Var) -> D) -> impl Display {
        fmt::from_fn(move |f| {
            f.write_str(&self.fold(&mut Printer(&name)).characters.iter().collect::<String>())
        })
    }
}

impl Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display_with(|var| var).fmt(f)
    }
}
