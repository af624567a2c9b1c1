// How LLVM spells operations, names, strings and constants.

import type { IrFunction } from './function.js';
import type { GlobalSymbol } from './module.js';
import { mathFunctions, Op } from './ops.js';
import { f80, i1, TypeKind, type Type } from './types.js';
import type { Value } from './values.js';

/** The operations that LLVM does not call by their own name in lower case. */
// prettier-ignore
const irregularNames: Partial<Record<Op, string>> = {
  [Op.UAddSat]: 'uadd.sat', [Op.SAddSat]: 'sadd.sat', [Op.USubSat]: 'usub.sat', [Op.SSubSat]: 'ssub.sat',
  [Op.UAddOverflow]: 'uadd.with.overflow', [Op.SAddOverflow]: 'sadd.with.overflow',
  [Op.USubOverflow]: 'usub.with.overflow', [Op.SSubOverflow]: 'ssub.with.overflow',
  [Op.UMulOverflow]: 'umul.with.overflow', [Op.SMulOverflow]: 'smul.with.overflow',
  [Op.FunnelShl]: 'fshl', [Op.FunnelShr]: 'fshr', [Op.ByteSwap]: 'bswap', [Op.IsFpClass]: 'is.fpclass',
  [Op.PtrAdd]: 'getelementptr', [Op.Shuffle]: 'shufflevector', [Op.MemCopy]: 'memcpy', [Op.CompareExchange]: 'cmpxchg',
  [Op.VaStart]: 'va_start', [Op.VaArg]: 'va_arg', [Op.Jump]: 'br', [Op.Branch]: 'br', [Op.Return]: 'ret',
};

/** The name of the instruction, or of the intrinsic less its `llvm.` and its types. */
export function opName(fn: IrFunction, value: Value): string {
  const op = fn.op(value);
  const immediate = fn.immediate(value);
  if (op === Op.Reduce) return `vector.reduce.${Op[immediate]?.toLowerCase()}`;
  if (op === Op.Trap && immediate === 1) return 'debugtrap';
  if (op !== Op.Math) return irregularNames[op] ?? Op[op].toLowerCase();
  const name = mathFunctions.at(immediate) ?? 'math';
  return name === 'fmin' ? 'minnum' : name === 'fmax' ? 'maxnum' : name;
}

const QUOTE = 34;
const BACKSLASH = 92;

/** Bytes as a string in quotes, in ASCII. */
export function quoteBytes(bytes: Uint8Array): string {
  let text = '"';
  for (const byte of bytes) {
    const isPlain = byte >= 32 && byte < 127 && byte !== QUOTE && byte !== BACKSLASH;
    text += isPlain ? String.fromCharCode(byte) : `\\${hexadecimal(BigInt(byte), 8)}`;
  }
  return `${text}"`;
}

export function quoteText(text: string): string {
  return quoteBytes(new TextEncoder().encode(text));
}

/** A name, in quotes if it needs them. */
export function spellName(name: string): string {
  return /^[A-Za-z$._][\w$.-]*$/.test(name) ? name : quoteText(name);
}

/** The address `offset` bytes past a symbol. */
export function spellAddress(symbol: GlobalSymbol, offset: number = 0): string {
  const name = `@${spellName(symbol.name)}`;
  return offset === 0 ? name : `getelementptr (i8, ptr ${name}, i64 ${offset})`;
}

/** A value of any constant `Op`, without its type. */
export function spellConstant(fn: IrFunction, value: Value): string {
  const type = fn.type(value);
  switch (fn.op(value)) {
    case Op.Constant:
      return spellScalar(fn, value, type);
    case Op.Global:
      return spellAddress(fn.symbolOf(value), fn.offsetOf(value));
    case Op.Zero:
      return 'zeroinitializer';
    case Op.Undef:
      return 'undef';
    default: {
      const members = fn.operands(value).map((member) => `${fn.type(member).toString()} ${spellConstant(fn, member)}`);
      if (type.kind === TypeKind.Vector) return `<${members.join(', ')}>`;
      if (type.kind === TypeKind.Array) return `[${members.join(', ')}]`;
      return type.packed ? `<{ ${members.join(', ')} }>` : `{ ${members.join(', ')} }`;
    }
  }
}

function spellScalar(fn: IrFunction, value: Value, type: Type): string {
  const bits = fn.bitsOf(value);
  if (type === i1) return String(bits !== 0n);
  if (type.kind === TypeKind.Integer) return String(bits);
  if (type.kind === TypeKind.Pointer) return bits === 0n ? 'null' : `inttoptr (i64 ${bits} to ptr)`;
  if (type === f80) return `0xK${hexadecimal(bits, 80)}`;
  const number = fn.floatOf(value);
  // The shortest decimal that gives back the double, with the point that LLVM insists on.
  if (Number.isFinite(number))
    return Object.is(number, -0) ? '-0.0' : String(number).replace(/^(-?\d+)(e|$)/, '$1.0$2');
  const widened = ((bits >> 31n) << 63n) | (0x7ffn << 52n) | (BigInt.asUintN(23, bits) << 29n);
  return `0x${hexadecimal(type.bits === 32 ? widened : bits, 64)}`;
}

function hexadecimal(bits: bigint, width: number): string {
  return BigInt.asUintN(width, bits)
    .toString(16)
    .toUpperCase()
    .padStart(width / 4, '0');
}

/** A type as it appears in the name of an intrinsic. */
export function mangle(type: Type): string {
  if (type.kind === TypeKind.Vector) return `v${type.count}${mangle(type.element)}`;
  return type.kind === TypeKind.Pointer ? 'p0' : `${type.kind === TypeKind.Float ? 'f' : 'i'}${type.bits}`;
}
