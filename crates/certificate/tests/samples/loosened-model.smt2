(declare-const x Real)
(assert (and (= (* (sin x) (sin x)) 1) (< 1 x 2)))
(check-sat)
