; Two cycles of phis, longer than there are registers, so one edge has both cycles and moves from slot to slot.
; > 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 1 2 3
; > 16 17 18 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
@integers = constant [81 x i8] c"%ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld %ld\0A\00"
@doubles = constant [55 x i8] c"%g %g %g %g %g %g %g %g %g %g %g %g %g %g %g %g %g %g\0A\00"
@rounds = global i32 4
declare i32 @printf(ptr, ...)

define i32 @main() {
entry:
  %rounds = load volatile i32, ptr @rounds
  br label %loop
loop:
  %i0 = phi i64 [ 1, %entry ], [ %i1, %loop ]
  %i1 = phi i64 [ 2, %entry ], [ %i2, %loop ]
  %i2 = phi i64 [ 3, %entry ], [ %i3, %loop ]
  %i3 = phi i64 [ 4, %entry ], [ %i4, %loop ]
  %i4 = phi i64 [ 5, %entry ], [ %i5, %loop ]
  %i5 = phi i64 [ 6, %entry ], [ %i6, %loop ]
  %i6 = phi i64 [ 7, %entry ], [ %i7, %loop ]
  %i7 = phi i64 [ 8, %entry ], [ %i8, %loop ]
  %i8 = phi i64 [ 9, %entry ], [ %i9, %loop ]
  %i9 = phi i64 [ 10, %entry ], [ %i10, %loop ]
  %i10 = phi i64 [ 11, %entry ], [ %i11, %loop ]
  %i11 = phi i64 [ 12, %entry ], [ %i12, %loop ]
  %i12 = phi i64 [ 13, %entry ], [ %i13, %loop ]
  %i13 = phi i64 [ 14, %entry ], [ %i14, %loop ]
  %i14 = phi i64 [ 15, %entry ], [ %i15, %loop ]
  %i15 = phi i64 [ 16, %entry ], [ %i16, %loop ]
  %i16 = phi i64 [ 17, %entry ], [ %i17, %loop ]
  %i17 = phi i64 [ 18, %entry ], [ %i18, %loop ]
  %i18 = phi i64 [ 19, %entry ], [ %i19, %loop ]
  %i19 = phi i64 [ 20, %entry ], [ %i0, %loop ]
  %d0 = phi double [ 1.0, %entry ], [ %d17, %loop ]
  %d1 = phi double [ 2.0, %entry ], [ %d0, %loop ]
  %d2 = phi double [ 3.0, %entry ], [ %d1, %loop ]
  %d3 = phi double [ 4.0, %entry ], [ %d2, %loop ]
  %d4 = phi double [ 5.0, %entry ], [ %d3, %loop ]
  %d5 = phi double [ 6.0, %entry ], [ %d4, %loop ]
  %d6 = phi double [ 7.0, %entry ], [ %d5, %loop ]
  %d7 = phi double [ 8.0, %entry ], [ %d6, %loop ]
  %d8 = phi double [ 9.0, %entry ], [ %d7, %loop ]
  %d9 = phi double [ 10.0, %entry ], [ %d8, %loop ]
  %d10 = phi double [ 11.0, %entry ], [ %d9, %loop ]
  %d11 = phi double [ 12.0, %entry ], [ %d10, %loop ]
  %d12 = phi double [ 13.0, %entry ], [ %d11, %loop ]
  %d13 = phi double [ 14.0, %entry ], [ %d12, %loop ]
  %d14 = phi double [ 15.0, %entry ], [ %d13, %loop ]
  %d15 = phi double [ 16.0, %entry ], [ %d14, %loop ]
  %d16 = phi double [ 17.0, %entry ], [ %d15, %loop ]
  %d17 = phi double [ 18.0, %entry ], [ %d16, %loop ]
  %left = phi i32 [ %rounds, %entry ], [ %next, %loop ]
  %next = sub i32 %left, 1
  %more = icmp ne i32 %next, 0
  br i1 %more, label %loop, label %exit
exit:
  call i32 (ptr, ...) @printf(ptr @integers,
    i64 %i0, i64 %i1, i64 %i2, i64 %i3, i64 %i4, i64 %i5, i64 %i6, i64 %i7,
    i64 %i8, i64 %i9, i64 %i10, i64 %i11, i64 %i12, i64 %i13, i64 %i14, i64 %i15,
    i64 %i16, i64 %i17, i64 %i18, i64 %i19)
  call i32 (ptr, ...) @printf(ptr @doubles,
    double %d0, double %d1, double %d2, double %d3, double %d4, double %d5, double %d6, double %d7,
    double %d8, double %d9, double %d10, double %d11, double %d12, double %d13, double %d14, double %d15,
    double %d16, double %d17)
  ret i32 0
}
