use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Sign};
use boxwood_simplex::{Bound, Feasibility, Optimum, Premise, Side, Simplex, Variable};
use fastrand::Rng;

/// A solver beside a plain record of what it was told.
struct Mirror {
    simplex: Simplex,
    /// Each variable with its coefficients on the unknowns.
    variables: Vec<(Variable, Vec<Rational>)>,
    /// The bounds in force; a bound's reason is its position.
    bounds: Vec<(Variable, Side, Bound)>,
    levels: Vec<usize>,
    rng: Rng,
    /// Multiplies some coefficients, to reach beyond machine words and floating point.
    scale: Rational,
}

impl Mirror {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut simplex = Simplex::new();
        let count = rng.usize(1..7);
        let unit = |i| (0..count).map(|j| Rational::from(i64::from(i == j))).collect();
        let variables = (0..count).map(|i| (simplex.add_variable(), unit(i))).collect();
        let scale = Rational::ratio(1, 10).pow([0, 0, 0, 17, 200][rng.usize(..5)]);
        Self { simplex, variables, bounds: Vec::new(), levels: Vec::new(), rng, scale }
    }

    fn number(&mut self) -> Rational {
        let small = Rational::ratio(self.rng.i64(-3..=3), self.rng.i64(1..=2));
        match self.rng.u8(..8) {
            0 => &small * &self.scale,
            1 => &small + &self.scale,
            _ => small,
        }
    }

    fn variable(&mut self) -> Variable {
        self.variables[self.rng.usize(..self.variables.len())].0
    }

    fn terms(&mut self) -> Vec<(Variable, Rational)> {
        (0..self.rng.usize(1..5)).map(|_| (self.variable(), self.number())).collect()
    }

    fn expand(&self, terms: &[(Variable, Rational)]) -> Vec<Rational> {
        let coefficient = |i: usize| {
            let parts = terms.iter().map(|(v, factor)| &self.variables[v.index()].1[i] * factor);
            parts.fold(Rational::zero(), |sum, part| sum + part)
        };
        (0..self.variables[0].1.len()).map(coefficient).collect()
    }

    fn add_row(&mut self) {
        let terms = self.terms();
        self.variables.push((self.simplex.add_row(&terms), self.expand(&terms)));
    }

    fn assert_bound(&mut self) {
        let (variable, side) = (self.variable(), [Side::Lower, Side::Upper][self.rng.usize(..2)]);
        let bound = Bound::new(self.number(), self.rng.bool());
        let reason = self.bounds.len() as u32;
        self.bounds.push((variable, side, bound.clone()));
        if let Err(conflict) = self.simplex.assert_bound(variable, side, bound, reason) {
            self.verify_conflict(conflict.premises());
            self.bounds.pop();
        }
    }

    fn push(&mut self) {
        self.simplex.push();
        self.levels.push(self.bounds.len());
    }

    fn pop(&mut self) {
        self.simplex.pop(1);
        self.bounds.truncate(self.levels.pop().unwrap_or(self.bounds.len()));
    }

    /// Adds the premises up to `coefficients * unknowns <= bound`.
    fn add_up(&self, premises: &[Premise]) -> (Vec<Rational>, Bound) {
        let (mut terms, mut limit, mut strict) = (Vec::new(), Rational::zero(), false);
        for premise in premises {
            let (variable, side, bound) = &self.bounds[premise.reason() as usize];
            assert_eq!((premise.variable(), premise.side()), (*variable, *side));
            assert_eq!(premise.multiplier().sign(), Sign::Positive);
            let factor = premise.multiplier() * &orientation(*side);
            limit += &factor * bound.value();
            strict |= bound.is_strict();
            terms.push((*variable, factor));
        }
        (self.expand(&terms), Bound::new(limit, strict))
    }

    fn verify_conflict(&self, premises: &[Premise]) {
        let (coefficients, bound) = self.add_up(premises);
        assert!(coefficients.iter().all(Rational::is_zero));
        assert!(bound.is_tighter_than(&Bound::weak(Rational::zero()), Side::Upper));
    }

    fn verify_model(&self) -> Vec<Rational> {
        let model = self.simplex.model();
        for (variable, coefficients) in &self.variables {
            assert_eq!(model[variable.index()], dot(coefficients, &model));
        }
        for (variable, side, bound) in &self.bounds {
            assert!(!bound.is_tighter_than(&Bound::weak(model[variable.index()].clone()), *side));
        }
        model
    }

    /// Checks in slices of work so small that most searches are interrupted.
    fn check(&mut self) -> bool {
        loop {
            match self.simplex.check(&Budget::unlimited().with_work(150)) {
                Ok(Feasibility::Feasible) => return !self.verify_model().is_empty(),
                Ok(Feasibility::Infeasible(conflict)) => {
                    self.verify_conflict(conflict.premises());
                    return false;
                }
                Err(stop) => assert_eq!(stop, Exhausted::Work),
            }
        }
    }

    fn random_step(&mut self) {
        match self.rng.u8(..10) {
            0 | 1 if self.variables.len() < 16 => self.add_row(),
            2 | 3 => self.pop(),
            4 => drop(self.simplex.check(&Budget::unlimited().with_work(20))),
            _ => {
                self.push();
                self.assert_bound();
            }
        }
    }
}

