; A phi's old value is read after its successor is made: by the exit, by the branch, and by a second phi.
; > 5 4 8 13
@line = constant [13 x i8] c"%d %d %d %d\0A\00"
@limit = global i32 5
declare i32 @printf(ptr, ...)

define i32 @main() {
entry:
  %limit = load volatile i32, ptr @limit
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ], [ %next, %loop ]
  %previous = phi i32 [ -1, %entry ], [ %i, %loop ], [ %i, %loop ]
  %a = phi i32 [ 1, %entry ], [ %b, %loop ], [ %b, %loop ]
  %b = phi i32 [ 1, %entry ], [ %sum, %loop ], [ %sum, %loop ]
  %left = phi i32 [ %limit, %entry ], [ %fewer, %loop ], [ %fewer, %loop ]
  %next = add i32 %i, 1
  %sum = add i32 %a, %b
  %fewer = sub i32 %left, 1
  switch i32 %left, label %loop [ i32 0, label %exit
                                  i32 2, label %loop ]
exit:
  call i32 (ptr, ...) @printf(ptr @line, i32 %i, i32 %previous, i32 %a, i32 %b)
  ret i32 0
}
