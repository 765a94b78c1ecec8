(declare-const x Real)
(assert (and (<= 1 x 3)))
(minimize (+ x (/ 5 x)))
(check-sat)
