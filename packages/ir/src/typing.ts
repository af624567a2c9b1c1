// The rules for the operands and the result of each `Op`.

import type { IrFunction } from './function.js';
import { AtomicOperation, Flag, FloatPredicate, IntegerPredicate, mathFunctions, Op } from './ops.js';
import { opName } from './spelling.js';
import { i1, i64, i8, ptr, TypeKind, voidType, type Type } from './types.js';
import type { Value } from './values.js';

/**
 * Says what is wrong with the types of one instruction, or gives `undefined` if nothing is.
 * @internal
 */
export function instructionProblem(fn: IrFunction, value: Value): string | undefined {
  const need = unmetNeed(fn, value);
  return need === undefined ? undefined : describeProblem(fn, value, need);
}

function describeProblem(fn: IrFunction, value: Value, need: string): string {
  const operands = fn.operands(value).map((operand) => fn.type(operand));
  const takes = operands.length === 0 ? 'nothing' : operands.slice(0, 8).join(', ');
  const found = `it takes ${takes} and gives ${fn.type(value).toString()}`;
  return `${opName(fn, value)} needs ${need}, but ${found.length > 200 ? `${found.slice(0, 200)}...` : found}`;
}

function unmetNeed(fn: IrFunction, value: Value): string | undefined {
  const op = fn.op(value);
  const count = fn.operandCount(value);
  const type = fn.type(value);
  // An absent operand counts as void.
  const a = count > 0 ? fn.type(fn.operand(value, 0)) : voidType;
  const b = count > 1 ? fn.type(fn.operand(value, 1)) : voidType;
  const c = count > 2 ? fn.type(fn.operand(value, 2)) : voidType;
  if (op >= Op.Call) return controlNeed(fn, value, op, a, b);
  if (op === Op.Phi) return phiNeed(fn, value);
  if (count > 3) return 'at most three operands';
  if (op >= Op.Alloca) return memoryNeed(fn, value, op, type, a, b, c);
  if (op >= Op.PtrAdd) return structureNeed(fn, value, a, b, c);
  if (op >= Op.Trunc) return count === 1 ? castNeed(op, a, type) : 'one operand';
  if (op >= Op.ICmp) return choiceNeed(fn, value, a, b, c);
  if (op >= Op.FAdd) return floatNeed(fn, value, a, b, c);
  return op >= Op.Add ? integerNeed(op, type, a, b, c) : 'to stand outside every block';
}

function unless(holds: boolean, need: string): string | undefined {
  return holds ? undefined : need;
}

/** Whether a type is a scalar of this kind, or a vector of them. */
function lanesAre(type: Type, kind: TypeKind): boolean {
  return type.kind === kind || (type.kind === TypeKind.Vector && type.element.kind === kind);
}

function sameShape(a: Type, b: Type): boolean {
  return a.kind === TypeKind.Vector ? b.kind === TypeKind.Vector && a.count === b.count : b.kind < TypeKind.Vector;
}

function isMaskFor(mask: Type, type: Type): boolean {
  return mask.element === i1 && sameShape(type, mask);
}

function isFlaggedPair(pair: Type, first: Type): boolean {
  return pair.fields.length === 2 && pair.fields[0] === first && isMaskFor(pair.fields[1], first);
}

function integerNeed(op: Op, type: Type, a: Type, b: Type, c: Type): string | undefined {
  const isInteger = lanesAre(a, TypeKind.Integer);
  if (op <= Op.SMulHigh)
    return unless(isInteger && a === type && b === type && c === voidType, 'two integers of one type');
  if (op <= Op.SMulOverflow) {
    return unless(
      isInteger && a === b && c === voidType && isFlaggedPair(type, a),
      'two integers, and to give one and an i1',
    );
  }
  if (op <= Op.FunnelShr)
    return unless(isInteger && a === type && b === type && c === type, 'three integers of one type');
  if (op === Op.ByteSwap && a.element.bits % 16 !== 0) return 'an even number of bytes';
  return unless(isInteger && a === type && b === voidType, 'one integer');
}

function floatNeed(fn: IrFunction, value: Value, a: Type, b: Type, c: Type): string | undefined {
  const op = fn.op(value);
  const type = fn.type(value);
  if (!lanesAre(a, TypeKind.Float)) return 'floating-point operands';
  if (op <= Op.CopySign) return unless(a === type && b === type && c === voidType, 'two floats of one type');
  if (op === Op.IsFpClass) return unless(b === voidType && isMaskFor(type, a), 'one float, and to give an i1');
  const name = op === Op.Math ? mathFunctions.at(fn.immediate(value)) : '';
  if (name === undefined) return 'a known function';
  if (name === 'fma') return unless(a === type && b === type && c === type, 'three floats of one type');
  if (name === 'ldexp') {
    return unless(
      a === type && lanesAre(b, TypeKind.Integer) && sameShape(a, b) && c === voidType,
      'a float and an integer',
    );
  }
  if (name === 'fmin' || name === 'fmax' || name === 'pow' || name === 'atan2') {
    return unless(a === type && b === type && c === voidType, 'two floats of one type');
  }
  if (name.startsWith('lr') || name.startsWith('llr')) {
    return unless(
      b === voidType && lanesAre(type, TypeKind.Integer) && sameShape(a, type),
      'one float, and to give an integer',
    );
  }
  return unless(a === type && b === voidType, 'one float');
}

