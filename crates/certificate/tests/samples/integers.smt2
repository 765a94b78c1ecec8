(declare-const i Int)
(assert (and (< 2 i 3)))
(check-sat)
