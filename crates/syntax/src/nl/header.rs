//! The ten lines of counts that start a file.

use std::ops::Range;

use super::stream::{Encoding, Stream};
use crate::Position;
use crate::error::{Result, fail};
use crate::limits::ENTRIES;

const MAX_OPTIONS: usize = 9;

pub(super) struct Header {
    pub(super) options: Vec<i64>,
    pub(super) variables: usize,
    pub(super) defined_variables: usize,
    pub(super) constraints: usize,
    pub(super) logical_constraints: usize,
    pub(super) objectives: usize,
    /// Entries in all the `J` segments, and in all the `G` segments.
    pub(super) nonzeros: [usize; 2],
    pub(super) binary: Range<usize>,
    /// The binary variables are among them.
    integers: [Range<usize>; 4],
}

impl Header {
    pub(super) fn read(stream: &mut Stream) -> Result<Self> {
        let is_binary = match stream.key()? {
            Some(b'g') => false,
            Some(b'b') => true,
            _ => fail!(stream.at, Syntax, "an .nl file starts with `g` for text or `b` for binary"),
        };
        let options = options(stream)?;
        let (at, [variables, constraints, objectives, _, _, logical_constraints]) =
            line(stream, 3)?;
        if variables.max(constraints).max(objectives).max(logical_constraints) > ENTRIES {
            fail!(at, Limit, "the model has more than the limit of {ENTRIES} variables or rows");
        }
        let (at, [_, _, complementary, _, _, _]) = line(stream, 2)?;
        if complementary > 0 {
            fail!(at, Unsupported, "complementarity constraints are not supported");
        }
        line::<2>(stream, 2)?;
        let (_, [in_constraints, in_objectives, in_both]) = line(stream, 3)?;
        let (arithmetic_at, [_, _, arithmetic, _]) = line(stream, 2)?;
        let (at, [binary, linear, of_both, of_constraints, of_objectives]) = line(stream, 5)?;

        // The variables come in groups: nonlinear in both constraints and objectives, in constraints
        // alone, in objectives alone, and linear. The integers end each group.
        let nonlinear = in_constraints.max(in_objectives);
        let groups = [
            (0..in_both, of_both),
            (in_both..in_constraints, of_constraints),
            (in_constraints..nonlinear, of_objectives),
            (nonlinear..variables, binary + linear),
        ];
        if groups.iter().any(|(group, integers)| group.start + integers > group.end) {
            fail!(at, Syntax, "the counts of nonlinear and integer variables do not fit together");
        }
        let (_, nonzeros) = line(stream, 2)?;
        line::<2>(stream, 2)?;
        let (at, defined) = line::<5>(stream, 5)?;
        let defined_variables = defined.iter().sum();
        if defined_variables > ENTRIES {
            fail!(at, Limit, "the model has more than the limit of {ENTRIES} defined variables");
        }
        stream.start_body(match arithmetic {
            _ if !is_binary => Encoding::Text,
            0 | 1 => Encoding::LittleEndian,
            2 => Encoding::BigEndian,
            _ => fail!(arithmetic_at, Unsupported, "the numbers are not IEEE doubles"),
        });
        Ok(Self {
            options,
            variables,
            defined_variables,
            constraints,
            logical_constraints,
            objectives,
            nonzeros,
            binary: variables - linear - binary..variables - linear,
            integers: groups.map(|(group, integers)| group.end - integers..group.end),
        })
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.iter().any(|range| range.contains(&variable))
    }
}

fn options(stream: &mut Stream) -> Result<Vec<i64>> {
    let count = if stream.has_word()? { stream.count("the number of options")? } else { 0 };
    if count > MAX_OPTIONS {
        fail!(stream.at, Syntax, "a file has at most {MAX_OPTIONS} options");
    }
    let options = (0..count).map(|_| stream.integer("an option")).collect::<Result<_>>()?;
    // A tolerance for bounds may follow.
    while stream.has_word()? {
        stream.float()?;
    }
    stream.end_line()?;
    Ok(options)
}

/// The first `N` counts of a line. Those after the `required` ones may be left out, and are then 0.
fn line<const N: usize>(stream: &mut Stream, required: usize) -> Result<(Position, [usize; N])> {
    stream.skip_empty_lines()?;
    let (mut counts, mut read, mut start) = ([0; N], 0, None);
    while read < required || stream.has_word()? {
        let count = stream.count("a count")?;
        start.get_or_insert(stream.at);
        if let Some(slot) = counts.get_mut(read) {
            *slot = count;
        }
        read += 1;
    }
    stream.end_line()?;
    Ok((start.unwrap_or(stream.at), counts))
}
