//! Finds the problems, their known answers and their options.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::BOXWOOD;
use super::judge::{Expected, Outcome};
use super::results::Results;
use crate::answer::{Answer, Verdict};
use crate::{smtlib, workspace};

const ANSWERS_FILE: &str = "expected.tsv";
const EXTENSIONS: [&str; 4] = ["smt2", "bch", "mbx", "nl"];

/// The solver's options for the problems under a top-level folder of this name.
const FOLDER_OPTIONS: [(&str, &[&str]); 3] = [
    ("delta/", &["--precision", "0.001", "--division-by-zero", "undefined"]),
    ("optimize/", &["--gap", "1e-6", "--equality-tolerance", "1e-8"]),
    ("transcendental/", &["--division-by-zero", "undefined"]),
];

#[derive(clap::Args)]
pub(super) struct Selection {
    /// A folder of .smt2, .bch, .mbx and .nl files [default: benches/problems]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Keep the problems whose path contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    filter: Vec<String>,
    /// Drop the problems whose path contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    exclude: Vec<String>,
    /// Keep the problems that boxwood did not solve in these earlier results
    #[arg(long, value_name = "FILE")]
    unsolved_in: Option<PathBuf>,
    /// Keep at most this many problems of each family, chosen at random
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// The seed of the sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) struct Problem {
    pub(super) path: PathBuf,
    /// The path from the top of the corpus.
    pub(super) name: String,
    /// The folder that holds it, from the top of the corpus.
    pub(super) family: String,
    pub(super) expected: Expected,
}

impl Problem {
    pub(super) fn options(&self) -> &'static [&'static str] {
        let entry = FOLDER_OPTIONS.iter().find(|(folder, _)| self.name.starts_with(folder));
        entry.map_or(&[], |(_, options)| options)
    }

    /// A file for this problem in `folder` under `target/`, with `suffix` after its name.
    pub(super) fn scratch_file(&self, folder: &str, suffix: &str) -> Result<PathBuf> {
        Ok(workspace::output_folder(folder)?.join(self.name.replace('/', "_") + suffix))
    }

    /// Whether `answer` is only `delta-sat`, where the folder asks for an exact verdict.
    pub(super) fn is_loosened_in(&self, answer: &Answer) -> bool {
        self.name.starts_with("transcendental/")
            && answer.checks.iter().any(|check| check.verdict == Verdict::DeltaSat)
    }

    pub(super) fn is_smtlib(&self) -> bool {
        self.name.ends_with(".smt2")
    }
}

impl Selection {
    pub(super) fn load(&self) -> Result<Vec<Problem>> {
        let folder = self.corpus.clone().unwrap_or_else(workspace::problems);
        let folder =
            folder.canonicalize().with_context(|| format!("cannot find {}", folder.display()))?;
        let listed_top = folder.ancestors().find(|top| top.join(ANSWERS_FILE).is_file());
        let mut answers = match listed_top {
            Some(top) => read_answers(&top.join(ANSWERS_FILE))?,
            None => HashMap::new(),
        };
        let top = listed_top.unwrap_or(&folder);
        let mut problems = Vec::new();
        for (family, names) in self.families(top, &folder)? {
            for name in self.sample(names) {
                let path = top.join(&name);
                let expected = answers.remove(&name).map_or_else(|| stated_answer(&path), Ok)?;
                problems.push(Problem { path, name, family: family.clone(), expected });
            }
        }
        ensure!(!problems.is_empty(), "no problem selected in {}", folder.display());
        Ok(problems)
    }

    /// The names of the wanted problems under `folder`, by family.
    fn families(&self, top: &Path, folder: &Path) -> Result<BTreeMap<String, Vec<String>>> {
        let unsolved = self.unsolved_in.as_deref().map(unsolved_names).transpose()?;
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for path in problem_files(folder)? {
            let name = path.strip_prefix(top)?.to_string_lossy().replace('\\', "/");
            let matches = |texts: &[String]| texts.iter().any(|text| name.contains(text));
            if (self.filter.is_empty() || matches(&self.filter))
                && !matches(&self.exclude)
                && unsolved.as_ref().is_none_or(|names| names.contains(&name))
            {
                let family = name.rsplit_once('/').map_or(".", |(family, _)| family);
                families.entry(family.to_owned()).or_default().push(name);
            }
        }
        Ok(families)
    }

    /// Each family restarts the generator, so its sample does not depend on the other families.
    fn sample(&self, mut names: Vec<String>) -> Vec<String> {
        if let Some(size) = self.sample {
            fastrand::Rng::with_seed(self.seed).shuffle(&mut names);
            names.truncate(size);
            names.sort();
        }
        names
    }
}

