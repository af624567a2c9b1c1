; Intrinsics that the parser expands, each on awkward inputs, with every result printed.
@format = constant [6 x i8] c"%llx\0A\00"
@lanes = global [4 x i16] [i16 1, i16 2, i16 3, i16 4]
declare i32 @printf(ptr, ...)

define void @show(i64 %bits) {
  call i32 (ptr, ...) @printf(ptr @format, i64 %bits)
  ret void
}

define void @floats(double %x, double %y) noinline {
  %r1 = call double @llvm.minimum.f64(double %x, double %y)
  %b1 = bitcast double %r1 to i64
  call void @show(i64 %b1)
  %r2 = call double @llvm.maximum.f64(double %x, double %y)
  %b2 = bitcast double %r2 to i64
  call void @show(i64 %b2)
  %r3 = call i8 @llvm.fptosi.sat.i8.f64(double %x)
  %b3 = sext i8 %r3 to i64
  call void @show(i64 %b3)
  %r4 = call i8 @llvm.fptoui.sat.i8.f64(double %x)
  %b4 = sext i8 %r4 to i64
  call void @show(i64 %b4)
  %r5 = call double @llvm.powi.f64.i32(double %y, i32 3)
  %b5 = bitcast double %r5 to i64
  call void @show(i64 %b5)
  %pair = call { double, i32 } @llvm.frexp.f64.i32(double %y)
  %r6 = extractvalue { double, i32 } %pair, 1
  %b6 = sext i32 %r6 to i64
  call void @show(i64 %b6)
  ret void
}

define i32 @main() {
  call void @floats(double 0.0, double -0.0)
  call void @floats(double -0.0, double 0.0)
  call void @floats(double 127.5, double 3.0)
  call void @floats(double 128.0, double 500.0)
  call void @floats(double -128.5, double -3.0)
  call void @floats(double -1.0e9, double 1.0)
  call void @floats(double 256.0, double 0.25)
  call void @floats(double 0x7FF8000000000000, double 1.0)
  %r7 = call i8 @llvm.scmp.i8.i32(i32 -1, i32 1)
  %b7 = sext i8 %r7 to i64
  call void @show(i64 %b7)
  %r8 = call i8 @llvm.ucmp.i8.i32(i32 -1, i32 1)
  %b8 = sext i8 %r8 to i64
  call void @show(i64 %b8)
  %r9 = call ptr @llvm.ptrmask.p0.i64(ptr inttoptr (i64 255 to ptr), i64 -16)
  %b9 = ptrtoint ptr %r9 to i64
  call void @show(i64 %b9)
  %r10 = call double @llvm.vector.reduce.fmax.v2f64(<2 x double> <double 1.0, double 2.0>)
  %b10 = bitcast double %r10 to i64
  call void @show(i64 %b10)
  call void @llvm.masked.store.v4i16.p0(<4 x i16> splat (i16 9), ptr @lanes, i32 2, <4 x i1> <i1 true, i1 false, i1 true, i1 false>)
  %r11 = load <4 x i16>, ptr @lanes, align 2
  %b11 = bitcast <4 x i16> %r11 to i64
  call void @show(i64 %b11)
  %r12 = call <4 x i16> @llvm.masked.load.v4i16.p0(ptr @lanes, i32 2, <4 x i1> <i1 true, i1 false, i1 true, i1 false>, <4 x i16> splat (i16 7))
  %b12 = bitcast <4 x i16> %r12 to i64
  call void @show(i64 %b12)
  %each = getelementptr i16, ptr @lanes, <4 x i32> <i32 3, i32 99999999, i32 1, i32 99999999>
  %r13 = call <4 x i16> @llvm.masked.gather.v4i16.v4p0(<4 x ptr> %each, i32 2, <4 x i1> <i1 true, i1 false, i1 true, i1 false>, <4 x i16> zeroinitializer)
  %b13 = bitcast <4 x i16> %r13 to i64
  call void @show(i64 %b13)
  ret i32 0
}
