; A function that writes no memory still writes a result that is too large for registers.
; > 7 49
@line = constant [9 x i8] c"%ld %ld\0A\00"
declare i32 @printf(ptr, ...)

define [8 x i64] @spread(i64 %n) noinline nounwind readnone willreturn {
  %square = mul i64 %n, %n
  %some = insertvalue [8 x i64] zeroinitializer, i64 %n, 0
  %all = insertvalue [8 x i64] %some, i64 %square, 7
  ret [8 x i64] %all
}

define i32 @main() {
  %all = call [8 x i64] @spread(i64 7)
  %first = extractvalue [8 x i64] %all, 0
  %last = extractvalue [8 x i64] %all, 7
  call i32 (ptr, ...) @printf(ptr @line, i64 %first, i64 %last)
  ret i32 0
}
