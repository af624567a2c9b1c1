import { parseLlvm } from '@spillway/front-llvm';
import { Attribute, Extension, Op, printModule } from '@spillway/ir';
import { describe, expect, it } from 'vitest';
import { body, inFunction } from './text.js';

const instructions = (lines, rest) => body(inFunction(lines, rest)).slice(1, -1);
const calls = (fn) => Array.from({ length: fn.valueCount }, (_, value) => value).filter((v) => fn.op(v) === Op.Call);

describe('addresses', () => {
  it('sums the constant indexes into one last step', () => {
    expect(instructions('%q = getelementptr inbounds nuw { i8, [4 x i32] }, ptr %p, i64 1, i32 1, i32 %a')).toEqual([
      '%v4 = sext i32 %a to i64',
      '%v5 = getelementptr [4 x i8], ptr %p, i64 %v4',
      '%q = getelementptr i8, ptr %v5, i64 24',
    ]);
  });

  it('folds them into a global', () => {
    const text = '%v = load i16, ptr getelementptr ([9 x i16], ptr @g, i8 0, i8 -1)';
    expect(instructions(text, '@g = external global i8')).toEqual([
      '%v = load i16, ptr getelementptr (i8, ptr @g, i64 -2), align 2',
    ]);
  });

  it('multiplies by a scale beyond 31 bits', () => {
    expect(instructions('%q = getelementptr [4294967296 x i8], ptr %p, i32 %a')[1]).toMatch(/mul i64 %v\d, 4294967296/);
  });
});

describe('course compilers', () => {
  it('may branch to the entry block', () => {
    expect(body('define void @f(i1 %c) {\ntop:\nbr i1 %c, label %top, label %out\nout:\nret void\n}')).toEqual([
      'b0:',
      'br label %top',
      'out:',
      'ret void',
      'top:',
      'br i1 %c, label %top, label %out',
    ]);
  });

  it('may define types last, and through pointers to themselves', () => {
    const types = '%A = type { %B (%A)*, [2 x %B]*, %Int }\n%B = type { i8, %A }\n  %Int = type i16';
    expect(instructions('%s = alloca %B\n%t = alloca %Missing*', types)).toEqual([
      '%s = alloca [32 x i8], align 8',
      '%t = alloca [8 x i8], align 8',
    ]);
  });

  it('may call a variadic function that is declared later, with no function type', () => {
    expect(instructions('call void @printf(i8* %p, double %d)', 'declare i32 @printf(i8*, ...)')).toEqual([
      'call void (ptr, ...) @printf(ptr %p, double %d)',
    ]);
  });

  it('may leave code after a terminator', () => {
    const text =
      'define i32 @f() {\nbr label %end\n%dead = add i32 1, 2\nbr label %end\nend:\n%r = phi i32 [7, %0], [%dead, %1]\nret i32 %r\n}';
    expect(body(text)).toEqual(['0:', 'br label %end', 'end:', '%r = phi i32 [ 7, %0 ]', 'ret i32 %r']);
  });
});

describe('control flow', () => {
  it('reads a use that is written ahead of its definition', () => {
    const text = 'define ptr @f(ptr %p) {\nbr label %b\na:\nret ptr %q\nb:\n%q = bitcast ptr %p to ptr\nbr label %a\n}';
    expect(body(text)).toContain('ret ptr %p');
  });

  it('merges the entries of a phi for one predecessor', () => {
    const constant = 'ptrtoint (ptr @f to i64)';
    const text = `br i1 %c, label %b, label %b\nb:\n%x = phi i64 [${constant}, %0], [${constant}, %0]`;
    const [fn] = parseLlvm(inFunction(text)).functions;
    expect(fn.phiBlocks(fn.first(1))).toEqual([0]);
    expect(fn.blockOf(fn.operand(fn.first(1), 0))).toBe(0);
  });

  it('takes weights from !prof and from llvm.expect', () => {
    const weights = (lines, rest) => parseLlvm(inFunction(`${lines}\nx:\nret void\ny:`, rest)).functions[0].weights[0];
    const profile = '!3 = !{!"branch_weights", !"expected", i32 -1, i32 4}';
    expect(weights('br i1 %c, label %x, label %y, !prof !3', profile)).toEqual([2 ** 32 - 1, 4]);
    const expecting =
      '%e = call i32 @llvm.expect.i32(i32 %a, i32 0)\n%t = icmp ne i32 %e, 0\nbr i1 %t, label %x, label %y';
    expect(weights(expecting)).toEqual([1, 2000]);
  });
});

