import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CompileError, printModule } from '@spillway/ir';
import { applyProfile, instrumentModule, parseProfile } from '@spillway/opt';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { build, folder } from './native.js';
import { optimizeChecked, parse } from './text.js';

// `main` calls its own `classify` on 0 to 9, and the library calls its own, once.
const classify = `define internal i32 @classify(i32 %n) {
  entry:
    switch i32 %n, label %done [ i32 1, label %small  i32 2, label %small  i32 50, label %done ]
  small:
    br label %done
  done:
    %r = phi i32 [ 0, %entry ], [ 0, %entry ], [ 1, %small ]
    ret i32 %r
  }`;
const main = `${classify}
  declare void @leave()
  define i32 @main() {
  entry:
    br label %loop
  loop:
    %i = phi i32 [ 0, %entry ], [ %next, %loop ]
    call i32 @classify(i32 %i)
    %next = add i32 %i, 1
    %more = icmp slt i32 %next, 10
    br i1 %more, label %loop, label %done
  done:
    call void @leave()
    unreachable
  }`;
const library = `${classify}
  declare void @exit(i32)
  define void @leave() {
    %status = call i32 @classify(i32 50)
    call void @exit(i32 %status)
    unreachable
  }`;

/** Two runs of the program above, as written by the first release. Never regenerate it. */
const stored = () => readFileSync(join(import.meta.dirname, 'fixtures/version-1.profile'));

function expectTwoRuns(bytes) {
  const profile = parseProfile(bytes, 'p');
  const counts = (text, fileName, name) => {
    const module = parse(text, fileName);
    expect(applyProfile(module, profile)).toEqual([]);
    const { entryCount, weights } = module.find(name).body;
    return [entryCount, ...weights.filter(Boolean)];
  };
  expect(counts(main, 'main.ll', 'main')).toEqual([2, [18, 2]]);
  expect(counts(main, 'main.ll', 'classify')).toEqual([20, [16, 2, 2, 0]]);
  expect(counts(library, 'library.ll', 'classify')).toEqual([2, [0, 0, 0, 2]]);
}

describe.runIf(needs('clang-19'))('an instrumented program', () => {
  test('adds up the counts of its modules and runs, when it ends by exit', () => {
    const path = join(folder, 'counts');
    const texts = [parse(main, 'main.ll'), parse(library, 'library.ll')].map((module) => {
      instrumentModule(module, path);
      return printModule(optimizeChecked(module));
    });
    const run = build(...texts);
    run();
    run();
    expectTwoRuns(readFileSync(path));
  });

  test('may use the names open, write and close for its own ends', () => {
    const path = join(folder, 'own-names');
    const own = ['open', 'write', 'close'].map((name) => `@${name} = global i32 0\n`).join('');
    const module = parse(`${own}define i32 @main() { ret i32 0 }`);
    instrumentModule(module, path);
    build(printModule(module))();
    expect(parseProfile(readFileSync(path), 'p').functions).toMatchObject([{ name: 'main', counts: [1] }]);
  });
});

test('a stored profile of version 1 opens whole', () => {
  expectTwoRuns(stored());
});

test('a function that has changed gets a warning and no counts', () => {
  const module = parse(main.replace('label %loop, label %done', 'label %done, label %loop'), 'main.ll');
  const warnings = applyProfile(module, parseProfile(stored(), 'p'));
  expect(warnings).toMatchObject([
    { severity: 'warning', file: 'main.ll', line: 11, message: expect.stringContaining("'main'") },
  ]);
  expect([module.find('main').body.entryCount, module.find('classify').body.entryCount]).toEqual([-1, 20]);
});

test('every changed byte and every cut within a record is refused', () => {
  const bytes = stored();
  const firstRecord = bytes.readUInt32LE(12);
  for (let at = 0; at < firstRecord; at++) {
    expect(() => parseProfile(bytes.subarray(0, at), 'p')).toThrow(CompileError);
    expect(() =>
      parseProfile(
        Uint8Array.from(bytes, (byte, index) => (index === at ? byte ^ 0x40 : byte)),
        'p',
      ),
    ).toThrow(CompileError);
  }
});

test('a later version is refused as such', () => {
  const bytes = stored();
  bytes[8] = 2;
  expect(() => parseProfile(bytes, 'p')).toThrow(/version 2/);
});
