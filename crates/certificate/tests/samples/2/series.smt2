(declare-const x Real)
(assert (< 0 x 3))
(assert (> (cos x) (/ (sin x) x)))
(check-sat)
