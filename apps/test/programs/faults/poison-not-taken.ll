; Poison that a select passes over leaves no trace, and a frozen undef is the same at each use.
; > 0 42
@line = constant [9 x i8] c"%ld %ld\0A\00"
declare i32 @printf(ptr, ...)

define i64 @both(i64 %even, i64 %large) noinline {
  %false = trunc i64 %even to i1
  %poison = trunc nuw i64 %large to i1
  %chosen = select i1 %false, i1 %poison, i1 false
  %widened = zext i1 %chosen to i64
  ret i64 %widened
}

define i64 @cancel(i64 %x) noinline {
entry:
  br label %next
dead:
  %itself = freeze i64 %itself
  br label %next
next:
  %any = phi i64 [ undef, %entry ], [ %itself, %dead ]
  %frozen = freeze i64 %any
  %sum = add i64 %frozen, %x
  call i64 @both(i64 12, i64 20)
  %difference = sub i64 %sum, %frozen
  ret i64 %difference
}

define i32 @main() {
  %zero = call i64 @both(i64 6, i64 7)
  %same = call i64 @cancel(i64 42)
  call i32 (ptr, ...) @printf(ptr @line, i64 %zero, i64 %same)
  ret i32 0
}
