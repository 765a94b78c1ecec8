(declare-const x Real)
(assert (and (= (cos x) x) (< x 0.75)))
(check-sat)
