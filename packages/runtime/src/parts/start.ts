import { START_PROGRAM } from '../machine-functions.js';
import type { Part } from '../part.js';

/** Before `main` and after it. */
export const start: Part = {
  name: 'start.ll',
  exports: 'exit',
  shares: START_PROGRAM,
  text: () => String.raw`
; The linker marks the bounds of the arrays of constructors and destructors.
@__preinit_array_start = external global [0 x ptr]
@__preinit_array_end = external global [0 x ptr]
@__init_array_start = external global [0 x ptr]
@__init_array_end = external global [0 x ptr]
@__fini_array_start = external global [0 x ptr]
@__fini_array_end = external global [0 x ptr]
@finished = internal global i64 0

declare i32 @main(i64, ptr, ptr)
declare void @flush_if_used()
declare void @_exit(i64) noreturn

define internal void @construct(ptr %start, ptr %end, i64 %argc, ptr %argv, ptr %envp) noinline {
entry:
  %first = ptrtoint ptr %start to i64
  %last = ptrtoint ptr %end to i64
  %bytes = sub i64 %last, %first
  br label %test
test:
  %done = phi i64 [ 0, %entry ], [ %next, %construct ]
  %more = icmp ne i64 %done, %bytes
  br i1 %more, label %construct, label %leave
construct:
  %slot = getelementptr i8, ptr %start, i64 %done
  %constructor = load ptr, ptr %slot
  call void %constructor(i64 %argc, ptr %argv, ptr %envp)
  %next = add i64 %done, 8
  br label %test
leave:
  ret void
}

define void @${START_PROGRAM}(ptr %stack) noreturn {
  %argc = load i64, ptr %stack
  %argv = getelementptr ptr, ptr %stack, i64 1
  %null = getelementptr ptr, ptr %argv, i64 %argc
  %envp = getelementptr ptr, ptr %null, i64 1
  call void @construct(ptr @__preinit_array_start, ptr @__preinit_array_end, i64 %argc, ptr %argv, ptr %envp)
  call void @construct(ptr @__init_array_start, ptr @__init_array_end, i64 %argc, ptr %argv, ptr %envp)
  %status = call i32 @main(i64 %argc, ptr %argv, ptr %envp) noinline
  call void @exit(i32 %status)
  unreachable
}

; Destructors run last to first, and once each, even if one of them calls exit.
define void @exit(i32 %status) noreturn noinline {
entry:
  %first = ptrtoint ptr @__fini_array_start to i64
  %last = ptrtoint ptr @__fini_array_end to i64
  %bytes = sub i64 %last, %first
  br label %test
test:
  %done = load i64, ptr @finished
  %more = icmp ne i64 %done, %bytes
  br i1 %more, label %destruct, label %leave
destruct:
  %next = add i64 %done, 8
  store i64 %next, ptr @finished
  %offset = sub i64 %bytes, %next
  %slot = getelementptr i8, ptr @__fini_array_start, i64 %offset
  %destructor = load ptr, ptr %slot
  call void %destructor()
  br label %test
leave:
  call void @flush_if_used()
  %wide = sext i32 %status to i64
  call void @_exit(i64 %wide)
  unreachable
}
`,
};
