(declare-const x Real)
(assert (and (> (ite (> x 0) x (- x)) 2) (<= -1 x 1)))
(check-sat)
