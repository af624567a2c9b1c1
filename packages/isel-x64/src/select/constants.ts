import { Op, TypeKind, type IrFunction, type Value } from '@spillway/ir';
import { Anchor, isVirtual, NO_REGISTER, SymbolKind, Trait, type Instruction, type Register } from '@spillway/mir';
import { Operation, Width } from '@spillway/x64';
import { directAddress } from './address.js';
import { Address, isGeneral, type Emitter } from './emitter.js';
import type { Selection } from './selection.js';

/** Whether `value` is an integer that fits an instruction's 32-bit immediate. */
export function isImmediate(ir: IrFunction, value: Value): boolean {
  return ir.isSmallConstant(value) && isGeneral(ir.type(value));
}

/** The immediate for such a value: signed, except that true is 1. */
export function immediateOf(ir: IrFunction, value: Value): number {
  return ir.type(value).bits === 1 ? ir.low(value) & 1 : ir.low(value);
}

function remakeable(s: Emitter, instruction: Instruction, register: Register): Register {
  if (isVirtual(register)) s.mark(instruction, Trait.Rematerializable);
  return register;
}

/** Puts 64 bits in a register. It leaves the flags alone; a peephole rule makes it `xor` where they are dead. */
export function loadInteger(s: Emitter, register: Register, low: number, high: number = 0): Register {
  const move = s.emit(Operation.Mov, high === 0 ? Width.W32 : Width.W64, register, NO_REGISTER, low);
  if (high !== 0) s.mir.setImmediate(move, low, high);
  return remakeable(s, move, register);
}

/** The address of a read-only constant of 1, 2 or 4 words. */
export function poolAddress(s: Selection, words: readonly number[]): Address {
  return new Address(Anchor.Symbol, s.symbols.constant(words).id);
}

/** Puts a constant of 1, 2 or 4 words in a vector register. */
export function loadWords(s: Selection, register: Register, words: readonly number[]): Register {
  if (words.every((word) => word === 0)) return remakeable(s, s.emit(Operation.ZeroXmm, Width.W32, register), register);
  if (words.every((word) => word === -1))
    return remakeable(s, s.emit(Operation.OnesXmm, Width.W32, register), register);
  const operation = words.length === 1 ? Operation.Movss : words.length === 2 ? Operation.Movsd : Operation.Movaps;
  return remakeable(s, s.emit(operation, Width.W32, register, poolAddress(s, words)), register);
}

/** The bits of a float or vector constant. What is undefined is zero. */
export function wordsOf(ir: IrFunction, value: Value): number[] {
  const type = ir.type(value);
  if (ir.op(value) === Op.Constant && type.bits <= 64) {
    return type.bits === 32 ? [ir.low(value)] : [ir.low(value), ir.high(value)];
  }
  let bits = 0n;
  for (let lane = 0; lane < type.count; lane++) {
    const member = type.kind === TypeKind.Vector ? ir.constantMember(value, lane) : value;
    if (ir.op(member) !== Op.Constant) continue;
    bits |= BigInt.asUintN(type.element.bits, ir.bitsOf(member)) << BigInt(lane * type.element.bits);
  }
  return [0n, 32n, 64n, 96n].map((shift) => Number(BigInt.asIntN(32, bits >> shift)));
}

/** Puts a constant, or the address of a static alloca, in a virtual or physical register. */
export function materialize(s: Selection, value: Value, register: Register): Register {
  const { ir } = s;
  const type = ir.type(value);
  if (!isGeneral(type)) return loadWords(s, register, wordsOf(ir, value));
  const op = ir.op(value);
  if (op === Op.Undef) return loadInteger(s, register, 0);
  if (op === Op.Constant) return loadInteger(s, register, immediateOf(ir, value), type.bits > 32 ? ir.high(value) : 0);
  const address = directAddress(s, value);
  if (address !== undefined) return remakeable(s, s.emit(Operation.Lea, Width.W64, register, address), register);

  const symbol = s.symbols.of(ir.symbolOf(value));
  const offset = ir.offsetOf(value);
  const start = offset === 0 ? register : s.general();
  if (symbol.kind === SymbolKind.ThreadLocal) {
    const [thread, distance] = [s.general(), s.general()];
    s.emit(Operation.Mov, Width.W64, distance, new Address(Anchor.ThreadOffsetCell, symbol.id));
    s.emit(Operation.Mov, Width.W64, thread, new Address(Anchor.ThreadPointer, 0));
    s.emit(Operation.Lea, Width.W64, start, Address.indexed(thread, distance, 1));
  } else if (symbol.preemptible) {
    remakeable(s, s.emit(Operation.Mov, Width.W64, start, new Address(Anchor.SymbolCell, symbol.id)), start);
  } else remakeable(s, s.emit(Operation.Lea, Width.W64, start, new Address(Anchor.Symbol, symbol.id)), start);
  if (offset !== 0) s.emit(Operation.Lea, Width.W64, register, Address.of(start, offset));
  return register;
}
