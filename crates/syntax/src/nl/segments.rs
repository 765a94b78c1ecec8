//! The segments after the header, which may come in any order, and the problem that they make.
//!
//! Whatever the header announces must appear exactly once, so a file that is cut short between two
//! segments is refused, and never read as a smaller model.

use boxwood_expr::{Relation, Sort, Term};

use super::header::Header;
use super::stream::{Extended, Stream, show_key};
use super::{Names, expression};
use crate::error::{Result, fail};
use crate::hint::quote;
use crate::{Error, Objective, Position, Problem, Warning, limits};

/// These suffixes state special ordered sets, which are constraints.
const MEANINGFUL_SUFFIXES: [&str; 4] = ["sos", "sosno", "sosref", "ref"];

/// A constraint or an objective.
#[derive(Clone, Default)]
struct Row {
    nonlinear: Option<Term>,
    linear: Option<Vec<Term>>,
}

/// The comparisons of a variable or a row with numbers.
type Bounds = Vec<(Relation, Extended)>;

struct Segments<'a, 'r> {
    stream: &'a mut Stream<'r>,
    header: &'a Header,
    names: &'a Names,
    problem: Problem,
    /// The variables, and then the defined ones.
    variables: Vec<Option<Term>>,
    /// The constraints, the logical constraints and then the objectives, as in a `.row` file.
    rows: Vec<Row>,
    maximizes: bool,
    domains: Option<Vec<Bounds>>,
    ranges: Option<Vec<Bounds>>,
    nonzeros: [usize; 2],
}

pub(super) fn read(stream: &mut Stream, header: &Header, names: &Names) -> Result<Problem> {
    let row_count = header.constraints + header.logical_constraints + header.objectives;
    let mut segments = Segments {
        stream,
        header,
        names,
        problem: Problem::default(),
        variables: vec![None; header.variables + header.defined_variables],
        rows: vec![Row::default(); row_count],
        maximizes: false,
        domains: None,
        ranges: None,
        nonzeros: [0; 2],
    };
    segments.declare_variables();
    while let Some(key) = segments.stream.key()? {
        segments.segment(key)?;
    }
    segments.check_whole()?;
    Ok(segments.into_problem())
}

impl Segments<'_, '_> {
    fn declare_variables(&mut self) {
        let (header, names) = (self.header, self.names);
        let is_named = names.fit(header.variables, header.defined_variables);
        if !is_named && !names.columns.is_empty() {
            self.warn("the .col file does not name each variable once, so it is not used");
        }
        for index in 0..header.variables {
            let name = if is_named { names.columns[index].clone() } else { format!("v{index}") };
            let sort = if header.is_integer(index) { Sort::Int } else { Sort::Real };
            let var = self.problem.terms.declare(name, sort);
            self.problem.variables.push(var);
            self.variables[index] = Some(self.problem.terms.variable(var));
        }
    }

    fn warn(&mut self, message: &str) {
        self.problem.warnings.push(Warning::new(Position::START, message));
    }

    fn first_objective(&self) -> usize {
        self.header.constraints + self.header.logical_constraints
    }

    fn segment(&mut self, key: u8) -> Result<()> {
        let (header, at) = (self.header, self.stream.at);
        match key {
            b'C' => {
                let row = self.stream.index("constraint", header.constraints)?;
                self.nonlinear_part(row, false, at)
            }
            b'L' => {
                let index = self.stream.index("logical constraint", header.logical_constraints)?;
                self.nonlinear_part(header.constraints + index, true, at)
            }
            b'O' => {
                let index = self.stream.index("objective", header.objectives)?;
                let sense = self.stream.integer("the objective's sense")?;
                if !(0..=1).contains(&sense) {
                    fail!(self.stream.at, Syntax, "the sense is 0 to minimise or 1 to maximise");
                }
                self.maximizes |= index == 0 && sense == 1;
                self.nonlinear_part(self.first_objective() + index, false, at)
            }
            b'J' => {
                let row = self.stream.index("constraint", header.constraints)?;
                self.linear_part(row, at)
            }
            b'G' => {
                let index = self.stream.index("objective", header.objectives)?;
                self.linear_part(self.first_objective() + index, at)
            }
            b'V' => self.defined_variable(at),
            b'b' if self.domains.is_none() => {
                self.bounds(header.variables).map(|bounds| self.domains = Some(bounds))
            }
            b'r' if self.ranges.is_none() => {
                self.bounds(header.constraints).map(|bounds| self.ranges = Some(bounds))
            }
            b'b' | b'r' => fail!(at, Syntax, "this segment is given twice"),
            b'x' => {
                let count = self.stream.count("the number of guesses")?;
                let guesses = self.values(count, header.variables, true)?;
                let usable = guesses.into_iter().filter(|(_, value)| value.is_finite());
                let Problem { guess, variables, .. } = &mut self.problem;
                guess.extend(usable.map(|(index, value)| (variables[index], value)));
                Ok(())
            }
            b'd' => {
                let count = self.stream.count("the number of guesses")?;
                self.values(count, header.constraints, true).map(drop)
            }
            b'k' | b'K' => self.column_counts(),
            b'S' => self.suffix(at),
            b'F' => {
                for _ in 0..3 {
                    self.stream.integer("an integer")?;
                }
                let name = quote(&self.stream.name()?);
                fail!(at, Unsupported, "the imported function {name} is not supported")
            }
            _ => fail!(at, Syntax, "expected a segment, found {}", show_key(key)),
        }
    }