function choiceNeed(fn: IrFunction, value: Value, a: Type, b: Type, c: Type): string | undefined {
  const op = fn.op(value);
  const type = fn.type(value);
  if (op === Op.Freeze) return unless(a === type && b === voidType && a !== voidType, 'one operand of its own type');
  if (op === Op.Select) {
    const conditionFits = a === i1 || (type.kind === TypeKind.Vector && isMaskFor(a, type));
    return unless(conditionFits && b === type && c === type && b !== voidType, 'an i1 and two values of one type');
  }
  const isPair = a === b && c === voidType && isMaskFor(type, a);
  if (fn.immediate(value) >>> 0 > (op === Op.FCmp ? FloatPredicate.True : IntegerPredicate.Ule)) return 'a predicate';
  if (op === Op.FCmp) return unless(isPair && lanesAre(a, TypeKind.Float), 'two floats of one type');
  return unless(
    isPair && (lanesAre(a, TypeKind.Integer) || lanesAre(a, TypeKind.Pointer)),
    'two integers or pointers of one type',
  );
}

function castNeed(op: Op, from: Type, to: Type): string | undefined {
  const { Integer, Float, Pointer } = TypeKind;
  const growth = to.element.bits - from.element.bits;
  switch (op) {
    case Op.Trunc:
      return unless(converts(from, Integer, to, Integer) && growth < 0, 'an integer, and to give a narrower one');
    case Op.ZExt:
    case Op.SExt:
      return unless(converts(from, Integer, to, Integer) && growth > 0, 'an integer, and to give a wider one');
    case Op.FPTrunc:
      return unless(converts(from, Float, to, Float) && growth < 0, 'a float, and to give a narrower one');
    case Op.FPExt:
      return unless(converts(from, Float, to, Float) && growth > 0, 'a float, and to give a wider one');
    case Op.FPToUI:
    case Op.FPToSI:
      return unless(converts(from, Float, to, Integer), 'a float, and to give an integer');
    case Op.UIToFP:
    case Op.SIToFP:
      return unless(converts(from, Integer, to, Float), 'an integer, and to give a float');
    case Op.PtrToInt:
      return unless(converts(from, Pointer, to, Integer), 'a pointer, and to give an integer');
    case Op.IntToPtr:
      return unless(converts(from, Integer, to, Pointer), 'an integer, and to give a pointer');
    default: {
      const pointersAgree = lanesAre(from, Pointer) === lanesAre(to, Pointer);
      return unless(
        from.bits === to.bits && to.bits > 0 && pointersAgree,
        'two types of one size, both pointers or neither',
      );
    }
  }
}

function converts(from: Type, fromKind: TypeKind, to: Type, toKind: TypeKind): boolean {
  return lanesAre(from, fromKind) && lanesAre(to, toKind) && sameShape(from, to);
}

function structureNeed(fn: IrFunction, value: Value, a: Type, b: Type, c: Type): string | undefined {
  const type = fn.type(value);
  const immediate = fn.immediate(value);
  const isVector = a.kind === TypeKind.Vector;
  switch (fn.op(value)) {
    case Op.PtrAdd:
      return unless(
        a === type && lanesAre(a, TypeKind.Pointer) && b.element === i64 && sameShape(a, b),
        'a pointer and an i64',
      );
    case Op.ExtractValue:
      return unless(hasMember(a, immediate, type), 'an aggregate, and to give its member');
    case Op.InsertValue:
      return unless(a === type && hasMember(a, immediate, b), 'an aggregate and a value for its member');
    case Op.ExtractElement:
      return unless(isVector && type === a.element && b.kind === TypeKind.Integer, 'a vector and an index');
    case Op.InsertElement:
      return unless(
        isVector && a === type && b === a.element && c.kind === TypeKind.Integer,
        'a vector, a lane and an index',
      );
    case Op.Shuffle:
      return unless(
        isVector && a === b && type.element === a.element && maskFits(fn.shuffleMask(value), a, type),
        'two vectors of one type and a mask within them',
      );
    case Op.Reduce: {
      const isOrdered = immediate === Op.FAdd || immediate === Op.FMul;
      const vector = isOrdered ? b : a;
      const fits = isOrdered
        ? a === type && type.kind === TypeKind.Float
        : b === voidType && type.kind === TypeKind.Integer;
      return unless(fits && vector.kind === TypeKind.Vector && vector.element === type, 'a vector of what it gives');
    }
    default:
      return unless(a === voidType && type === ptr && immediate >= 0, 'a depth of 0 or more, and to give a pointer');
  }
}

function maskFits(mask: readonly number[], source: Type, result: Type): boolean {
  return (
    result.kind === TypeKind.Vector && mask.length === result.count && mask.every((lane) => lane < 2 * source.count)
  );
}

function hasMember(aggregate: Type, index: number, member: Type): boolean {
  return aggregate.isAggregate && index >= 0 && index < aggregate.count && aggregate.member(index) === member;
}

