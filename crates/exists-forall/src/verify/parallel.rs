//! The boxes of several proofs, on several threads.
//!
//! A thread works on one proof at a time, in short slices. It steals another proof when it has none, and
//! halves its boxes for a thread that finds nothing to steal. Every part that is not finished returns to
//! its proof, so a proof is complete exactly if no box comes back.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use boxwood_budget::Exhausted;
use rustc_hash::FxHashMap;

use super::boxes::{BranchAndBound, SecondOrder, Status};
use super::{Claim, Proof};
use crate::region::Region;
use crate::session::Session;
use crate::threads::Worker;

/// The work between two looks at the other threads: about 0.3 ms.
const SLICE: u64 = 30_000;

/// A proof, with its region and the index of its claim.
pub(crate) struct Job<'a> {
    pub(crate) proof: &'a mut Proof,
    pub(crate) region: &'a Region,
    pub(crate) claim: usize,
}

/// Some boxes of the job with this index.
type Part = (usize, BranchAndBound);

/// What the threads share.
struct Board<'a> {
    /// For each job its region, the index of its claim and the work that it has had.
    jobs: Vec<(&'a Region, usize, AtomicU64)>,
    claims: &'a [Claim],
    /// The work that each job may have. It falls to `glance` once one fails.
    limit: AtomicU64,
    glance: u64,
}

/// What one thread hands back.
#[derive(Default)]
struct Share {
    stopped: Vec<(Part, Status)>,
    claims: FxHashMap<usize, Claim>,
}

/// If threads are due, takes the next turn of each proof's boxes: `work` units, or only `glance` once
/// one has failed. [`Proof::advance`] then reports how it ended.
pub(crate) fn run_ahead(
    session: &mut Session,
    mut jobs: Vec<Job<'_>>,
    claims: &mut [Claim],
    work: u64,
    glance: u64,
) -> Result<(), Exhausted> {
    jobs.retain(|job| job.proof.search.is_some());
    if !session.should_share(work.saturating_mul(jobs.len() as u64)) {
        return Ok(());
    }
    let board = Board {
        jobs: jobs.iter().map(|job| (job.region, job.claim, AtomicU64::new(0))).collect(),
        claims,
        limit: work.into(),
        glance,
    };
    let parts =
        jobs.iter_mut().filter_map(|job| job.proof.search.replace(BranchAndBound::default()));
    let (shares, left) =
        session.deal(parts.enumerate(), |session, worker| board.serve(session, worker))?;
    let mut stopped: Vec<_> = left.into_iter().map(|part| (part, Status::Open)).collect();
    for share in shares {
        stopped.extend(share.stopped);
        for (index, claim) in share.claims {
            if matches!(claims[index].second_order, SecondOrder::Waiting(_)) {
                claims[index] = claim;
            }
        }
    }
    jobs.iter_mut().for_each(|job| job.proof.ahead = Some(Status::Proved));
    // The part with the gravest status goes last, so that its boxes are on top.
    stopped.sort_by_key(|(_, status)| gravity(status));
    for ((index, part), status) in stopped {
        jobs[index].proof.search.get_or_insert_default().absorb(part);
        jobs[index].proof.ahead = Some(status);
    }
    Ok(())
}

fn gravity(status: &Status) -> u8 {
    match status {
        Status::Proved => 0,
        Status::Open => 1,
        Status::Stalled => 2,
        Status::Counterexample(_) => 3,
    }
}

impl Board<'_> {
    fn serve(
        &self,
        session: &mut Session,
        mut worker: Worker<'_, '_, Part>,
    ) -> Result<Share, Exhausted> {
        let mut share = Share::default();
        while let Some((index, mut part)) = worker.take() {
            let (region, claim, spent) = &self.jobs[index];
            let claim = share.claims.entry(*claim).or_insert_with(|| self.claims[*claim].clone());
            let room = || self.limit.load(Relaxed).saturating_sub(spent.load(Relaxed));
            let before = session.budget.spent();
            let status = part.run(session, region, claim, room().min(SLICE))?;
            spent.fetch_add(session.budget.spent() - before, Relaxed);
            match status {
                Status::Proved => worker.finish([]),
                Status::Open if room() > 0 => {
                    let half = worker.has_idle_thread().then(|| part.halve());
                    let parts = half.filter(|half| !half.is_finished()).into_iter().chain([part]);
                    worker.finish(parts.map(|part| (index, part)));
                }
                _ => {
                    if matches!(status, Status::Counterexample(_)) {
                        self.limit.store(self.glance, Relaxed);
                    }
                    if !matches!(status, Status::Open) {
                        // The other parts of this proof need not go on.
                        spent.fetch_max(u64::MAX / 2, Relaxed);
                    }
                    share.stopped.push(((index, part), status));
                    worker.finish([]);
                }
            }
        }
        Ok(share)
    }
}
