/** Programs that the tests explore. */

export const gcd = `define i64 @gcd(i64 %x, i64 %y) {
entry:
  br label %test
test:
  %a = phi i64 [ %x, %entry ], [ %b, %round ]
  %b = phi i64 [ %y, %entry ], [ %rest, %round ]
  %done = icmp eq i64 %b, 0
  br i1 %done, label %end, label %round
round:
  %rest = urem i64 %a, %b
  br label %test
end:
  ret i64 %a
}
`;

export const crowded = `int other(int n) { return n + 1; }
int mix(int *data, int count) {
    int p = 1, int q = 2, int r = 3, int s = 4;
    for (int i = 0; i < count; i++) {
        p += data[i];
        q ^= p;
        r += q * p;
        s -= r ^ i;
    }
    return p + q + r + s;
}
`;

export const markup = '</script><img src=x onerror=alert(1)> $& <!--';

/** Markup, and what means something to DOT and to `String.replace`, in every kind of name. */
export const awkward = `; ${markup}
@text = constant [9 x i8] c"</script>"
define i64 @"${markup}"(i64 %"<b>\\22]; n9 [", i64 %y) {
"<i>block":
  %"<u>é" = mul i64 %"<b>\\22]; n9 [", %y
  %z = add i64 %"<u>é", %"<b>\\22]; n9 ["
  ret i64 %z
}
`;

/** A function of over 2,000 instructions in 100 blocks, with about 30 values live throughout. */
export function longFunction() {
  const lines = ['; far above\n'.repeat(500), 'define i64 @long(ptr %p) {', 'entry:'];
  for (let n = 0; n < 30; n++) lines.push(`%w${n} = load volatile i64, ptr %p`);
  for (let n = 30; n < 2000; n++) {
    lines.push(`%w${n} = ${['add', 'xor', 'mul'][n % 3]} i64 %w${n - 1}, %w${n - 30}`);
    if (n % 20 !== 0) continue;
    lines.push(`%c${n} = icmp eq i64 %w${n}, 7`, `br i1 %c${n}, label %out, label %on${n}`, `on${n}:`);
  }
  return [...lines, 'ret i64 %w1999', 'out:', 'ret i64 0', '}'].join('\n');
}
