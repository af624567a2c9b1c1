// The code that an instrumented program runs at exit. It appends its module's record with one `write`, so that
// processes that end at the same moment do not disturb each other.
import {
  Attribute,
  Builder,
  declareLibraryFunction,
  Flag,
  i32,
  i64,
  IntegerPredicate,
  Linkage,
  Op,
  ptr,
  signature,
  voidType,
} from '@spillway/ir';
import type { GlobalSymbol, Module, Type, Value } from '@spillway/ir';
import { CHECKSUM, CHECKSUM_BYTES } from './format.js';

/** O_WRONLY | O_CREAT | O_APPEND, on Linux. */
const OPEN_FLAGS = 0o1 | 0o100 | 0o2000;
/** Their numbers on x86-64 Linux. */
const SYSTEM_CALLS = { write: 1, open: 2, close: 3 };
const FILE_MODE = 0o666;
const STANDARD_ERROR = 2;
/** Destructors of lower priority run later, and programs may use those from 101 up. */
const PRIORITY = 100;

/** Adds a destructor that appends `headings`, the counters and a checksum to the file at `path`. */
export function addProfileWriter(module: Module, path: string, headings: Uint8Array, counters: GlobalSymbol): void {
  const counterBytes = counters.data?.size ?? 0;
  const size = headings.length + counterBytes + CHECKSUM_BYTES;
  const contents = { size, bytes: headings, references: [] };
  const record = module.defineVariable(module.freshName('spillway.profile.record'), contents, {
    linkage: Linkage.Internal,
  });
  const fn = module.defineFunction(
    module.freshName('spillway.profile.write'),
    signature(voidType, []),
    Linkage.Internal,
  );
  module.destructors.push({ priority: PRIORITY, target: fn.symbol });
  const builder = new Builder(fn);
  const long = (value: number): Value => fn.integer(i64, value);

  // Other threads may still be counting, so the checksum is of a copy.
  foldWords(builder, fn.global(counters), counterBytes, (_, word, index) => {
    builder.store(builder.ptrAdd(fn.global(record, headings.length), index, 4), word);
    return word;
  });
  const checksum = foldWords(builder, fn.global(record), size - CHECKSUM_BYTES, (sum, word) => {
    const mixed = builder.binary(Op.Xor, sum, word);
    const rotated = builder.emit(Op.FunnelShl, i32, mixed, mixed, fn.integer(i32, CHECKSUM.ROTATION));
    return builder.mul(rotated, fn.integer(i32, CHECKSUM.PRIME));
  });
  builder.store(fn.global(record, size - CHECKSUM_BYTES), checksum);

  const opened = callSystem(builder, 'open', i32, [
    fn.global(module.defineString(path)),
    long(OPEN_FLAGS),
    long(FILE_MODE),
  ]);
  const file = builder.cast(Op.SExt, opened, i64);
  const written = callSystem(builder, 'write', i64, [file, fn.global(record), long(size)]);
  callSystem(builder, 'close', i32, [file]);
  const [failed, done] = [fn.addBlock(), fn.addBlock()];
  builder.branch(builder.icmp(IntegerPredicate.Eq, written, long(size)), done, failed);
  const complaint = `spillway: cannot write the profile ${path}\n`;
  const length = new TextEncoder().encode(complaint).length;
  callSystem(builder.atEnd(failed), 'write', i64, [
    long(STANDARD_ERROR),
    fn.global(module.defineString(complaint)),
    long(length),
  ]);
  builder.jump(done);
  builder.atEnd(done).return();
}

/** A loop over the 32-bit words of `bytes` bytes, of which there is at least one, that gives the last `step`. */
function foldWords(
  builder: Builder,
  base: Value,
  bytes: number,
  step: (sum: Value, word: Value, index: Value) => Value,
): Value {
  const { fn, block: before } = builder;
  const [loop, after] = [fn.addBlock(), fn.addBlock()];
  builder.jump(loop);
  const index = builder.atEnd(loop).phi(i64);
  const sum = builder.phi(i32);
  const nextSum = step(sum, builder.load(i32, builder.ptrAdd(base, index, 4), 4, Flag.Volatile), index);
  const nextIndex = builder.add(index, fn.integer(i64, 1));
  fn.setIncoming(index, [before, loop], [fn.integer(i64, 0), nextIndex]);
  fn.setIncoming(sum, [before, loop], [fn.integer(i32, CHECKSUM.SEED), nextSum]);
  builder.branch(builder.icmp(IntegerPredicate.Ult, nextIndex, fn.integer(i64, bytes / 4)), loop, after);
  builder.atEnd(after);
  return nextSum;
}

/**
 * Makes a system call from code that the compiler adds. It goes through `syscall`, because a program may well have an
 * `open`, `write` or `close` of its own. Integers go as 64 bits.
 * @internal
 */
export function callSystem(
  builder: Builder,
  name: 'write' | 'open' | 'close',
  result: Type,
  args: readonly Value[],
): Value {
  const { fn } = builder;
  const callee = declareLibraryFunction(fn.module, 'syscall', signature(i64, [i64], { variadic: true }));
  const operands = [fn.integer(i64, SYSTEM_CALLS[name]), ...args];
  const types = operands.map((operand) => (fn.type(operand) === ptr ? ptr : i64));
  const site = {
    signature: signature(result, types, { variadic: true }),
    fixedCount: 1,
    attributes: Attribute.NoInline,
  };
  return builder.callWith(fn.global(callee), operands, site);
}
