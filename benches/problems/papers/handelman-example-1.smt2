; expect: sat
; Marechal et al., example 1: the disc of radius 2 meets the polytope, for instance at (1, 0).
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (and (>= x 1) (>= y (- 2)) (>= x y) (<= (+ x y) 5)))
(assert (>= (- 4 (* x x) (* y y)) 0))
(check-sat)
