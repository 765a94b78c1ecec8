; expect: unsat
; Schupp, example 4.4.2. The equations sum to 0 = 2, but a contraction moves a bound by only 1.
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (<= 1 x 1000000000))
(assert (<= 1 y 1000000000))
(assert (= y (+ x 1)))
(assert (= x (+ y 1)))
(check-sat)
