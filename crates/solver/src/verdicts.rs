//! Each engine's own verdict as a [`Verdict`], which drops the evidence.

use crate::{Report, Verdict};

/// Implements `From<&$source>`. A case that a later version of the engine adds is `Unknown`.
macro_rules! convert {
    ($source:ty { $($case:ident => $verdict:ident),+ }) => {
        impl From<&$source> for Verdict {
            fn from(found: &$source) -> Self {
                type Source = $source;
                $(if matches!(found, Source::$case { .. }) {
                    return Self::$verdict;
                })+
                Self::Unknown
            }
        }
    };
}

convert!(boxwood_smt::Verdict { Sat => Sat, DeltaSat => DeltaSat, Unsat => Unsat });
convert!(boxwood_exists_forall::Verdict { Sat => Sat, DeltaSat => DeltaSat, Unsat => Unsat });
convert!(boxwood_cad::Verdict { Satisfiable => Sat, Infeasible => Unsat });
convert!(boxwood_icp::Verdict { Satisfiable => Sat, DeltaSatisfiable => DeltaSat, Infeasible => Unsat });
convert!(boxwood_icp::solver::Verdict { Satisfiable => Sat, Accepted => Sat, Infeasible => Unsat });
convert!(boxwood_optimize::Status { Optimal => Sat, Unbounded => Sat, Infeasible => Unsat });
convert!(boxwood_simplex::Feasibility { Feasible => Sat, Infeasible => Unsat });

impl From<&Report> for Verdict {
    fn from(report: &Report) -> Self {
        report.verdict()
    }
}

#[cfg(test)]
mod tests {
    use boxwood_smt::{Query, check};

    use super::*;
    use crate::{Budget, Context};

    #[test]
    fn the_engines_verdicts_keep_their_meaning() {
        let context = Context::new();
        let x = context.real("x");
        for (bound, expected) in [(1, Verdict::Sat), (0, Verdict::Unsat)] {
            let query = Query::new(&[(x * x).lt(bound).term()]);
            let found = check(&context.terms(), &query, &Default::default(), &Budget::unlimited());
            assert_eq!(Verdict::from(&found.into_verdict()), expected);
        }
        assert_eq!(Verdict::from(&boxwood_icp::Verdict::Unknown), Verdict::Unknown);
        assert_eq!(Verdict::from(&boxwood_optimize::Status::Infeasible), Verdict::Unsat);
    }
}
