(declare-const x Real)
(assert (> (* x x) 3))
(assert (< (* x x x x) 9))
(check-sat)
