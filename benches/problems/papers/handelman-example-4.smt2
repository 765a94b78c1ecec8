; expect: sat
; Marechal et al., example 4. The paper refutes it, but the polynomial is 3 at (7, -2).
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (and (>= x 1) (>= y (- 2)) (>= x y) (<= (+ x y) 5)))
(assert (>= (+ (* y y) (- (* x x y)) (* x y)) 85))
(check-sat)
