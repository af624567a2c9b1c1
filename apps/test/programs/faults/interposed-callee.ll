; In a shared library an exported function is reached through the PLT, and the executable's own may take its place.
; shared-library: yes
; link-with: companions/library-user.c companions/greedy-callee.c
; > 7 2 3 4 5 6 7 8 1.0 40
@one = internal global i64 1
@shared = global i64 0
@line = private constant [42 x i8] c"%ld %ld %ld %ld %ld %ld %ld %ld %.1f %ld\0A\00"
declare i32 @printf(ptr, ...)

define i64 @replaced() noinline {
  ret i64 0
}

define internal i64 @next() noinline {
  %old = load volatile i64, ptr @one
  %new = add i64 %old, 1
  store volatile i64 %new, ptr @one
  ret i64 %new
}

define void @library() {
  %first = load volatile i64, ptr @one
  %x = sitofp i64 %first to double
  %a = call i64 @next()
  %b = call i64 @next()
  %c = call i64 @next()
  %d = call i64 @next()
  %e = call i64 @next()
  %f = call i64 @next()
  %g = call i64 @next()
  %result = call i64 @replaced()
  %shared = load i64, ptr @shared
  call i32 (ptr, ...) @printf(ptr @line, i64 %result, i64 %a, i64 %b, i64 %c, i64 %d, i64 %e, i64 %f, i64 %g,
    double %x, i64 %shared)
  ret void
}
