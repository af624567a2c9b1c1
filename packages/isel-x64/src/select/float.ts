/** `float` and `double`, in the low lane of a vector register. */
import { NO_BLOCK, Op, type Type, type Value } from '@spillway/ir';

import { Bank, Operation, Width } from '@spillway/x64';
import { loadWords, poolAddress, wordsOf } from './constants.js';
import { isGeneral, workingWidth, type Address, type Argument } from './emitter.js';
import { orderOperands } from './integer.js';
import type { Selection } from './selection.js';

/** Like `Selection.source`, but outside loops a constant is read straight from memory too. */
export function floatSource(s: Selection, value: Value): Argument {
  const { ir } = s;
  const inMemory = ir.op(value) === Op.Constant && (ir.low(value) | ir.high(value)) !== 0;
  return inMemory && s.survey.hoistingTarget(s.irBlock) === NO_BLOCK
    ? poolAddress(s, wordsOf(ir, value))
    : s.source(value);
}

/** A binary operation on floats, given its instruction for each precision. */
export function selectFloatArithmetic(s: Selection, value: Value, single: Operation, double: Operation): void {
  const { ir } = s;
  orderOperands(s, value);
  const operation = ir.type(value).bits === 32 ? single : double;
  s.emitTied(operation, Width.W32, s.result(value), s.use(ir.operand(value, 0)), floatSource(s, ir.operand(value, 1)));
}

/** These merge into their destination. Making that the source itself adds nothing to wait for. */
export function selectFloatUnary(s: Selection, value: Value, single: Operation, double: Operation): void {
  const operand = s.ir.operand(value, 0);
  const register = s.use(operand);
  s.emitTied(s.ir.type(operand).bits === 32 ? single : double, Width.W32, s.result(value), register, register);
}

function signMask(s: Selection, type: Type, inverted: boolean): Address {
  const sign = 1 << 31;
  const words = type.bits === 32 ? [sign, sign, sign, sign] : [0, sign, 0, sign];
  return poolAddress(s, inverted ? words.map((word) => ~word) : words);
}

/** `FNeg`, `FAbs` and `CopySign`. */
export function selectSign(s: Selection, value: Value): void {
  const { ir } = s;
  const type = ir.type(value);
  const operand = s.use(ir.operand(value, 0));
  const result = s.result(value);
  if (ir.op(value) === Op.FNeg) s.emitTied(Operation.Xorps, Width.W32, result, operand, signMask(s, type, false));
  else if (ir.op(value) === Op.FAbs) s.emitTied(Operation.Andps, Width.W32, result, operand, signMask(s, type, true));
  else {
    const [magnitude, sign] = [s.temporary(type), s.temporary(type)];
    s.emitTied(Operation.Andps, Width.W32, magnitude, operand, signMask(s, type, true));
    s.emitTied(Operation.Andps, Width.W32, sign, s.use(ir.operand(value, 1)), signMask(s, type, false));
    s.emitTied(Operation.Orps, Width.W32, result, magnitude, sign);
  }
}

export function selectIntegerToFloat(s: Selection, value: Value): void {
  const { ir } = s;
  const operand = ir.operand(value, 0);
  const operation = ir.type(value).bits === 32 ? Operation.Cvtsi2ss : Operation.Cvtsi2sd;
  // The conversion merges into its destination, and would wait for whatever was last there.
  const cleared = loadWords(s, s.mir.addRegister(Bank.Vector, 8), [0]);
  s.emitTied(operation, workingWidth(ir.type(operand)), s.result(value), cleared, s.source(operand));
}

export function selectFloatToInteger(s: Selection, value: Value): void {
  const operand = s.ir.operand(value, 0);
  const operation = s.ir.type(operand).bits === 32 ? Operation.Cvttss2si : Operation.Cvttsd2si;
  s.emit(operation, workingWidth(s.ir.type(value)), s.result(value), s.source(operand));
}

/** A bitcast from one bank of registers to the other. */
export function selectBankChange(s: Selection, value: Value): void {
  const type = s.ir.type(value);
  const source = s.source(s.ir.operand(value, 0));
  const fromRegister = typeof source === 'number';
  const operation = !isGeneral(type) ? Operation.MovToXmm : fromRegister ? Operation.MovFromXmm : Operation.Mov;
  s.emit(operation, workingWidth(type), s.result(value), source);
}
