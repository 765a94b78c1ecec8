//! The report of a whole problem from those of its shards.
//!
//! A solution of one shard is a solution of the whole. Everything else (a refutation, the far bound
//! of an optimum, a complete list of roots) needs every shard. Shards are disjoint, so roots proved
//! in different shards are different roots.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

use super::Label;
use crate::output::json::FORMAT_VERSION;

/// Missing shards that a reason lists by number.
const LISTED_SHARDS: usize = 20;

/// One shard's report.
#[derive(Deserialize)]
pub(super) struct Part {
    pub(super) shard: Label,
    verdict: Verdict,
    reason: Option<String>,
    model: Json,
    quotients: Option<Json>,
    objective: Option<Objective>,
    roots: Option<Vec<Root>>,
    #[serde(default)]
    complete: bool,
    shortfall: Option<String>,
    statistics: Map<String, Json>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Verdict {
    Sat,
    DeltaSat,
    Unsat,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Optimal,
    Unbounded,
    Infeasible,
    Open,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Sense {
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Objective {
    status: Status,
    lower: Option<f64>,
    upper: Option<f64>,
    sense: Sense,
}

#[derive(Clone, Serialize, Deserialize)]
struct Root {
    #[serde(rename = "box")]
    ranges: BTreeMap<String, [Option<f64>; 2]>,
    proved: bool,
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<Json>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parameters: Option<Json>,
}

/// The reports of one check, one for each shard that has any.
struct Shards {
    parts: Vec<Part>,
    label: Label,
}

/// Combines the reports of one check, of which there is at least one.
pub(super) fn reports(parts: Vec<Part>) -> Result<Json, String> {
    let shards = Shards::new(parts)?;
    let (mut verdict, mut witness) = shards.verdict();
    let sense = shards.parts.iter().find_map(|part| Some(part.objective?.sense));
    let objective = sense.map(|sense| shards.objective(sense));
    if let Some((objective, best)) = objective {
        witness = best;
        verdict = match objective.status {
            Status::Optimal | Status::Unbounded => Verdict::Sat,
            Status::Infeasible => Verdict::Unsat,
            Status::Open => Verdict::Unknown,
        };
    }
    let has_roots = shards.parts.iter().any(|part| part.roots.is_some());
    let complete = shards.are_all(|part| part.complete);
    let is_short = verdict == Verdict::Unknown || has_roots && !complete;
    let mut json = json!({
        "version": FORMAT_VERSION,
        "verdict": verdict,
        "reason": is_short.then(|| shards.reason()),
        "model": witness.map(|part| &part.model),
    });
    if let Some(quotients) = witness.and_then(|part| part.quotients.clone()) {
        json["quotients"] = quotients;
    }
    if let Some((objective, _)) = objective {
        json["objective"] = json!(objective);
    }
    if has_roots {
        json["roots"] = json!(shards.roots());
        json["complete"] = complete.into();
        if let Some(shortfall) = shards.parts.iter().find_map(|part| part.shortfall.clone()) {
            json["shortfall"] = shortfall.into();
        }
    }
    json["statistics"] = shards.statistics().into();
    Ok(json)
}

impl Shards {
    /// Of several runs of one shard, the last counts, unless it stopped short and another did not.
    fn new(parts: Vec<Part>) -> Result<Self, String> {
        let (label, mut by_index) = (parts[0].shard.clone(), BTreeMap::<u32, Part>::new());
        for part in parts {
            let Label { index, count, problem, .. } = &part.shard;
            if *problem != label.problem {
                return Err("the reports are of different problems, options or versions".into());
            } else if *count != label.count {
                return Err(format!("the reports are of {} shards and of {count}", label.count));
            }
            let earlier = by_index.get(index);
            let verdicts =
                earlier.map_or([part.verdict; 2], |earlier| [earlier.verdict, part.verdict]);
            if verdicts.contains(&Verdict::Sat) && verdicts.contains(&Verdict::Unsat) {
                return Err(format!("two reports of shard {index} contradict each other"));
            }
            if earlier.is_none_or(|earlier| earlier.reason.is_some() || part.reason.is_none()) {
                by_index.insert(*index, part);
            }
        }
        Ok(Self { parts: by_index.into_values().collect(), label })
    }

    /// Whether every shard has a report, and each satisfies the condition.
    fn are_all(&self, condition: impl Fn(&Part) -> bool) -> bool {
        self.parts.len() == self.label.count as usize && self.parts.iter().all(condition)
    }

    fn verdict(&self) -> (Verdict, Option<&Part>) {
        let with = |verdict| self.parts.iter().find(|part| part.verdict == verdict);
        match with(Verdict::Sat).or_else(|| with(Verdict::DeltaSat)) {
            Some(part) => (part.verdict, Some(part)),
            None if self.are_all(|part| part.verdict == Verdict::Unsat) => (Verdict::Unsat, None),
            None => (Verdict::Unknown, None),
        }
    }

    fn reason(&self) -> String {
        let is_missing =
            |index: &u32| self.parts.binary_search_by_key(index, |part| part.shard.index).is_err();
        let missing = (1..=self.label.count).filter(is_missing).take(LISTED_SHARDS);
        let missing: Vec<_> = missing.map(|index| index.to_string()).collect();
        if !missing.is_empty() {
            let total = self.label.count as usize - self.parts.len();
            let more = if total > missing.len() { ", ..." } else { "" };
            return format!("missing shards: {}{more}", missing.join(", "));
        }
        let cause =
            |part: &Part| Some(format!("shard {}: {}", part.shard.index, part.reason.as_ref()?));
        self.parts.iter().find_map(cause).unwrap_or_else(|| "incomplete".into())
    }

    /// The bounds on the optimum, and the part with the best point.
    fn objective(&self, sense: Sense) -> (Objective, Option<&Part>) {
        let status =
            |part: &Part| part.objective.map_or(Status::Open, |objective| objective.status);
        // Negation turns a maximum into a minimum, and back.
        let orient = |[lower, upper]: [f64; 2]| {
            if sense == Sense::Minimize { [lower, upper] } else { [-upper, -lower] }
        };
        let cost = |part: &Part| match status(part) {
            Status::Infeasible => [f64::INFINITY; 2],
            _ => orient(ends(part.objective.map_or([None; 2], |found| [found.lower, found.upper]))),
        };
        let unbounded = self.parts.iter().find(|part| status(part) == Status::Unbounded);
        let feasible = self.parts.iter().filter(|part| !part.model.is_null());
        let best = feasible.min_by(|a, b| cost(a)[1].total_cmp(&cost(b)[1]));
        let least = |end: usize| {
            self.parts.iter().map(|part| cost(part)[end]).fold(f64::INFINITY, f64::min)
        };
        let far = if self.are_all(|_| true) { least(0) } else { f64::NEG_INFINITY };
        let [lower, upper] = orient([far, least(1)]);
        let is_closed = (upper - lower).is_finite()
            && (upper - lower).next_up() <= self.label.gap * upper.abs().max(1.0);
        let status = match unbounded {
            Some(_) => Status::Unbounded,
            None if self.are_all(|part| status(part) == Status::Infeasible) => Status::Infeasible,
            None if is_closed || self.are_all(|part| status(part) != Status::Open) => {
                Status::Optimal
            }
            None => Status::Open,
        };
        let [lower, upper] = [lower, upper].map(|end| end.is_finite().then_some(end));
        (Objective { status, lower, upper, sense }, unbounded.or(best))
    }

    /// All boxes. A root on a cut leaves a cluster on each side, so clusters that touch are joined.
    fn roots(&self) -> Vec<Root> {
        let all = self.parts.iter().filter_map(|part| part.roots.as_ref()).flatten().cloned();
        let (loose, mut roots): (Vec<_>, Vec<_>) = all.partition(|root| root.kind == "cluster");
        let mut clusters: Vec<Root> = Vec::new();
        for mut cluster in loose {
            while let Some(place) = clusters.iter().position(|other| other.touches(&cluster)) {
                cluster.absorb(&clusters.remove(place));
            }
            clusters.push(cluster);
        }
        roots.append(&mut clusters);
        roots
    }

    /// The sums of the seconds and of the counters.
    fn statistics(&self) -> Map<String, Json> {
        let mut totals = Map::new();
        for (name, value) in self.parts.iter().flat_map(|part| &part.statistics) {
            let Some(amount) = value.as_f64() else { continue };
            let total = totals.entry(name).or_insert(0.into());
            *total = match total.as_u64().zip(value.as_u64()) {
                Some((a, b)) => a.saturating_add(b).into(),
                None => (total.as_f64().unwrap_or(0.0) + amount).into(),
            };
        }
        totals
    }
}

impl Root {
    fn touches(&self, other: &Self) -> bool {
        self.ranges.values().zip(other.ranges.values()).all(|(&a, &b)| {
            let (a, b) = (ends(a), ends(b));
            a[0] <= b[1] && b[0] <= a[1]
        })
    }

    fn absorb(&mut self, other: &Self) {
        for (own, &range) in self.ranges.values_mut().zip(other.ranges.values()) {
            let (a, b) = (ends(*own), ends(range));
            *own = [a[0].min(b[0]), a[1].max(b[1])].map(Some);
        }
    }
}

/// `null` stands for an infinite bound.
fn ends([lower, upper]: [Option<f64>; 2]) -> [f64; 2] {
    [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)]
}
