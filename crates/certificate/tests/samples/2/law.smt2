(declare-const x Real)
(assert (distinct (+ (* (sin x) (sin x)) (* (cos x) (cos x))) 1))
(check-sat)
