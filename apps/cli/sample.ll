; The build compiles this to learn which of the command's functions are worth saving as bytecode. So it has a little
; of all that clang commonly writes for C, optimised or not. It computes nothing of interest.
source_filename = "sample.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

%struct.entry = type { i32, [4 x i8], double, ptr }

@.str = private unnamed_addr constant [7 x i8] c"%d %f\0A\00", align 1
@squares = internal constant [4 x i32] [i32 0, i32 1, i32 4, i32 9], align 16
@first = dso_local global %struct.entry { i32 1, [4 x i8] zeroinitializer, double 2.500000e+00, ptr @.str }, align 8
@cursor = internal global ptr getelementptr inbounds (i8, ptr @.str, i64 2), align 8
@table = internal global [256 x i16] zeroinitializer, align 16
@stdout = external global ptr, align 8

; Function Attrs: nounwind uwtable
define internal i32 @clamp(i32 noundef %0, i32 noundef %1) #0 {
  %3 = alloca i32, align 4
  store i32 %0, ptr %3, align 4, !tbaa !1
  %4 = load i32, ptr %3, align 4, !tbaa !1
  %5 = icmp slt i32 %4, 0
  br i1 %5, label %8, label %6

6:
  %7 = icmp sgt i32 %4, %1
  br label %8

8:
  %9 = phi i1 [ true, %2 ], [ %7, %6 ]
  br i1 %9, label %10, label %11

10:
  store i32 %1, ptr %3, align 4, !tbaa !1
  br label %11

11:
  %12 = load i32, ptr %3, align 4, !tbaa !1
  ret i32 %12
}

define dso_local i32 @lookup(ptr noundef %0, i32 noundef %1) #0 {
  %3 = alloca ptr, align 8
  %4 = alloca i32, align 4
  store ptr %0, ptr %3, align 8, !tbaa !1
  call void @llvm.lifetime.start.p0(i64 4, ptr %4) #2
  store i32 0, ptr %4, align 4, !tbaa !1
  %5 = load ptr, ptr %3, align 8, !tbaa !1
  %6 = getelementptr inbounds %struct.entry, ptr %5, i32 0, i32 3
  %7 = load ptr, ptr %6, align 8, !tbaa !1
  %8 = sext i32 %1 to i64
  %9 = getelementptr inbounds i8, ptr %7, i64 %8
  %10 = load i8, ptr %9, align 1, !tbaa !1
  %11 = zext i8 %10 to i32
  %12 = mul nsw i32 3, 5
  %13 = sdiv i32 %11, %12
  %14 = shl i32 %13, 2
  %15 = lshr i32 %14, 2
  call void @llvm.lifetime.end.p0(i64 4, ptr %4) #2
  ret i32 %15
}

define internal i64 @mix(i64 noundef %a, i32 noundef %b, i8 noundef zeroext %c, ptr nocapture noundef %p) #3 {
  %wide = zext i8 %c to i32
  %shifted = shl nuw nsw i32 %wide, 8
  %joined = or disjoint i32 %shifted, %b
  %high = lshr i32 %joined, 7
  %low = shl i32 %joined, 25
  %turned = or i32 %high, %low
  %again = tail call i32 @llvm.fshl.i32(i32 %turned, i32 %turned, i32 3)
  %flipped = xor i32 %again, -1
  %masked = and i32 %flipped, 255
  %signed = ashr i32 %b, %masked
  %third = sdiv i32 %signed, 3
  %rest = urem i32 %third, %wide
  %digit = srem i32 %rest, 10
  %most = call i32 @llvm.smax.i32(i32 %digit, i32 %b)
  %same = icmp eq i32 %most, 0
  %chosen = select i1 %same, i32 %wide, i32 %most
  %flag = zext i1 %same to i32
  %less = sub nsw i32 %chosen, %flag
  %half = trunc i32 %less to i16
  %index = sext i32 %less to i64
  %cell = getelementptr inbounds [256 x i16], ptr @table, i64 0, i64 %index
  store i16 %half, ptr %cell, align 2
  %old = load i64, ptr %p, align 8
  %new = add i64 %old, %index
  store i64 %new, ptr %p, align 8
  %address = ptrtoint ptr %p to i64
  %product = mul i64 %address, -7046029254386353131
  %tenth = udiv i64 %product, 10
  %result = add i64 %tenth, %a
  ret i64 %result
}

