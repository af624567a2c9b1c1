; One of each form, for the mutation fuzzer to start from.
target triple = "x86_64-pc-linux-gnu"
%Pair = type { i32, [2 x %Inner], %Pair* }
%Inner = type <{ i8, double }>
$c = comdat any
@text = private unnamed_addr constant [3 x i8] c"a\0A\00", align 1
@pair = global %Pair { i32 -1, [2 x %Inner] [%Inner <{ i8 1, double 2.5e0 }>, %Inner undef], ptr @pair }, comdat($c)
@near = constant i32 trunc (i64 sub (i64 ptrtoint (ptr @text to i64), i64 ptrtoint (ptr @near to i64)) to i32)
@lanes = thread_local global <2 x i64> <i64 1, i64 ptrtoint (ptr blockaddress(@f, %done) to i64)>
@other = weak alias i8, getelementptr (i8, ptr @pair, i64 4)
@llvm.global_ctors = appending global [1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 1, ptr @f, ptr null }]
declare i32 @printf(ptr noundef, ...)
declare i32 @llvm.ctlz.i32(i32, i1 immarg)

define dso_local zeroext i8 @f(i32 %n, ptr byval(%Pair) align 8 %p, <2 x float> %v, ...) #0 !dbg !1 {
  %slot = alloca i64, i32 %n, align 16
  call void @llvm.va_start.p0(ptr %slot)
  %more = va_arg ptr %slot, i128
  br label %loop
loop:
  %i = phi i32 [ 0, %0 ], [ %next, %loop ], [ %next, %loop ]
  %at = getelementptr inbounds %Pair, ptr %p, i32 %i, i32 1, i64 1, i32 1
  %d = load volatile double, ptr %at, align 1, !dbg !2
  %next = add nsw i32 %i, 1
  switch i32 %next, label %loop [ i32 4, label %rest i32 5, label %loop ], !prof !3
rest:
  %f = fptrunc double %d to float
  %w = insertelement <2 x float> %v, float %f, i64 0
  %s = shufflevector <2 x float> %w, <2 x float> splat (float 1.0), <2 x i32> <i32 3, i32 poison>
  %less = fcmp olt <2 x float> %s, zeroinitializer
  %m = call <2 x float> @llvm.masked.load.v2f32.p0(ptr %p, i32 4, <2 x i1> %less, <2 x float> %s)
  %top = call <2 x float> @llvm.maximum.v2f32(<2 x float> %m, <2 x float> %v)
  %sat = call i32 @llvm.fptosi.sat.i32.f32(float %f)
  %z = call i32 @llvm.ctlz.i32(i32 %sat, i1 true)
  %old = atomicrmw add ptr @pair, i32 %z seq_cst
  %swap = cmpxchg ptr %p, i32 %old, i32 1 acq_rel monotonic
  %ok = extractvalue { i32, i1 } %swap, 1
  %nest = insertvalue { i8, { i1 } } { i8 1, { i1 } undef }, i1 %ok, 1, 0
  %tied = call { i32, ptr } asm "", "=r,=r,0,1,~{memory}"(i32 %n, ptr %p)
  call void @llvm.memcpy.p0.p0.i64(ptr align 4 %p, ptr @text, i64 3, i1 false)
  %1 = tail call i32 (ptr, ...) @printf(ptr @text, x86_fp80 0xK3FFF8000000000000000)
  %to = select i1 %ok, ptr blockaddress(@f, %done), ptr null
  store atomic ptr %to, ptr %p release, align 8
  indirectbr ptr %to, [label %done]
done:
  ret i8 1
}
attributes #0 = { noinline memory(argmem: read) "frame-pointer"="all" }
!0 = !DIFile(filename: "a.c", directory: "/")
!1 = distinct !DISubprogram(file: !0, line: 1)
!2 = !DILocation(line: 2, column: 3, scope: !1)
!3 = !{!"branch_weights", i32 1, i32 2, i32 3}
