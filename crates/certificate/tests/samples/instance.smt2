(declare-const x Real)
(assert (forall ((y Real)) (> (* y y) x)))
(assert (> x 4))
(check-sat)
