; A musttail call reads its arguments before it writes them over its caller's, here through a `byval` pointer.
; beyond-clang: its musttail writes a byval argument over the return address
; > 9 -5
@line = constant [8 x i8] c"%ld %d\0A\00"
declare i32 @printf(ptr, ...)

define void @show(i8 signext %byte, ptr byval(i64) %object) noinline {
  %whole = load i64, ptr %object
  %widened = sext i8 %byte to i32
  call i32 (ptr, ...) @printf(ptr @line, i64 %whole, i32 %widened)
  ret void
}

@nine = global i64 9

define void @forward(i8 signext %unused, ptr byval(i64) %object) noinline {
  %byte = load i8, ptr %object
  musttail call void @show(i8 signext %byte, ptr byval(i64) @nine)
  ret void
}

define i32 @main() {
  %object = alloca i64
  store i64 -5, ptr %object
  call void @forward(i8 signext 0, ptr byval(i64) %object)
  ret i32 0
}
