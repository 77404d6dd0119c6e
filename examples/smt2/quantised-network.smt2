; A quantised network with two inputs, three ReLU neurons and one score, in signed 8.8 fixed point.
; It raises an alarm if the score is positive. Is the alarm robust around the input (0.75, 0.25)?
; It is within 1/16, but not within 1/4.
; answers: unsat sat
(set-logic QF_FXP)
(define-sort Q () (_ SFXP 16 8))
(define-fun q ((value Real)) Q ((_ to_sfxp 16 8) saturation roundDown value))
(define-fun plus ((a Q) (b Q)) Q (sfxp.add saturation a b))
(define-fun times ((weight Real) (a Q)) Q (sfxp.mul saturation roundDown (q weight) a))
(define-fun relu ((a Q)) Q (ite (sfxp.gt a (q 0.0)) a (q 0.0)))

(declare-const x Q)
(declare-const y Q)
(define-fun neuron ((wx Real) (wy Real) (bias Real)) Q (relu (plus (plus (times wx x) (times wy y)) (q bias))))
(define-fun score () Q
  (plus (plus (times 1.23 (neuron 0.77 (- 0.52) 0.1))
              (times (- 1.41) (neuron (- 0.31) 0.87 0.06)))
        (times 0.37 (neuron 0.49 0.55 (- 0.44)))))

(define-fun near ((a Q) (centre Real) (radius Real)) Bool
  (and (sfxp.leq (q (- centre radius)) a) (sfxp.leq a (q (+ centre radius)))))
(assert (sfxp.leq score (q 0.0)))

(check-sat-assuming ((near x 0.75 0.0625) (near y 0.25 0.0625)))
(check-sat-assuming ((near x 0.75 0.25) (near y 0.25 0.25)))
(get-value ((sfxp.to_real x) (sfxp.to_real y) (sfxp.to_real score)))
