/** Loads, stores and atomic accesses. */
import { AtomicOperation, Flag, NO_VALUE, Op, type Type, type Value } from '@spillway/ir';
import { NO_REGISTER, Role, Trait, type Instruction, type Register } from '@spillway/mir';
import { Condition, Operation, RAX, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { immediateOf } from './constants.js';
import { exactWidth, isGeneral, workingWidth, type Address, type Emitter } from './emitter.js';
import { zeroExtended } from './extension.js';
import { plainOperation } from './integer.js';
import type { Selection } from './selection.js';
import { storedRegister } from './vector-lanes.js';

function vectorMove(type: Type): Operation {
  return type.bits === 32 ? Operation.Movss : type.bits === 64 ? Operation.Movsd : Operation.Movups;
}

/** Loads a value of a legal type; a narrow integer gets zeros above it, and an `x86_fp80` takes 16 bytes. */
export function emitLoad(s: Emitter, type: Type, result: Register, address: Address): Instruction {
  if (!isGeneral(type)) return s.emit(vectorMove(type), Width.W32, result, address);
  const operation = type.bits > 16 ? Operation.Mov : type.bits > 8 ? Operation.Movzx16 : Operation.Movzx8;
  return s.emit(operation, workingWidth(type), result, address);
}

/** The inverse of `emitLoad`. */
export function emitStore(s: Emitter, type: Type, address: Address, register: Register): Instruction {
  if (isGeneral(type)) return s.emit(Operation.Mov, exactWidth(type), address, register);
  return s.emit(vectorMove(type), Width.W32, address, register);
}

function keepIfVolatile(s: Selection, access: Value, instruction: Instruction): void {
  if (s.ir.has(access, Flag.Volatile | Flag.Atomic)) s.mark(instruction, Trait.Volatile);
}

export function selectLoad(s: Selection, load: Value): void {
  keepIfVolatile(s, load, emitLoad(s, s.ir.type(load), s.result(load), addressOf(s, s.ir.operand(load, 0))));
}

export function selectStore(s: Selection, store: Value): void {
  const { ir } = s;
  const value = ir.operand(store, 1);
  const type = ir.type(value);
  if (!ir.has(store, Flag.Volatile | Flag.Atomic) && isGeneral(type) && selectUpdate(s, store)) return;
  const address = addressOf(s, ir.operand(store, 0));
  if (ir.isSmallConstant(value) && !ir.has(store, Flag.Sequential)) {
    return keepIfVolatile(
      s,
      store,
      s.emit(Operation.Mov, exactWidth(type), address, NO_REGISTER, immediateOf(ir, value)),
    );
  }
  const register = type.bits === 1 ? zeroExtended(s, value) : storedRegister(s, value);
  if (ir.has(store, Flag.Sequential)) emitExchange(s, Operation.Xchg, type, address, s.general(), register);
  else keepIfVolatile(s, store, emitStore(s, type, address, register));
}

function isLoadOf(s: Selection, value: Value, pointer: Value): boolean {
  return s.canFoldLoad(value) && s.ir.operand(value, 0) === pointer;
}

/** `*p = *p op x` as one instruction. */
function selectUpdate(s: Selection, store: Value): boolean {
  const { ir } = s;
  const pointer = ir.operand(store, 0);
  const value = ir.operand(store, 1);
  const operation = plainOperation(ir.op(value));
  if (operation === undefined || !s.canAbsorb(value, ir.op(value)) || ir.type(value).bits === 1) return false;
  let other = NO_VALUE;
  if (isLoadOf(s, ir.operand(value, 0), pointer)) other = ir.operand(value, 1);
  else if (ir.op(value) !== Op.Sub && isLoadOf(s, ir.operand(value, 1), pointer)) other = ir.operand(value, 0);
  else return false;
  const width = exactWidth(ir.type(value));
  if (ir.isSmallConstant(other)) s.emit(operation, width, addressOf(s, pointer), NO_REGISTER, ir.low(other));
  else s.emit(operation, width, addressOf(s, pointer), s.use(other));
  return true;
}

function emitExchange(
  s: Selection,
  operation: Operation,
  type: Type,
  address: Address,
  old: Register,
  given: Register,
): void {
  s.tie(s.mark(s.emit(operation, exactWidth(type), address, old), Trait.Volatile), given);
}

export function selectAtomicUpdate(s: Selection, value: Value): void {
  const { ir } = s;
  const type = ir.type(value);
  const kind: AtomicOperation = ir.immediate(value);
  const address = addressOf(s, ir.operand(value, 0));
  let given = s.use(ir.operand(value, 1));
  if (kind === AtomicOperation.Sub) {
    const negated = s.general();
    s.emitTied(Operation.Neg, workingWidth(type), negated, given);
    given = negated;
  }
  if (kind === AtomicOperation.Xchg) emitExchange(s, Operation.Xchg, type, address, s.result(value), given);
  else if (s.isWanted(value)) emitExchange(s, Operation.LockXadd, type, address, s.result(value), given);
  else s.mark(s.emit(Operation.LockAdd, exactWidth(type), address, given), Trait.Volatile);
}

export function selectCompareExchange(s: Selection, value: Value): void {
  const [pointer, expected, replacement] = s.ir.operands(value);
  const address = addressOf(s, pointer);
  const given = s.use(replacement);
  s.copy(RAX, s.use(expected));
  const exchange = s.emit(Operation.LockCmpxchg, exactWidth(s.ir.type(expected)), address, given);
  s.mir.addOperand(s.mark(exchange, Trait.Volatile), RAX, Role.Use | Role.Def);
  s.copy(s.member(value, 0), RAX);
  s.mir.setVariant(s.emit(Operation.Setcc, Width.W8, s.member(value, 1)), Condition.E);
}
