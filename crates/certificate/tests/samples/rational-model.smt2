(declare-const x Real)
(declare-const p Bool)
(assert (and (= (* x x) 9) (or p (< x 0)) (> x 1)))
(check-sat)
