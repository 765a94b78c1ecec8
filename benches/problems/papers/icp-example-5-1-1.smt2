; expect: sat
; Schupp, example 5.1.1, without its initial box. No solution is rational; one is near (-0.012465, -0.249922).
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (> (- (* x x x) (* 2 x x) y) 0))
(assert (>= (+ 0.5 y) 0))
(assert (>= (- (* 0.25 x) y) 0))
(assert (or (= (- (* 20 x) (* 4 x x)) y) (= (- (* 0.5 x x) 1) y)))
(assert (or (= (* x x) y) (= (- (* 0.5 x x) 0.25) y)))
(check-sat)