describe('attributes', () => {
  const module = parseLlvm(`
    define dso_local signext i8 @f(ptr byval({ i64, i64 }) align 32 %s, i1 zeroext %b) #0 {
      %m = tail call noalias ptr @g(i64 range(i64 0, 9) 1, ptr captures(none) %s) #1
      %n = tail call noalias ptr @g(i64 2, ptr %m) #1
      ret i8 0
    }
    declare ptr @g(i64, ptr) #2
    declare i32 @_setjmp(ptr)
    attributes #0 = { optnone some_future_hint(1) "frame-pointer"="all" memory(read, argmem: readwrite) }
    attributes #1 = { cold }
    attributes #2 = { willreturn memory(argmem: read) }`);
  const [fn] = module.functions;

  it('come from groups at the end of the file', () => {
    expect(fn.symbol.attributes).toBe(Attribute.NoInline | Attribute.FramePointer);
    const { Tail, Allocates, Cold, WillReturn, ReadOnly } = Attribute;
    expect(fn.callAttributes(calls(fn)[0])).toBe(Tail | Allocates | Cold | WillReturn | ReadOnly);
    expect(module.find('_setjmp').attributes).toBe(Attribute.ReturnsTwice);
  });

  it('say how parameters are passed', () => {
    const [struct, flag] = fn.signature.parameters;
    expect([struct.byValue.size, struct.stackAlign]).toEqual([16, 32]);
    expect([flag.extension, fn.signature.resultExtension]).toEqual([Extension.Zero, Extension.Sign]);
  });

  it('are shared by calls that are alike', () => {
    expect(fn.callSite(calls(fn)[0])).toBe(fn.callSite(calls(fn)[1]));
  });
});

describe('locations', () => {
  const text = `define void @f(ptr %p) !dbg !1 {
      #dbg_value(ptr %p, !9, !DIExpression(), !2)
  store i8 0, ptr %p, !dbg !2
  ret void
}
!0 = !DIFile(filename: "a.c", directory: "/src")
!1 = distinct !DISubprogram(name: "f)", scope: !0, file: !0, line: 30, flags: A | B)
!2 = !DILocation(line: 31,
   column: 7, scope: !1)`;
  const places = (options) => {
    const module = parseLlvm(text, { fileName: 'a.ll', ...options });
    const table = module.locations;
    const found = [];
    printModule(
      module,
      (_, at) => at && found.push(`${table.files[table.file(at)]}:${table.line(at)}:${table.column(at)}`),
    );
    return found;
  };

  it('are lines of the text, or of the C source on request', () => {
    expect(places({})).toEqual(['a.ll:1:1', 'a.ll:3:3', 'a.ll:4:3']);
    expect(places({ debugLocations: true })).toEqual(['/src/a.c:30:0', '/src/a.c:31:7', '/src/a.c:31:7']);
  });
});

describe('text as people save it', () => {
  const clean =
    '; café 🙂\n@s = constant [3 x i8] c"é\\00"\ndefine i8 @f() {\n  ret i8 1 ; one\n}\n!0 = !{}\n!1 = !{}\n';
  it.each([
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['Latin-1 in a comment', Buffer.concat([Buffer.from('; caf\xe9\n', 'latin1'), Buffer.from(clean)])],
    ['tabs', clean.replaceAll(' ', '\t')],
    ['no final newline', clean.trimEnd()],
  ])('reads the same with %s', (_, text) => {
    expect(printModule(parseLlvm(text))).toBe(printModule(parseLlvm(clean)));
  });
});

describe('what a call leaves out', () => {
  const declaration = 'declare void @g(ptr sret(i8), i1 zeroext, ptr byval([3 x i64]), i8 signext, ...)\n';
  const calling = (type) => inFunction(`call ${type} @g(ptr %p, i1 %c, ptr %p, i16 1, i8 2)`);

  it.each(['void', 'void (ptr, i1, ptr, i16, ...)'])('is taken from the declaration, for `call %s`', (type) => {
    for (const text of [declaration + calling(type), calling(type) + declaration]) {
      expect(body(text)[1]).toContain('(ptr sret(i8) %p, i1 zeroext %c, ptr byval([3 x i64]) align 8 %p, i16 1, i8 2)');
    }
  });
});

it('keeps what forbids a tail call', () => {
  const text = 'define void @f() "disable-tail-calls"="true" {\nnotail call void @f()\nret void\n}';
  expect(printModule(parseLlvm(text))).toMatch(/"disable-tail-calls"="true" \{[^]*notail call void @f\(\)\n/);
});

it('does not count on the initial value of a constant that is set from outside', () => {
  expect(parseLlvm('@g = unnamed_addr externally_initialized constant i8 1').find('g').constant).toBe(false);
});

it.each([
  ['tailcc', 'tail call tailcc', '%r', true],
  ['tailcc', 'tail call tailcc', '0', false],
  ['tailcc', 'call tailcc', '%r', false],
  ['tailcc', 'tail call', '%r', false],
  ['fastcc', 'tail call tailcc', '%r', false],
])('in a %s function, `%s` and a return of %s must be a jump: %s', (convention, call, returned, must) => {
  const text = `define ${convention} i32 @f(ptr %p) {\n%r = ${call} i32 %p()\nret i32 ${returned}\n}`;
  expect(body(text)[1].includes('musttail')).toBe(must);
});
