(declare-const x Real)
(assert (<= (* x x) 1))
(check-sat)
