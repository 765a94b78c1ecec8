//! The names of other solvers' options, on the command line and in `set-option`.

/// Options that make another solver answer a different question, when they are on.
#[rustfmt::skip]
const MEANING: &[&str] = &[
    "arith-no-partial-fun", "arith.ignore_int", "global-negate", "smt.arith.ignore_int",
    "solve-int-as-bv", "solve-real-as-int", "sygus",
];

/// The options that only tune a search or what is printed start in one of these ways.
#[rustfmt::skip]
const TUNING: &[&str] = &[
    // z3
    "algebraic.", "auto_config", "auto-config", "combined_solver.", "fp.", "memory_", "model.", "model_",
    "nlsat.", "nnf.", "opt.", "parallel.", "pi.", "pp.", "rewriter.", "sat.", "sls.", "smt.", "solver.",
    "tactic.", "type_check", "unsat_core", "verbose", "warning", "well_sorted_check",
    // cvc5
    "arith-", "cbqi", "cegqi", "check-models", "check-proofs", "check-unsat-cores", "decision", "e-matching",
    "enum-inst", "ext-rew", "finite-model-find", "fmf-", "full-saturate-quant", "incremental", "inst-",
    "interactive", "learned-rewrite", "macros-quant", "mbqi", "miniscope-", "nl-", "prenex-",
    "produce-", "quiet", "repeat-simp", "simplification", "stats-", "strict-parsing", "strings-",
    "theoryof-mode", "unconstrained-simp", "user-pat",
    // dReal
    "forall-polytope", "local-optimization", "nlopt-", "polytope", "sat-default-phase", "worklist-fixpoint",
];

pub(crate) fn changes_meaning(key: &str, value: &str) -> bool {
    MEANING.contains(&key) && !matches!(value, "false" | "0")
}

pub(crate) fn is_known(key: &str) -> bool {
    matches!(key, "model" | "proof")
        || MEANING.contains(&key)
        || TUNING.iter().any(|prefix| key.starts_with(prefix))
}
