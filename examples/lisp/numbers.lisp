(define (fibonacci n)
  (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2)))))

(define (gcd a b)
  (if (= b 0) a (gcd b (% a b))))

(fibonacci 30)
(gcd (fibonacci 30) (fibonacci 20))
