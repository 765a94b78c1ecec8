(assert (exists ((x Real)) (forall ((y Real) (p Bool)) (and p (< x y)))))
(check-sat)
