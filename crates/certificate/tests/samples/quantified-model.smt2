(declare-const x Real)
(assert (and (forall ((y Real)) (=> (<= 0 y 1) (> (+ x (* y y)) y))) (< x 3)))
(check-sat)
