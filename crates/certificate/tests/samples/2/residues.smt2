(declare-const i Int)
(declare-const j Int)
(assert (= (* i i) (+ (* 4 j) 3)))
(check-sat)
