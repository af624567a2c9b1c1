; What clang writes only now and then, or keeps only before its optimiser has run.
; > 12 1 40 7
@numbers = global [4 x i32] [i32 10, i32 20, i32 30, i32 40], align 16
@fourth = global i64 add (i64 ptrtoint (ptr @numbers to i64), i64 12)
@kept = internal constant i32 7, section "retained"
@llvm.used = appending global [1 x ptr] [ptr @kept], section "llvm.metadata"
@__start_retained = external constant i32
@line = private unnamed_addr constant [14 x i8] c"%ld %d %d %d\0A\00"
declare i32 @printf(ptr, ...)
declare i64 @llvm.expect.i64(i64, i64)
declare i1 @llvm.expect.i1(i1, i1)

define i32 @main() {
  %address = load volatile i64, ptr @fourth
  %offset = sub nuw i64 %address, ptrtoint (ptr @numbers to i64)
  %unexpected = call i64 @llvm.expect.i64(i64 %offset, i64 0)
  %same = icmp eq i64 %address, add (i64 ptrtoint (ptr @numbers to i64), i64 12)
  %likely = call i1 @llvm.expect.i1(i1 %same, i1 false)
  br i1 %likely, label %print, label %wrong, !prof !0
print:
  %flag = zext i1 %likely to i32
  %last = load i32, ptr inttoptr (i64 add (i64 ptrtoint (ptr @numbers to i64), i64 12) to ptr)
  %retained = load i32, ptr @__start_retained
  call i32 (ptr, ...) @printf(ptr @line, i64 %unexpected, i32 %flag, i32 %last, i32 %retained)
  ret i32 0
wrong:
  ret i32 1
}

!0 = !{!"branch_weights", i32 1, i32 2000}