; More values live through this loop, and its calls, than there are registers.
define dso_local i32 @crowd(ptr noalias %to, ptr %from, i32 %count, i64 %size, double %limit, ptr %visit) #0 {
entry:
  %pair = alloca [2 x i32], align 4
  call void @llvm.memset.p0.i64(ptr align 4 %pair, i8 1, i64 8, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 %size, i1 false)
  %seed = load i32, ptr %pair, align 4
  %twice = mul nsw i32 %seed, 2
  %rounded = fptoui double %limit to i32
  br label %outer

outer:
  %row = phi i32 [ 0, %entry ], [ %row.next, %visited ]
  %a = phi i32 [ %twice, %entry ], [ %a.next, %visited ]
  %b = phi i32 [ %rounded, %entry ], [ %a, %visited ]
  %c = phi i32 [ %count, %entry ], [ %answer, %visited ]
  %least = phi double [ %limit, %entry ], [ %lesser, %visited ]
  br label %inner

inner:
  %column = phi i32 [ 0, %outer ], [ %column.next, %inner ]
  %column.wide = zext i32 %column to i64
  %cell = getelementptr inbounds i32, ptr %from, i64 %column.wide
  %cell.next = getelementptr inbounds i8, ptr %cell, i64 4
  %item = load i32, ptr %cell.next, align 4
  %weighted = mul i32 %item, %b
  %share = urem i32 %weighted, %c
  %total = load i32, ptr %to, align 4
  %total.next = add i32 %total, %share
  store i32 %total.next, ptr %to, align 4
  %column.next = add nuw i32 %column, 1
  %again = icmp ult i32 %column.next, %count
  br i1 %again, label %inner, label %check

check:
  %real = uitofp i32 %total.next to double
  %is.less = fcmp olt double %real, %least
  %lesser = select i1 %is.less, double %real, double %least
  %short = trunc i64 %size to i32
  %kept = zext i32 %short to i64
  %odd = icmp ugt i32 %share, %row
  br i1 %odd, label %left, label %right

left:
  %l = call i32 %visit(i32 %a, i32 %b, i32 %c, i32 %row, i64 %kept, ptr %from, i32 %item, double %lesser)
  store i32 %l, ptr @first, align 8
  store ptr %from, ptr @cursor, align 8
  br label %visited

right:
  %r = call i32 (ptr, ...) @printf(ptr @.str, i32 %b, double %lesser)
  store i32 %r, ptr @first, align 8
  store ptr %from, ptr @cursor, align 8
  br label %visited

visited:
  %answer = phi i32 [ %l, %left ], [ %r, %right ]
  %quarter = sdiv i32 %answer, 4
  %a.next = add i32 %quarter, %b
  %row.next = add nsw i32 %row, 1
  %more = icmp slt i32 %row.next, %count
  br i1 %more, label %outer, label %done

done:
  ret i32 %a.next
}

define dso_local i32 @main(i32 noundef %count, ptr noundef %words) #0 {
entry:
  %copy = alloca %struct.entry, align 8
  %buffer = alloca [64 x i8], align 16
  %i = alloca i32, align 4
  %sum = alloca float, align 4
  call void @llvm.lifetime.start.p0(i64 24, ptr %copy) #2
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %copy, ptr align 8 @first, i64 24, i1 false)
  call void @llvm.memset.p0.i64(ptr align 16 %buffer, i8 0, i64 64, i1 false)
  store i32 0, ptr %i, align 4
  store float 0x3FB99999A0000000, ptr %sum, align 4
  br label %few