    fn expression(&mut self, is_formula: bool) -> Result<Term> {
        expression::read(self.stream, &mut self.problem.terms, &self.variables, is_formula)
    }

    fn nonlinear_part(&mut self, row: usize, is_formula: bool, at: Position) -> Result<()> {
        if self.rows[row].nonlinear.is_some() {
            fail!(at, Syntax, "this segment is given twice");
        }
        self.stream.end_line()?;
        let term = self.expression(is_formula).map_err(|error| self.naming(row, error))?;
        self.rows[row].nonlinear = Some(term);
        Ok(())
    }

    fn naming(&self, row: usize, error: Error) -> Error {
        let Some(name) = self.names.rows.get(row) else { return error };
        error.position().error(error.kind(), format!("{}, in {}", error.message(), quote(name)))
    }

    fn linear_part(&mut self, row: usize, at: Position) -> Result<()> {
        if self.rows[row].linear.is_some() {
            fail!(at, Syntax, "this segment is given twice");
        }
        let count = self.stream.count("the number of terms")?;
        self.nonzeros[usize::from(row >= self.header.constraints)] += count;
        self.rows[row].linear = Some(self.summands(count)?);
        Ok(())
    }

    /// Ends the line, and reads `count` lines of a variable and its coefficient.
    fn summands(&mut self, count: usize) -> Result<Vec<Term>> {
        self.stream.end_line()?;
        let mut summands = Vec::new();
        for _ in 0..count {
            self.stream.skip_empty_lines()?;
            let variable = expression::variable(self.stream, &self.variables)?;
            let (coefficient, terms) = (self.stream.number()?, &mut self.problem.terms);
            self.stream.end_line()?;
            if !coefficient.is_zero() {
                let coefficient = terms.number(coefficient);
                summands.push(terms.mul(&[coefficient, variable]));
                limits::check_terms(terms, self.stream.at)?;
            }
        }
        Ok(summands)
    }

    fn defined_variable(&mut self, at: Position) -> Result<()> {
        let index = self.stream.index("variable", self.variables.len())?;
        if self.variables[index].is_some() {
            fail!(at, Name, "the variable {index} is already declared");
        }
        let count = self.stream.count("the number of terms")?;
        self.stream.integer("the place of the variable's use")?;
        let mut summands = self.summands(count)?;
        summands.push(self.expression(false)?);
        self.variables[index] = Some(self.problem.terms.add(&summands));
        Ok(())
    }

    fn bounds(&mut self, count: usize) -> Result<Vec<Bounds>> {
        use Relation::{Equal, GreaterEqual, LessEqual};
        self.stream.end_line()?;
        let stream = &mut *self.stream;
        let line = |_| {
            let relations: &[Relation] = match stream.expect_key("a bound")? {
                b'0' => &[GreaterEqual, LessEqual],
                b'1' => &[LessEqual],
                b'2' => &[GreaterEqual],
                b'3' => &[],
                b'4' => &[Equal],
                b'5' => {
                    fail!(stream.at, Unsupported, "complementarity constraints are not supported")
                }
                key => {
                    fail!(stream.at, Syntax, "expected a kind of bound, found {}", show_key(key))
                }
            };
            let bounds = relations.iter().map(|&relation| Ok((relation, stream.extended()?)));
            let bounds = bounds.collect::<Result<Bounds>>()?;
            stream.end_line()?;
            Ok(bounds)
        };
        (0..count).map(line).collect()
    }

    /// Ends the line, and reads `count` lines of an index below `size` and a value.
    fn values(&mut self, count: usize, size: usize, are_real: bool) -> Result<Vec<(usize, f64)>> {
        self.stream.end_line()?;
        let stream = &mut *self.stream;
        let line = |_| {
            stream.skip_empty_lines()?;
            let index = stream.index("entry", size)?;
            let value = if are_real { stream.float()? } else { stream.integer("a value")? as f64 };
            stream.end_line()?;
            stream.steps.take(1, stream.at)?;
            Ok((index, value))
        };
        (0..count).map(line).collect()
    }

