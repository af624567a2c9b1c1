; Functions, variables and externals named like registers, sizes, instructions and directives, or not like names at all.
; > 3 2 255
@rel = global i32 1
@dword = internal global i32 2
@xmm0 = global i32 4
@"1st" = global i32 8
@"$" = internal global i32 16
@"..start" = internal global i32 32
@"caf\C3\A9 %define\0Anop" = internal global i32 64
@section = global [7 x ptr] [ptr @rel, ptr @dword, ptr @xmm0, ptr @"1st", ptr @"$", ptr @"..start", ptr @"caf\C3\A9 %define\0Anop"]
@.line = private constant [10 x i8] c"%d %d %d\0A\00"
declare i32 @printf(ptr, ...)
declare i64 @div(i32, i32)

define internal i32 @ret(i32 %rax) noinline {
wrt:
  br label %"a label; with [brackets]"
"a label; with [brackets]":
  %rcx = phi i64 [ 0, %wrt ], [ %next, %"a label; with [brackets]" ]
  %times = phi i32 [ %rax, %wrt ], [ %sum, %"a label; with [brackets]" ]
  %slot = getelementptr ptr, ptr @section, i64 %rcx
  %address = load volatile ptr, ptr %slot
  %value = load i32, ptr %address
  %sum = add i32 %times, %value
  %next = add i64 %rcx, 1
  %more = icmp ult i64 %next, 7
  br i1 %more, label %"a label; with [brackets]", label %default
default:
  ret i32 %sum
}

define i32 @main() {
  %both = call i64 @div(i32 17, i32 5)
  %quotient = trunc i64 %both to i32
  %high = lshr i64 %both, 32
  %remainder = trunc i64 %high to i32
  %sum = call i32 @ret(i32 128)
  call i32 (ptr, ...) @printf(ptr @.line, i32 %quotient, i32 %remainder, i32 %sum)
  ret i32 0
}
