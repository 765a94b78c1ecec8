; expect: sat
; Schupp, example 4.4.1. Contraction closes in on the only solution, x = y = 1.
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (<= 1 x 3))
(assert (<= 1 y 2))
(assert (= (* x x) y))
(assert (= x y))
(check-sat)
