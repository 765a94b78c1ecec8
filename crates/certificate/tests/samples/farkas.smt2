(declare-const x Real)
(declare-const y Real)
(assert (and (< (+ x y) 2) (> x 1) (or (> y 1) (> (- y x) 0))))
(check-sat)
