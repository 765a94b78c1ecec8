//! A polyhedral cone whose generators follow as constraints are added: the double description method.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Sign};

use crate::arithmetic_cost;

/// A set of constraints, by the order in which they were added.
#[derive(Clone, Debug, Default)]
pub(super) struct ConstraintSet(Vec<u64>);

impl ConstraintSet {
    fn insert(&mut self, index: usize) {
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub(super) fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn covers_intersection(&self, left: &Self, right: &Self) -> bool {
        let own = self.0.iter().chain(std::iter::repeat(&0));
        left.0.iter().zip(&right.0).zip(own).all(|((a, b), own)| a & b & !own == 0)
    }

    pub(super) fn common_count(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }
}

/// The positions of the bits that are set.
fn ones(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// For each block of 64 rays and each constraint, the rays at which it is tight.
struct Incidence(Vec<Vec<u64>>);

impl Incidence {
    fn of(cone: &Cone) -> Self {
        let block = |rays: &[Ray]| {
            let mut words = vec![0; cone.constraints];
            for (bit, ray) in rays.iter().enumerate() {
                ray.tight.iter().for_each(|constraint| words[constraint] |= 1 << bit);
            }
            words
        };
        Self(cone.rays.chunks(64).map(block).collect())
    }

    /// The rays at which `needed` or more of `constraints` are tight, counted 64 rays at a time.
    fn tight_on_at_least(
        &self,
        constraints: &ConstraintSet,
        needed: usize,
        budget: &Budget,
    ) -> Vec<usize> {
        let constraints: Vec<_> = constraints.iter().collect();
        budget.record((self.0.len() * constraints.len() * needed / 16) as u64);
        let (mut found, mut at_least) = (Vec::new(), vec![u64::MAX; needed + 1]);
        for (block, words) in self.0.iter().enumerate() {
            at_least[1..].fill(0);
            for word in constraints.iter().map(|&constraint| words[constraint]).filter(|&w| w != 0)
            {
                (0..needed).rev().for_each(|count| at_least[count + 1] |= at_least[count] & word);
            }
            found.extend(ones(at_least[needed]).map(|bit| 64 * block + bit));
        }
        found
    }
}

/// An extreme ray.
#[derive(Clone, Debug)]
pub(super) struct Ray {
    pub(super) direction: Vec<Integer>,
    /// The constraints that hold with equality.
    pub(super) tight: ConstraintSet,
    /// The caller's mark, which lasts while the direction does.
    pub(super) confirmed: bool,
}

/// All sums of multiples of the lines and non-negative multiples of the rays.
pub(super) struct Cone {
    dimension: usize,
    constraints: usize,
    pub(super) lines: Vec<Vec<Integer>>,
    pub(super) rays: Vec<Ray>,
}

impl Cone {
    pub(super) fn whole_space(dimension: usize) -> Self {
        let axis = |i| (0..dimension).map(|j| Integer::from(i64::from(i == j))).collect();
        Self { dimension, constraints: 0, lines: (0..dimension).map(axis).collect(), rays: vec![] }
    }

    /// The budget units of comparing one constraint set with that of every ray.
    pub(super) fn scan_cost(&self) -> u64 {
        (self.rays.len() * (2 + self.constraints / 64) / 8 + 1) as u64
    }

    /// Keeps the part where `normal * v >= 0`, and returns the index of this constraint.
    pub(super) fn cut(&mut self, normal: &[Integer], budget: &Budget) -> Result<usize, Exhausted> {
        let bits = normal.iter().map(Integer::bits).max().unwrap_or(0);
        budget
            .spend(((self.rays.len() + 1) * self.dimension) as u64 * arithmetic_cost(2 * bits))?;
        match self.lines.iter().position(|line| !dot(normal, line).is_zero()) {
            Some(crossing) => self.cut_line(normal, crossing),
            None => self.cut_rays(normal, budget)?,
        }
        self.constraints += 1;
        Ok(self.constraints - 1)
    }

    /// Slides every other generator along a crossing line onto the hyperplane, and halves that line.
    fn cut_line(&mut self, normal: &[Integer], crossing: usize) {
        let mut direction = self.lines.swap_remove(crossing);
        if dot(normal, &direction).sign() == Sign::Negative {
            direction.iter_mut().for_each(|x| *x = -&*x);
        }
        let height = dot(normal, &direction);
        let slide = |v: &mut Vec<Integer>| *v = meet((&direction, &height), (v, &dot(normal, v)));
        self.lines.iter_mut().for_each(slide);
        for ray in &mut self.rays {
            slide(&mut ray.direction);
            ray.tight.insert(self.constraints);
            ray.confirmed = false;
        }
        let mut tight = ConstraintSet::default();
        (0..self.constraints).for_each(|index| tight.insert(index));
        self.rays.push(Ray { direction, tight, confirmed: false });
    }

    /// Replaces the rays below the hyperplane by the places where their edges cross it.
    fn cut_rays(&mut self, normal: &[Integer], budget: &Budget) -> Result<(), Exhausted> {
        let heights: Vec<_> = self.rays.iter().map(|ray| dot(normal, &ray.direction)).collect();
        let incidence = Incidence::of(self);
        let mut crossings = Vec::new();
        for below in (0..heights.len()).filter(|&i| heights[i].sign() == Sign::Negative) {
            budget.spend(1)?;
            let edges = self.edges_from(below, &incidence, budget).into_iter();
            for (above, mut tight) in edges.filter(|&(end, _)| heights[end].is_positive()) {
                let end = |i: usize| (&self.rays[i].direction[..], &heights[i]);
                tight.insert(self.constraints);
                budget.record(4 * self.dimension as u64 * arithmetic_cost(heights[above].bits()));
                crossings.push(Ray {
                    direction: meet(end(above), end(below)),
                    tight,
                    confirmed: false,
                });
            }
        }
        let mut signs = heights.iter().map(Integer::sign);
        self.rays.retain_mut(|ray| {
            let sign = signs.next();
            if sign == Some(Sign::Zero) {
                ray.tight.insert(self.constraints);
            }
            sign != Some(Sign::Negative)
        });
        self.rays.append(&mut crossings);
        Ok(())
    }

    /// The neighbours of a ray, each with the constraints tight on the edge between them: the rays
    /// whose common tight constraints with it are maximal.
    fn edges_from(
        &self,
        start: usize,
        incidence: &Incidence,
        budget: &Budget,
    ) -> Vec<(usize, ConstraintSet)> {
        let own = &self.rays[start].tight;
        let needed = self.dimension.saturating_sub(self.lines.len() + 2);
        let others = incidence
            .tight_on_at_least(own, needed, budget)
            .into_iter()
            .filter(|&end| end != start && end < self.rays.len());
        let mut near: Vec<_> =
            others.map(|end| (self.rays[end].tight.common_count(own), end)).collect();
        near.sort_unstable();
        let mut edges: Vec<(usize, ConstraintSet)> = Vec::new();
        for &(_, end) in near.iter().rev() {
            let tight = &self.rays[end].tight;
            if !edges.iter().any(|(_, larger)| larger.covers_intersection(own, tight)) {
                edges.push((end, own.intersection(tight)));
            }
        }
        budget.record((near.len() * (8 + edges.len()) / 8) as u64);
        edges
    }
}

fn dot(left: &[Integer], right: &[Integer]) -> Integer {
    left.iter().zip(right).fold(Integer::zero(), |sum, (a, b)| sum + a * b)
}

/// The combination of height zero of two vectors with their heights, the first of them positive.
fn meet(above: (&[Integer], &Integer), other: (&[Integer], &Integer)) -> Vec<Integer> {
    let mixed: Vec<_> =
        above.0.iter().zip(other.0).map(|(a, b)| b * above.1 - a * other.1).collect();
    let common = mixed.iter().fold(Integer::zero(), |common, x| common.gcd(x));
    mixed.iter().map(|x| x.div_exact(&common)).collect()
}