few:
  %k = phi i32 [ 0, %entry ], [ %k.next, %square ]
  %more = icmp slt i32 %k, 4
  br i1 %more, label %square, label %test

square:
  %k.wide = sext i32 %k to i64
  %from = getelementptr inbounds [4 x i32], ptr @squares, i64 0, i64 %k.wide
  %value = load i32, ptr %from, align 4
  %byte = trunc i32 %value to i8
  %to = getelementptr inbounds [64 x i8], ptr %buffer, i64 0, i64 %k.wide
  store i8 %byte, ptr %to, align 1
  %k.next = add nsw i32 %k, 1
  br label %few, !llvm.loop !4

test:
  %n = load i32, ptr %i, align 4
  %within = icmp slt i32 %n, %count
  br i1 %within, label %body, label %done

body:
  %n.wide = sext i32 %n to i64
  %slot = getelementptr inbounds ptr, ptr %words, i64 %n.wide
  %word = load ptr, ptr %slot, align 8
  %letter = load i8, ptr %word, align 1
  %code = sext i8 %letter to i32
  switch i32 %code, label %next [
    i32 97, label %scale
    i32 98, label %call
    i32 99, label %fail
    i32 100, label %done
    i32 101, label %scale
    i32 102, label %call
  ]

scale:
  %small = call i32 @clamp(i32 noundef %n, i32 noundef 255)
  %real = sitofp i32 %small to float
  %so.far = load float, ptr %sum, align 4
  %fused = call float @llvm.fmuladd.f32(float %real, float 5.000000e-01, float %so.far)
  %negated = fneg float %fused
  %share = fdiv float %negated, %real
  store float %share, ptr %sum, align 4
  %large = fcmp ogt float %share, 1.000000e+00
  br i1 %large, label %call, label %next

call:
  %mixed = call i64 @mix(i64 noundef %n.wide, i32 noundef %count, i8 noundef zeroext %letter, ptr noundef %buffer)
  %hook = load ptr, ptr @cursor, align 8
  %stream = load ptr, ptr @stdout, align 8
  call void %hook(i64 noundef %mixed, ptr noundef %stream)
  br label %next

fail:
  call void @abort() #1
  unreachable

next:
  %n.next = add nsw i32 %n, 1
  store i32 %n.next, ptr %i, align 4
  br label %test

done:
  %field = getelementptr inbounds %struct.entry, ptr %copy, i32 0, i32 2
  %weight = load double, ptr %field, align 8
  %total = load float, ptr %sum, align 4
  %precise = fpext float %total to double
  %weighed = fmul double %precise, %weight
  %whole = fptosi double %weighed to i32
  %printed = call i32 (ptr, ...) @printf(ptr noundef @.str, i32 noundef %whole, double noundef %weighed)
  call void @llvm.lifetime.end.p0(i64 24, ptr %copy) #2
  ret i32 0
}

declare i32 @printf(ptr noundef, ...) #0
declare void @abort() #1
declare i32 @llvm.fshl.i32(i32, i32, i32) #2
declare i32 @llvm.smax.i32(i32, i32) #2
declare float @llvm.fmuladd.f32(float, float, float) #2
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #2
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #2
declare void @llvm.memcpy.p0.p0.i64(ptr noalias nocapture writeonly, ptr noalias nocapture readonly, i64, i1 immarg) #2
declare void @llvm.memset.p0.i64(ptr nocapture writeonly, i8, i64, i1 immarg) #2

attributes #0 = { nounwind uwtable "target-cpu"="x86-64" "target-features"="+cx8,+fxsr,+mmx,+sse,+sse2,+x87" }
attributes #1 = { cold noreturn nounwind }
attributes #2 = { nounwind willreturn memory(argmem: readwrite) }
attributes #3 = { noinline nounwind }

!llvm.module.flags = !{!0}

!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{!2, !2, i64 0}
!2 = !{!"int", !3, i64 0}
!3 = !{!"Simple C/C++ TBAA"}
!4 = distinct !{!4, !5}
!5 = !{!"llvm.loop.mustprogress"}