function isAtomicType(type: Type): boolean {
  return type.bits >= 8 && type.kind !== TypeKind.Vector && (type.bits & (type.bits - 1)) === 0;
}

function memoryNeed(fn: IrFunction, value: Value, op: Op, type: Type, a: Type, b: Type, c: Type): string | undefined {
  const givesNothing = type === voidType;
  switch (op) {
    case Op.Load:
      if (fn.has(value, Flag.Atomic) && !isAtomicType(type))
        return 'a scalar whose size is a power of two, to be atomic';
      return unless(a === ptr && b === voidType && !givesNothing, 'a pointer');
    case Op.Store:
      if (fn.has(value, Flag.Atomic) && !isAtomicType(b)) return 'a scalar whose size is a power of two, to be atomic';
      return unless(
        a === ptr && b !== voidType && c === voidType && givesNothing,
        'a pointer to store through, and a value',
      );
    case Op.Alloca:
      return unless(a === i64 && b === voidType && type === ptr, 'an i64 size');
    case Op.MemCopy:
    case Op.MemMove:
      return unless(a === ptr && b === ptr && c === i64 && givesNothing, 'two pointers and an i64 size');
    case Op.MemSet:
      return unless(a === ptr && b === i8 && c === i64 && givesNothing, 'a pointer, an i8 and an i64 size');
    case Op.AtomicRmw: {
      const operation: AtomicOperation = fn.immediate(value);
      const kind = operation >= AtomicOperation.FAdd ? TypeKind.Float : TypeKind.Integer;
      const fits = isAtomicType(b) && (operation === AtomicOperation.Xchg || b.kind === kind);
      return unless(a === ptr && b === type && fits, 'a pointer and a scalar that suits its operation');
    }
    case Op.CompareExchange: {
      const fits = isAtomicType(b) && b.kind !== TypeKind.Float;
      return unless(
        a === ptr && b === c && fits && isFlaggedPair(type, b),
        'a pointer, and two integers or pointers of one type',
      );
    }
    case Op.StackSave:
      return unless(a === voidType && type === ptr, 'to give a pointer');
    case Op.VaArg:
      return unless(a === ptr && !givesNothing, 'a pointer');
    case Op.VaStart:
      return unless(
        a === ptr && givesNothing && fn.signature.variadic,
        'a pointer, and a variadic function to stand in',
      );
    case Op.StackRestore:
    case Op.Prefetch:
      return unless(a === ptr && givesNothing, 'a pointer');
    case Op.Barrier:
      return unless(givesNothing || a === type, 'to give back its first operand, or nothing');
    default:
      return unless(a === voidType && givesNothing, 'no operand and no result');
  }
}

function phiNeed(fn: IrFunction, phi: Value): string | undefined {
  const type = fn.type(phi);
  for (let index = fn.operandCount(phi) - 1; index >= 0; index--) {
    if (fn.operandType(phi, index) !== type) return 'operands of its own type';
  }
  return unless(fn.phiBlocks(phi).length === fn.operandCount(phi), 'one block for each operand');
}

function controlNeed(fn: IrFunction, value: Value, op: Op, a: Type, b: Type): string | undefined {
  switch (op) {
    case Op.Call:
      return unless(a === ptr && fitsCallSite(fn, value), 'a pointer to call, and the types that its signature gives');
    case Op.Branch:
      return unless(a === i1 && b === voidType, 'an i1 condition');
    case Op.Switch:
      return a.kind === TypeKind.Integer ? switchNeed(fn, value, a) : 'an integer key';
    case Op.Return:
      return fitsResult(fn, value, a) ? undefined : `the function's result, ${fn.signature.result.toString()}`;
    default:
      return unless(a === voidType, 'no operand');
  }
}

function fitsCallSite(fn: IrFunction, call: Value): boolean {
  const { parameters, result } = fn.callSite(call).signature;
  if (result !== fn.type(call) || parameters.length !== fn.operandCount(call) - 1) return false;
  for (let index = 0; index < parameters.length; index++) {
    const { type, byValue } = parameters[index];
    if (type !== fn.operandType(call, index + 1) || (byValue !== undefined && type !== ptr)) return false;
  }
  return true;
}

function switchNeed(fn: IrFunction, value: Value, keyType: Type): string | undefined {
  const seen = new Set<Value>();
  for (let index = 1; index < fn.operandCount(value); index++) {
    const key = fn.operand(value, index);
    if (fn.op(key) !== Op.Constant || fn.type(key) !== keyType)
      return 'cases that are constants of the type of its key';
    if (seen.has(key)) return `each case to differ (${fn.bitsOf(key)} is there twice)`;
    seen.add(key);
  }
  return undefined;
}

/** Legalised code returns a struct as one operand for each field. */
function fitsResult(fn: IrFunction, value: Value, first: Type): boolean {
  const { result } = fn.signature;
  const count = fn.operandCount(value);
  if (count <= 1 && first === result) return true;
  if (result.kind !== TypeKind.Struct || count !== result.count) return false;
  return result.fields.every((field, index) => fn.operandType(value, index) === field);
}
