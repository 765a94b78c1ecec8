(declare-const x Real)
(assert (and (< (sqrt x) 2) (> x 4)))
(check-sat)
