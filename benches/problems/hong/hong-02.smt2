; expect: unsat
; Hong's problem. Each factor is below 1 in magnitude, and so is the product.
(set-logic QF_NRA)
(declare-const x1 Real)
(declare-const x2 Real)
(assert (< (+ (* x1 x1) (* x2 x2)) 1))
(assert (> (* x1 x2) 1))
(check-sat)
