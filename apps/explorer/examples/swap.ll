; Euclid's algorithm. On each round %a takes what %b held, so leaving
; SSA form has to put the copies for these phis in the right order.
define i64 @gcd(i64 %x, i64 %y) {
entry:
  br label %test

test:
  %a = phi i64 [ %x, %entry ], [ %b, %round ]
  %b = phi i64 [ %y, %entry ], [ %rest, %round ]
  %done = icmp eq i64 %b, 0
  br i1 %done, label %exit, label %round

round:
  %rest = urem i64 %a, %b
  br label %test

exit:
  ret i64 %a
}
