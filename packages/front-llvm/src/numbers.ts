// Literal numbers that are too long or too odd for the lexer: wide integers, and floats in decimal or as their bits.

import { f32, f80, TypeKind, type IrFunction, type Type, type Value } from '@spillway/ir';
import { bitsOfLiteral } from './float-literals.js';
import type { Lexer } from './lexer.js';
import { limits } from './limits.js';

const scratch = new DataView(new ArrayBuffer(8));

/** The constant that the current token spells. */
export function numberConstant(lexer: Lexer, fn: IrFunction, type: Type): Value {
  const text = lexer.text();
  if (type.kind === TypeKind.Integer) {
    if (!/^-?\d+$/.test(text) || text.length > limits.integerBits) lexer.expected('an integer');
    return fn.constantOfBits(type, BigInt(text));
  }
  if (type.kind !== TypeKind.Float) lexer.expected(`a value of type ${type.toString()}`);
  if (type === f80 && /^0xK[\da-fA-F]{20}$/.test(text)) return fn.constantOfBits(type, BigInt(`0x${text.slice(3)}`));
  if (/^0x[\da-fA-F]{1,16}$/.test(text)) return floatOfDoubleBits(fn, type, BigInt(text));
  if (text.startsWith('f0x') && text.length === 3 + type.bits / 4 && /^f0x[\da-fA-F]+$/.test(text)) {
    return fn.constantOfBits(type, BigInt(text.slice(1)));
  }
  // JavaScript is quicker, where its answer needs no second rounding.
  const value = /^[-+]?\d+(\.\d*)?([eE][-+]?\d+)?$/.test(text) ? Number(text) : NaN;
  if (type !== f80 && value === (type === f32 ? Math.fround(value) : value)) return fn.float(type, value);
  return fn.constantOfBits(type, bitsOfLiteral(text, type) ?? lexer.expected(`a value of type ${type.toString()}`));
}

/** A constant of any floating type, `x86_fp80` included. */
export function floatConstant(fn: IrFunction, type: Type, value: number): Value {
  if (type !== f80) return fn.float(type, value);
  scratch.setFloat64(0, value);
  return floatOfDoubleBits(fn, type, scratch.getBigUint64(0));
}

/** LLVM writes a `float` as the `double` of equal value. Going by the bits keeps the payload of a NaN. */
function floatOfDoubleBits(fn: IrFunction, type: Type, bits: bigint): Value {
  const sign = bits >> 63n;
  let exponent = (bits >> 52n) & 0x7ffn;
  const fraction = BigInt.asUintN(52, bits);
  if (type === f32) {
    scratch.setBigUint64(0, bits);
    if (exponent !== 0x7ffn || fraction >> 29n === 0n) return fn.float(type, scratch.getFloat64(0));
    return fn.constantOfBits(type, (sign << 31n) | (0xffn << 23n) | (fraction >> 29n));
  }
  if (type !== f80) return fn.constantOfBits(type, bits);
  if (exponent === 0n && fraction === 0n) return fn.constantOfBits(type, sign << 79n);
  let significand = (exponent === 0n ? fraction << 1n : fraction | (1n << 52n)) << 11n;
  for (; significand >> 63n === 0n; significand <<= 1n) exponent--;
  const biased = exponent === 0x7ffn ? 0x7fffn : exponent - 1023n + 16383n;
  return fn.constantOfBits(type, (sign << 79n) | (biased << 64n) | significand);
}
