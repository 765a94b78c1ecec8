(declare-const x Real)
(assert (= (/ x (asin x)) 1))
(assert (= x 0))
(check-sat)
