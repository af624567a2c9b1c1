import { parseTinyC } from '@spillway/front-tinyc';
import { ENTRY, NO_VALUE, printModule } from '@spillway/ir';
import { expect, test } from 'vitest';

const irOf = (text: string | Uint8Array) => printModule(parseTinyC(text, { keepNames: true }));

test('variables are named allocas, and arithmetic may wrap', () => {
  const ir = irOf('int f(int a) { int twice = a + a; return twice; }');
  expect(ir).toMatch(/%twice = alloca/);
  expect(ir).toMatch(/= add i64/);
});

test('every function and instruction has a line', () => {
  const module = parseTinyC('\nint f(int a) {\n  while (a && a < 9)\n    a++;\n}');
  const [fn] = module.functions;
  const lines = new Set<number>();
  for (let block = ENTRY; block < fn.blockCount; block++) {
    for (let at = fn.first(block); at !== NO_VALUE; at = fn.next(at)) lines.add(module.locations.line(fn.location(at)));
  }
  expect(module.locations.line(fn.symbol.location)).toBe(2);
  expect(lines).toEqual(new Set([2, 3, 4, 5]));
});

test("the C library's int is widened, but not that of a namesake defined here", () => {
  expect(irOf('int getchar(); int f() { return getchar(); }')).toMatch(/sext i32/);
  expect(irOf('int getchar() {} int f() { return getchar(); }')).not.toMatch(/sext i32/);
});

test('a variable may hide a type', () => {
  expect(irOf('struct list { int a; }; int f(int b) { list *list; { int list = 2; list * b; } }')).toMatch(/mul i64/);
});

test('escapes give their bytes', () => {
  const { data } = parseTinyC('char s[] = "\\a\\0012\\x7f\\u00e9é\\\n\\?";').symbols[0];
  expect([...(data?.bytes ?? [])]).toEqual([7, 1, 50, 127, 0xc3, 0xa9, 0xc3, 0xa9, 63]);
});

const CLEAN = '// é 🙂\nchar *s = "é \\\n🙂";\nint f() {\n    return 1; // last\n}\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each<[string, string | Uint8Array]>([
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['UTF-16', utf16(`\uFEFF${CLEAN}`)],
  ['big-endian UTF-16', utf16(`\uFEFF${CLEAN}`).swap16()],
  ['a Latin-1 comment', Buffer.concat([Buffer.from('/* é */', 'latin1'), Buffer.from(CLEAN)])],
  ['tabs', CLEAN.replace('    ', '\t')],
  ['no final newline', `${CLEAN}// end`],
])('a file with %s means the same', (_, text) => {
  expect(irOf(text)).toBe(irOf(CLEAN));
});
