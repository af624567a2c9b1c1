; Slots aligned to 16 and more follow smaller ones, at each depth of a recursion that shifts the stack.
; > 0
@line = constant [5 x i8] c"%ld\0A\00"
@escaped = global ptr null
declare i32 @printf(ptr, ...)

define i64 @misalignment(ptr %slot, i64 %mask) noinline {
  store volatile ptr %slot, ptr @escaped
  %hidden = load volatile ptr, ptr @escaped
  %address = ptrtoint ptr %hidden to i64
  %low = and i64 %address, %mask
  ret i64 %low
}

define i64 @sixteen() noinline {
  %word = alloca i64, align 8
  %vector = alloca <4 x float>, align 16
  %byte = alloca i8
  %a = call i64 @misalignment(ptr %word, i64 7)
  %b = call i64 @misalignment(ptr %vector, i64 15)
  %c = call i64 @misalignment(ptr %byte, i64 0)
  %ab = or i64 %a, %b
  %all = or i64 %ab, %c
  ret i64 %all
}

define i64 @beyond(i64 %depth, i64 %p, i64 %q, i64 %r, i64 %s, i64 %t, i64 %onStack) noinline {
entry:
  %word = alloca i64, align 8
  %line = alloca [3 x i8], align 64
  %page = alloca i32, align 4096
  %dynamic = alloca [24 x i8], i64 %depth, align 32
  %a = call i64 @misalignment(ptr %word, i64 7)
  %b = call i64 @misalignment(ptr %line, i64 63)
  %c = call i64 @misalignment(ptr %page, i64 4095)
  %d = call i64 @misalignment(ptr %dynamic, i64 31)
  %e = call i64 @sixteen()
  %f = xor i64 %onStack, %depth
  %ab = or i64 %a, %b
  %cd = or i64 %c, %d
  %ef = or i64 %e, %f
  %abcd = or i64 %ab, %cd
  %all = or i64 %abcd, %ef
  %last = icmp eq i64 %depth, 1
  br i1 %last, label %done, label %deeper
deeper:
  %less = sub i64 %depth, 1
  %below = call i64 @beyond(i64 %less, i64 0, i64 0, i64 0, i64 0, i64 0, i64 %less)
  %both = or i64 %all, %below
  ret i64 %both
done:
  ret i64 %all
}

define i32 @main() {
  %wrong = call i64 @beyond(i64 6, i64 0, i64 0, i64 0, i64 0, i64 0, i64 6)
  call i32 (ptr, ...) @printf(ptr @line, i64 %wrong)
  ret i32 0
}
