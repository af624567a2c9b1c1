; With one register left, an i128 goes to the stack whole, and the i64 after it still takes r9. gcc has the other side.
; beyond-clang: LLVM 19 leaves r9 unused here, against the ABI.
; link-with: companions/i128.c
; > gcc 5 1:2 6 7 3:4
; > ours 5 1:2 6 7
target triple = "x86_64-pc-linux-gnu"
@line = constant [22 x i8] c"ours %ld %ld:%ld %ld \00"
@last = constant [5 x i8] c"%ld\0A\00"
declare i32 @printf(ptr, ...)
declare void @theirs(i64, i64, i64, i64, i64, i128, i64, i64, i128)

define void @ours(i64 %a, i64 %b, i64 %c, i64 %d, i64 %e, i128 %wide, i64 %f, i64 %g) {
  %shifted = lshr i128 %wide, 64
  %high = trunc i128 %shifted to i64
  %low = trunc i128 %wide to i64
  call i32 (ptr, ...) @printf(ptr @line, i64 %e, i64 %high, i64 %low, i64 %f)
  call i32 (ptr, ...) @printf(ptr @last, i64 %g)
  ret void
}

define i32 @main() {
  call void @theirs(i64 1, i64 2, i64 3, i64 4, i64 5, i128 18446744073709551618, i64 6, i64 7, i128 55340232221128654852)
  ret i32 0
}
