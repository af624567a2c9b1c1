import { parseLlvm } from '@spillway/front-llvm';
import { CompileError, printModule } from '@spillway/ir';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { body, errorOf } from './text.js';

/** Lines near the end of a file are never taken for common ones. */
const TRAILER = `;${'-'.repeat(200)}\n`;

const source = `%struct.S = type { i32, i64, [2 x i8] }
@g = global i64 0
define i32 @f(ptr %0, i32 %1, i1 %2) {
  %4 = alloca i32, align 4
  %5 = alloca %struct.S, align 8
  %6 = alloca double, align 16
  store i32 %1, ptr %4, align 4, !tbaa !9
  call void @llvm.lifetime.start.p0(i64 24, ptr %5) #1
  %7 = load i32, ptr %4, align 2, !tbaa !9
  %8 = sext i32 %7 to i64
  %9 = getelementptr inbounds i16, ptr %0, i64 %8
  %10 = getelementptr inbounds nuw %struct.S, ptr %5, i32 0, i32 1
  %11 = getelementptr inbounds %struct.S, ptr %5, i32 0, i32 0
  store i8 200, ptr %9, align 1
  %12 = load float, ptr %10, align 4
  %13 = bitcast ptr @g to ptr
  %14 = bitcast i64 3 to i64
  %15 = getelementptr inbounds %struct.S, ptr %13, i32 0, i32 2
  %16 = getelementptr inbounds i32, ptr %0, i64 %14
  store float %12, ptr %15, align 4
  br i1 %2, label %17, label %20

17:                                               ; preds = %3
  %18 = load i8, ptr %11, align 1
  %19 = zext i8 %18 to i32
  br label %20

20:                                               ; preds = %17, %3
  call void @llvm.lifetime.end.p0(i64 24, ptr %5) #1
  ret i32 %7
}
`;

/** All that reading gives: the module with its values' numbers and places, or the error. */
function outcome(text) {
  try {
    const module = parseLlvm(text + TRAILER, { keepNames: true });
    const { locations } = module;
    const values = module.functions.flatMap((fn) =>
      Array.from({ length: fn.valueCount }, (_, value) => {
        const location = fn.location(value);
        return [fn.op(value), location, locations.line(location), locations.column(location)].join();
      }),
    );
    return { printed: printModule(module), values, weights: module.functions.map((fn) => fn.weights) };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics[0];
  }
}

/** A space at the end of a line moves no token, and leaves the line to the general reader. */
const spaced = (text) => text.replaceAll('\n', ' \n');

it('reads the lines that clang prints most', () => {
  expect(body(source + TRAILER)).toEqual(
    expect.arrayContaining([
      'store i32 %1, ptr %4, align 4',
      '%7 = load i32, ptr %4, align 2',
      '%8 = sext i32 %7 to i64',
      'store i8 -56, ptr %9, align 1',
      '%18 = load i8, ptr %5, align 1',
      '%19 = zext i8 %18 to i32',
    ]),
  );
  expect(outcome(source)).toEqual(outcome(spaced(source)));
});

it('lets an instruction go on in the next line', () => {
  const text = (lines) => `define void @f(ptr %0) {\n${lines}\n  ret void\n}\n${TRAILER}`;
  expect(errorOf(text('  %2 = load i32, ptr %0, align 4\n  , !nontemporal !1'))).toBe('accepted');
  expect(errorOf(text('  call void @llvm.lifetime.end.p0(i64 4, ptr %0) #1\n  cold'))).toBe('accepted');
  expect(errorOf(text('  br label %2\n\n  , !llvm.loop !1\n2:'))).toBe('accepted');
});

it('weighs a branch on what `llvm.expect` gave', () => {
  const expecting = source.replace('  br i1 %2', '  %99 = call i1 @llvm.expect.i1(i1 %2, i1 true)\n  br i1 %99');
  expect(outcome(expecting).weights[0][0]).toEqual([2000, 1]);
});

it('reads a file that is cut short', () => {
  for (let length = source.indexOf('define') + 1; length < source.length - 2; length += 7) {
    expect(errorOf(source.slice(0, length))).toMatch(/^\d+:\d+: /);
  }
});

it('gives what the general reader gives for damaged lines', { timeout: 600_000 }, () => {
  const tokens = source.match(/\d+|[a-z.]+|[^]/g);
  const spares = [...new Set(tokens), '', '*', '-', '1234567', '99999999999', 'volatile ', 'i128', 'void', '\n  '];
  const numbers = tokens.flatMap((token, index) => (/\d/.test(token) ? [index] : []));
  const anyEdit = fc.tuple(fc.nat(tokens.length - 1), fc.constantFrom(...spares), fc.boolean());
  const renumbering = fc.tuple(fc.constantFrom(...numbers), fc.nat(21).map(String), fc.constant(false));
  const edits = fc.array(fc.noBias(fc.oneof(anyEdit, renumbering)), { minLength: 1, maxLength: 2 });
  const agrees = (changes) => {
    const edited = changes.reduce((list, [at, text, keeps]) => list.with(at, keeps ? list[at] + text : text), tokens);
    expect(outcome(edited.join(''))).toEqual(outcome(spaced(edited.join(''))));
  };
  fc.assert(fc.property(edits, agrees), { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) });
});