fn problem_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in workspace::entries(&folder)? {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|e| EXTENSIONS.iter().any(|&known| e == known)) {
                files.push(path);
            }
        }
    }
    Ok(files)
}

fn unsolved_names(results: &Path) -> Result<HashSet<String>> {
    let runs = Results::load(results)?.runs.into_iter();
    let unsolved = runs.filter(|row| row.solver == BOXWOOD && row.outcome != Outcome::Solved);
    Ok(unsolved.map(|row| row.problem).collect())
}

fn read_answers(path: &Path) -> Result<HashMap<String, Expected>> {
    let text = workspace::read(path)?;
    let rows = text.lines().enumerate().skip(1).filter(|(_, line)| !line.is_empty());
    rows.map(|(index, line)| {
        parse_row(line).with_context(|| format!("{}:{}", path.display(), index + 1))
    })
    .collect()
}

/// Reads the columns path, answer and value.
fn parse_row(line: &str) -> Result<(String, Expected)> {
    let mut columns = line.split('\t');
    let (Some(name), Some(answer)) = (columns.next(), columns.next()) else {
        bail!("expected a path and an answer, separated by a tab");
    };
    let value = columns.next().unwrap_or("");
    let expected = match answer {
        "complete" => Expected {
            roots: Some(value.parse().context("expected a number of roots")?),
            ..Expected::default()
        },
        "unbounded" => Expected { is_unbounded: true, ..parse_answer("sat", "")? },
        "formula" => Expected { formula: Some(value.to_owned()), ..Expected::default() },
        "optimal" => parse_answer("sat", value)?,
        verdicts => parse_answer(verdicts, value)?,
    };
    Ok((name.to_owned(), expected))
}

fn parse_answer(verdicts: &str, optimum: &str) -> Result<Expected> {
    let verdict = |word| Verdict::parse(word).with_context(|| format!("`{word}` is no verdict"));
    let ends: Result<Vec<f64>, _> = optimum.split_whitespace().map(str::parse).collect();
    let optimum = match ends.as_deref() {
        Ok([]) => None,
        Ok(&[value]) => Some((value, value)),
        Ok(&[lower, upper]) => Some((lower, upper)),
        _ => bail!("`{optimum}` is neither a number nor two"),
    };
    let verdicts = verdicts.split_whitespace().map(verdict).collect::<Result<_>>()?;
    Ok(Expected { verdicts, optimum, ..Expected::default() })
}

fn stated_answer(path: &Path) -> Result<Expected> {
    parse_stated(&workspace::read(path)?).with_context(|| path.display().to_string())
}

/// The answer in the `; expect:` and `; optimum:` lines, or else in the `:status` of each check.
fn parse_stated(text: &str) -> Result<Expected> {
    let header = |key| text.lines().find_map(|line| line.strip_prefix(key));
    let statuses = || {
        let (mut statuses, mut current) = (Vec::new(), None);
        for command in smtlib::commands(text) {
            let words: Vec<_> = smtlib::words(command).take(3).collect();
            if let ["set-info", ":status", status] = words[..] {
                current = Some(status);
            } else if smtlib::is_check(command) {
                statuses.push(current.take().unwrap_or("unknown"));
            }
        }
        statuses.join(" ")
    };
    let verdicts = header("; expect:").map_or_else(statuses, str::to_owned);
    parse_answer(&verdicts, header("; optimum:").unwrap_or(""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn status_applies_to_the_next_check_only() {
        let expected = parse_stated("(set-info :status unsat)(check-sat)(check-sat)").unwrap();
        assert_eq!(expected.verdicts, [Verdict::Unsat, Verdict::Unknown]);
    }

    #[test]
    fn header_lines_outrank_the_status() {
        let text = "; expect: sat\n; optimum: -2.5\n(set-info :status unsat)(check-sat)";
        let expected = parse_stated(text).unwrap();
        assert_eq!((expected.verdicts, expected.optimum), (vec![Verdict::Sat], Some((-2.5, -2.5))));
    }

    #[test]
    fn rows_give_optima_and_root_counts() {
        assert_eq!(parse_row("a.bch\toptimal\t-1 2\tibex").unwrap().1.optimum, Some((-1.0, 2.0)));
        assert_eq!(parse_row("b.bch\tcomplete\t9\tibex").unwrap().1.roots, Some(9));
        let error = parse_row("c.smt2\tmaybe").err().unwrap();
        assert_eq!(error.to_string(), "`maybe` is no verdict");
    }
}
