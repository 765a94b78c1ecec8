; expect: unsat
; Marechal et al., example 4 with 99 in place of 85. The polynomial is at most 88 on the polytope.
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (and (>= x 1) (>= y (- 2)) (>= x y) (<= (+ x y) 5)))
(assert (>= (+ (* y y) (- (* x x y)) (* x y)) 99))
(check-sat)
