; expect: unsat
; 3 spheres touch a central one in dimension 1, where 2 fit.
(set-logic QF_NRA)
(declare-const x1_1 Real)
(declare-const x2_1 Real)
(declare-const x3_1 Real)
(assert (= (* x1_1 x1_1) 1))
(assert (= (* x2_1 x2_1) 1))
(assert (>= (* (- x2_1 x1_1) (- x2_1 x1_1)) 1))
(assert (= (* x3_1 x3_1) 1))
(assert (>= (* (- x3_1 x1_1) (- x3_1 x1_1)) 1))
(assert (>= (* (- x3_1 x2_1) (- x3_1 x2_1)) 1))
(check-sat)
