; Zeros are needed between a compare and its users: by selects, by phis, and by the halves of a wide sum.
; A zeroing xor at any of these places would destroy the flags.
; > 0 9 0 0 9 1
; > 3 0 9 9 0 0
@line = constant [25 x i8] c"%ld %ld %ld %ld %ld %ld\0A\00"
@three = global i64 3
declare i32 @printf(ptr, ...)

define void @show(i64 %a, i64 %b, i64 %c, i64 %big) noinline {
entry:
  %less = icmp slt i64 %a, %b
  %first = select i1 %less, i64 0, i64 %b
  %second = select i1 %less, i64 %c, i64 0
  %third = select i1 %less, i64 0, i64 %c
  br i1 %less, label %join, label %other
other:
  br label %join
join:
  %fourth = phi i64 [ 0, %entry ], [ %c, %other ]
  %fifth = phi i64 [ %c, %entry ], [ 0, %other ]
  %left = zext i64 %big to i128
  %right = zext i64 %a to i128
  %sum = add i128 %left, %right
  %high = lshr i128 %sum, 64
  %carry = trunc i128 %high to i64
  call i32 (ptr, ...) @printf(ptr @line, i64 %first, i64 %second, i64 %third, i64 %fourth, i64 %fifth, i64 %carry)
  ret void
}

define i32 @main() {
  %three = load volatile i64, ptr @three
  call void @show(i64 %three, i64 5, i64 9, i64 -1)
  call void @show(i64 5, i64 %three, i64 9, i64 1)
  ret i32 0
}
