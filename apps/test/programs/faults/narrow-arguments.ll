; A narrow value with dirty upper bits reaches a call, a switch, an index and a conversion.
; link-with: companions/wide-registers.c
; > 240 -16 57072 -8464 0
; > 2 3 1
; > 77 -16.0 240.0
@wide = global i64 1311768467463790320 ; 0x123456789ABCDEF0
@table = constant [18 x i8] c"Must start at zero"
@three = constant [10 x i8] c"%d %d %d\0A\00"
@mixed = constant [14 x i8] c"%d %.1f %.1f\0A\00"
declare i32 @printf(ptr, ...)
declare void @print_registers(i8 zeroext, i8 signext, i16 zeroext, i16 signext, i1 zeroext)

define internal i32 @dense(i8 %key) noinline {
  switch i8 %key, label %other [ i8 -18, label %a  i8 -17, label %b  i8 -16, label %c  i8 -15, label %a
                                 i8 -14, label %b  i8 -13, label %c  i8 -12, label %a ]
a:
  ret i32 0
b:
  ret i32 1
c:
  ret i32 2
other:
  ret i32 -1
}

define internal i32 @sparse(i12 %key) noinline {
  switch i12 %key, label %other [ i12 240, label %a  i12 -272, label %b  i12 2047, label %a ]
a:
  ret i32 0
b:
  ret i32 3
other:
  ret i32 -1
}

define i32 @main() {
  %wide = load volatile i64, ptr @wide
  %bit = trunc i64 %wide to i1
  %byte = trunc i64 %wide to i8
  %twelve = trunc i64 %wide to i12
  %half = trunc i64 %wide to i16
  call void @print_registers(i8 zeroext %byte, i8 signext %byte, i16 zeroext %half, i16 signext %half, i1 zeroext %bit)
  %a = call i32 @dense(i8 %byte)
  %b = call i32 @sparse(i12 %twelve)
  %wrapped = add i8 %byte, 16
  %zero = icmp eq i8 %wrapped, 0
  %c = zext i1 %zero to i32
  call i32 (ptr, ...) @printf(ptr @three, i32 %a, i32 %b, i32 %c)
  %letter = getelementptr i8, ptr getelementptr (i8, ptr @table, i64 16), i8 %byte
  %loaded = load i8, ptr %letter
  %code = zext i8 %loaded to i32
  %signed = sitofp i8 %byte to double
  %unsigned = uitofp i8 %byte to double
  call i32 (ptr, ...) @printf(ptr @mixed, i32 %code, double %signed, double %unsigned)
  ret i32 0
}