fn orientation(side: Side) -> Rational {
    Rational::from(if side == Side::Upper { 1 } else { -1 })
}

pub(crate) fn dot(left: &[Rational], right: &[Rational]) -> Rational {
    left.iter().zip(right).fold(Rational::zero(), |sum, (a, b)| sum + a * b)
}

/// Calls `inspect` after each step of many random sessions.
fn for_random_states(mut inspect: impl FnMut(&mut Mirror)) {
    for seed in 0..120 {
        let mut mirror = Mirror::new(seed);
        for _ in 0..50 {
            mirror.random_step();
            inspect(&mut mirror);
        }
    }
}

#[test]
fn every_verdict_comes_with_a_model_or_a_farkas_proof() {
    let mut verdicts = [0, 0];
    for_random_states(|mirror| {
        if mirror.rng.bool() {
            verdicts[usize::from(mirror.check())] += 1;
        }
    });
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn implied_bounds_are_explained_by_the_bounds_of_their_time() {
    let mut explained = 0;
    for_random_states(|mirror| {
        let found = mirror.simplex.propagate(|_, _, _| true, &Budget::unlimited()).unwrap();
        mirror.push();
        (0..3).for_each(|_| mirror.assert_bound());
        for implied in found {
            let sign = orientation(implied.side());
            let bound = Bound::new(implied.bound().value() * &sign, implied.bound().is_strict());
            let claim = (mirror.expand(&[(implied.variable(), sign)]), bound);
            assert_eq!(mirror.add_up(&mirror.simplex.explain(implied.cause())), claim);
            explained += 1;
        }
        mirror.pop();
    });
    assert!(explained > 1000, "{explained}");
}

#[test]
fn maxima_are_proved_and_reached() {
    let mut bounded = 0;
    for_random_states(|mirror| {
        let objective = mirror.terms();
        let reaches = |mirror: &Mirror, value: Rational| {
            let mut probe = mirror.simplex.clone();
            let row = probe.add_row(&objective);
            probe.assert_bound(row, Side::Lower, Bound::weak(value), 0).unwrap();
            probe.check(&Budget::unlimited()) == Ok(Feasibility::Feasible)
        };
        match mirror.simplex.maximize(&objective, &Budget::unlimited()).unwrap() {
            Optimum::Infeasible(conflict) => mirror.verify_conflict(conflict.premises()),
            Optimum::Unbounded => assert!(reaches(mirror, Rational::from(10).pow(2000))),
            Optimum::Bounded { bound, premises, .. } => {
                let coefficients = mirror.expand(&objective);
                let attained = dot(&coefficients, &mirror.verify_model()) == *bound.value();
                assert_eq!(attained, !bound.is_strict());
                assert!(reaches(mirror, bound.value() - &Rational::ratio(1, 1 << 60)));
                assert_eq!(mirror.add_up(&premises), (coefficients, bound));
                bounded += 1;
            }
        }
    });
    assert!(bounded > 300, "{bounded}");
}

/// Dense rows that hold tightly around a planted point.
#[test]
fn a_dense_system_takes_few_pivots() {
    let (mut rng, mut simplex) = (Rng::with_seed(7), Simplex::new());
    let unknowns: Vec<_> = (0..25).map(|_| simplex.add_variable()).collect();
    let planted: Vec<Rational> = unknowns.iter().map(|_| rng.i64(-9..=9).into()).collect();
    for reason in 0..100 {
        let row: Vec<Rational> = unknowns.iter().map(|_| rng.i64(-2..=2).into()).collect();
        let bound = Bound::weak(dot(&row, &planted) + Rational::from(rng.i64(0..2)));
        let row = simplex.add_row(&unknowns.iter().copied().zip(row).collect::<Vec<_>>());
        simplex.assert_bound(row, Side::Upper, bound, reason).unwrap();
    }
    assert_eq!(simplex.check(&Budget::unlimited()), Ok(Feasibility::Feasible));
    assert!(simplex.statistics().pivots < 200, "{:?}", simplex.statistics());
}

#[test]
fn long_chains_and_cycles_of_differences_need_no_pivot() {
    let mut verdicts = [0, 0];
    for seed in 0..40 {
        let mut mirror = Mirror::new(seed);
        let (count, one) = (150, Rational::one());
        let unit = |i| (0..count).map(|j| Rational::from(i64::from(i == j))).collect();
        mirror.simplex = Simplex::new();
        mirror.variables = (0..count).map(|i| (mirror.simplex.add_variable(), unit(i))).collect();
        let mut order: Vec<_> = mirror.variables.iter().map(|entry| entry.0).collect();
        mirror.rng.shuffle(&mut order);
        // The steps make the last exceed the first by more than `count - 1`.
        let mut bounds = Vec::new();
        for pair in order.windows(2) {
            let scale = Rational::from([2, -3, 1][mirror.rng.usize(..3)]);
            let side = if scale.is_positive() { Side::Lower } else { Side::Upper };
            let terms = vec![(pair[1], scale.clone()), (pair[0], -&scale)];
            bounds.push((terms, side, Bound::strict(scale)));
        }
        let room = Bound::weak(Rational::from(count as i64 - mirror.rng.i64(0..2)));
        if seed % 2 == 0 {
            let span = vec![(order[count - 1], one.clone()), (order[0], -&one)];
            bounds.push((span, Side::Upper, room.clone()));
        } else {
            bounds.push((
                vec![(order[0], one.clone())],
                Side::Lower,
                Bound::weak(Rational::zero()),
            ));
            bounds.push((vec![(order[count - 1], one)], Side::Upper, room.clone()));
        }
        for (reason, (terms, side, bound)) in (0..).zip(bounds) {
            let row = mirror.simplex.add_row(&terms);
            mirror.variables.push((row, mirror.expand(&terms)));
            mirror.bounds.push((row, side, bound.clone()));
            mirror.simplex.assert_bound(row, side, bound, reason).unwrap();
        }
        let is_feasible = *room.value() == Rational::from(count as i64);
        match mirror.simplex.check(&Budget::unlimited()).unwrap() {
            Feasibility::Feasible => drop(mirror.verify_model()),
            Feasibility::Infeasible(conflict) => mirror.verify_conflict(conflict.premises()),
        }
        verdicts[usize::from(is_feasible)] += 1;
        assert_eq!(mirror.simplex.statistics().pivots, 0);
    }
    assert!(verdicts.iter().all(|&count| count > 5));
}

#[test]
fn long_sums_and_triangles_need_few_pivots() {
    let (count, one) = (200, Rational::one());
    for is_sum in [true, false] {
        let mut mirror = Mirror::new(0);
        let unit = |i| (0..count).map(|j| Rational::from(i64::from(i == j))).collect();
        mirror.simplex = Simplex::new();
        mirror.variables = (0..count).map(|i| (mirror.simplex.add_variable(), unit(i))).collect();
        let x: Vec<_> = mirror.variables.iter().map(|entry| (entry.0, one.clone())).collect();
        let mut bounds = Vec::new();
        if is_sum {
            for (variable, _) in &x {
                bounds.extend([(*variable, Side::Lower, 0), (*variable, Side::Upper, 1)]);
            }
        }
        let step =
            |w: &[(Variable, Rational)]| vec![w[2].clone(), (w[1].0, -&one), (w[0].0, -&one)];
        let rows = if is_sum { vec![x] } else { x.windows(3).step_by(2).map(step).collect() };
        for terms in rows {
            let row = mirror.simplex.add_row(&terms);
            mirror.variables.push((row, mirror.expand(&terms)));
            bounds.push((row, Side::Lower, 190));
            bounds.extend((!is_sum).then_some((terms[1].0, Side::Lower, 1)));
        }
        for (reason, (variable, side, limit)) in (0..).zip(bounds) {
            let bound = Bound::weak(Rational::from(limit));
            mirror.bounds.push((variable, side, bound.clone()));
            mirror.simplex.assert_bound(variable, side, bound, reason).unwrap();
        }
        assert_eq!(mirror.simplex.check(&Budget::unlimited()), Ok(Feasibility::Feasible));
        mirror.verify_model();
        assert!(mirror.simplex.statistics().pivots <= 2);
    }
}
