(declare-const x Real)
(assert (and (<= 0 x 3) (> (- (sin x) (* x x)) 0.24)))
(check-sat)