    /// They repeat what the `J` segments tell.
    fn column_counts(&mut self) -> Result<()> {
        let count = self.stream.count("the number of columns")?;
        self.stream.end_line()?;
        for _ in 0..count {
            self.stream.skip_empty_lines()?;
            self.stream.count("a column's count")?;
            self.stream.end_line()?;
        }
        Ok(())
    }

    /// Other suffixes than those that change the model are hints, such as scales and priorities.
    fn suffix(&mut self, at: Position) -> Result<()> {
        let kind = self.stream.count("the kind of suffix")?;
        let count = self.stream.count("the number of values")?;
        let name = self.stream.name()?;
        if count > 0 && MEANINGFUL_SUFFIXES.contains(&name.as_str()) {
            fail!(at, Unsupported, "special ordered sets (the suffix `{name}`) are not supported");
        }
        self.values(count, usize::MAX, kind & 4 != 0).map(drop)
    }

    fn check_whole(&self) -> Result<()> {
        let header = self.header;
        let missing = if let Some(row) = self.rows.iter().position(|row| row.nonlinear.is_none()) {
            match row.checked_sub(self.first_objective()) {
                Some(objective) => format!("objective {objective}"),
                None => format!("constraint {row}"),
            }
        } else if self.domains.is_none() && header.variables > 0 {
            "the bounds of the variables".into()
        } else if self.ranges.is_none() && header.constraints > 0 {
            "the ranges of the constraints".into()
        } else if (0..2).any(|kind| self.nonzeros[kind] < header.nonzeros[kind]) {
            "some of the linear terms that its header counts".into()
        } else {
            return Ok(());
        };
        fail!(self.stream.at, Syntax, "the file ends without {missing}")
    }

    fn into_problem(mut self) -> Problem {
        let header = self.header;
        for (index, mut bounds) in self.domains.take().into_iter().flatten().enumerate() {
            if header.binary.contains(&index) {
                let ends = [(Relation::GreaterEqual, 0), (Relation::LessEqual, 1)];
                bounds.extend(ends.map(|(relation, end)| (relation, Extended::Finite(end.into()))));
            }
            let variable = self.problem.terms.variable(self.problem.variables[index]);
            self.require(variable, bounds, true);
        }
        for (row, bounds) in self.ranges.take().into_iter().flatten().enumerate() {
            let body = self.body(row);
            self.require(body, bounds, false);
        }
        let logical = &self.rows[header.constraints..self.first_objective()];
        self.problem.assertions.extend(logical.iter().filter_map(|row| row.nonlinear));
        if header.objectives > 0 {
            let sense = if self.maximizes { Objective::Maximize } else { Objective::Minimize };
            self.problem.objective = Some(sense(self.body(self.first_objective())));
        }
        if header.objectives > 1 {
            self.warn("the model has several objectives, and only the first is optimised");
        }
        self.problem
    }

    fn body(&mut self, row: usize) -> Term {
        let Row { nonlinear, linear } = std::mem::take(&mut self.rows[row]);
        let summands: Vec<Term> =
            nonlinear.into_iter().chain(linear.into_iter().flatten()).collect();
        self.problem.terms.add(&summands)
    }

    /// A fixed variable gets two inequalities, since a tolerance on equations must not widen a domain.
    fn require(&mut self, term: Term, bounds: Bounds, is_domain: bool) {
        let Problem { terms, assertions, .. } = &mut self.problem;
        let start = assertions.len();
        let is_equation = match &bounds[..] {
            [(_, Extended::Finite(low)), (_, Extended::Finite(high))] => low == high,
            _ => false,
        };
        for (relation, end) in bounds {
            let relations = match relation {
                Relation::Equal if is_domain => &[Relation::GreaterEqual, Relation::LessEqual][..],
                _ if is_equation && !is_domain => &[Relation::Equal],
                _ => &[relation],
            };
            for &relation in relations {
                let formula = match &end {
                    Extended::Finite(value) => {
                        let end = terms.number(value.clone());
                        terms.compare(relation, term, end)
                    }
                    Extended::Infinite { positive: true } if relation == Relation::LessEqual => {
                        continue;
                    }
                    Extended::Infinite { positive: false }
                        if relation == Relation::GreaterEqual =>
                    {
                        continue;
                    }
                    Extended::Infinite { .. } => terms.boolean(false),
                };
                if !assertions[start..].contains(&formula) {
                    assertions.push(formula);
                }
            }
        }
    }
}
