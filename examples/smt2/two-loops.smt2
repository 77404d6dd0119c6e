; Horn clauses for: i = 0; while (i < 10) i++; while (i > 0) i--; assert(i == 0).
; sat means that the assertion holds, and the model has an invariant for each loop.
; answers: sat
(set-logic HORN)
(declare-fun up (Int) Bool)
(declare-fun down (Int) Bool)

(assert (up 0))
(assert (forall ((i Int)) (=> (and (up i) (< i 10)) (up (+ i 1)))))
(assert (forall ((i Int)) (=> (and (up i) (>= i 10)) (down i))))
(assert (forall ((i Int)) (=> (and (down i) (> i 0)) (down (- i 1)))))
(assert (forall ((i Int)) (=> (and (down i) (<= i 0)) (= i 0))))

(check-sat)
(get-model)
