; Finds the number below a million whose Collatz sequence is longest. It is written as a course's compiler would
; write it, with every variable in memory: `spillway --emit=ir examples/collatz.ll` shows what the optimiser makes of that.

@format = global [21 x i8] c"%ld takes %ld steps\0A\00"

declare i32 @printf(i8*, ...)

define i64 @steps(i64 %start) {
  %n = alloca i64
  %count = alloca i64
  store i64 %start, i64* %n
  store i64 0, i64* %count
  br label %test
test:
  %value = load i64, i64* %n
  %arrived = icmp eq i64 %value, 1
  br i1 %arrived, label %done, label %step
step:
  %before = load i64, i64* %count
  %after = add i64 %before, 1
  store i64 %after, i64* %count
  %parity = and i64 %value, 1
  %is_odd = icmp ne i64 %parity, 0
  br i1 %is_odd, label %odd, label %even
odd:
  %tripled = mul i64 %value, 3
  %raised = add i64 %tripled, 1
  store i64 %raised, i64* %n
  br label %test
even:
  %halved = ashr i64 %value, 1
  store i64 %halved, i64* %n
  br label %test
done:
  %result = load i64, i64* %count
  ret i64 %result
}

define i64 @main() {
  %candidate = alloca i64
  %best = alloca i64
  %record = alloca i64
  store i64 1, i64* %candidate
  store i64 1, i64* %best
  store i64 0, i64* %record
  br label %try
try:
  %n = load i64, i64* %candidate
  %length = call i64 @steps(i64 %n)
  %longest = load i64, i64* %record
  %is_longer = icmp sgt i64 %length, %longest
  br i1 %is_longer, label %keep, label %advance
keep:
  store i64 %n, i64* %best
  store i64 %length, i64* %record
  br label %advance
advance:
  %next = add i64 %n, 1
  store i64 %next, i64* %candidate
  %more = icmp slt i64 %next, 1000000
  br i1 %more, label %try, label %report
report:
  %winner = load i64, i64* %best
  %its_steps = load i64, i64* %record
  %text = getelementptr [21 x i8], [21 x i8]* @format, i64 0, i64 0
  call i32 (i8*, ...) @printf(i8* %text, i64 %winner, i64 %its_steps)
  ret i64 0
}
