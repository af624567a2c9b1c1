/** Which rule selects each operation of legalised IR. */
import { Attribute, f80, Flag, NO_VALUE, Op, TypeKind, type Value } from '@spillway/ir';
import { Trait } from '@spillway/mir';
import { opcode, Operation, Shape, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { selectByteSwap, selectCountZeros, selectFunnelShift, selectShift } from './bits.js';
import { selectBlockOperation } from './blocks-of-memory.js';
import { emitBranch } from './branch.js';
import { selectCall, selectReturn } from './calls.js';
import { selectAbs, selectChoice, selectExtremum } from './choice.js';
import { selectTruthValue } from './compare.js';
import { leaveToTwin, selectDivision, selectWideMultiply } from './division.js';
import { signExtendInto, zeroExtendInto } from './extension.js';
import {
  selectBankChange,
  selectFloatArithmetic,
  selectFloatToInteger,
  selectFloatUnary,
  selectIntegerToFloat,
  selectSign,
} from './float.js';
import {
  emitBinary,
  selectAdd,
  selectAnd,
  selectMul,
  selectOr,
  selectPtrAdd,
  selectSub,
  selectXor,
} from './integer.js';
import { selectAtomicUpdate, selectCompareExchange, selectLoad, selectStore } from './memory.js';
import { selectVaStart } from './parameters.js';
import type { Selection } from './selection.js';
import { getStack, selectDynamicAlloca, selectFrameWalk, setStack } from './stack.js';
import { selectSwitch } from './switch.js';
import { selectVector } from './vector.js';
import { selectX87 } from './x87.js';

const prefetches = [Operation.Prefetchnta, Operation.Prefetcht2, Operation.Prefetcht1, Operation.Prefetcht0];

/** Emits one instruction of the IR. */
export function selectInstruction(s: Selection, value: Value): void {
  const { ir } = s;
  const op = ir.op(value);
  if (op <= Op.Store && op !== Op.FrameAddress && op !== Op.ReturnAddress) {
    const type = ir.type(value);
    const given = ir.type(ir.operand(value, op === Op.Store ? 1 : 0));
    if (type.bits > 64 || given.bits > 64 || given.kind === TypeKind.Vector) {
      const isAccess = op === Op.Load || op === Op.Store;
      if (op === Op.Select && given.kind !== TypeKind.Vector) return selectChoice(s, value);
      if (op !== Op.FCmp && (type === f80 || given === f80)) return selectX87(s, value);
      if (given !== f80 && !isAccess) return selectVector(s, value);
    }
  }
  if (op < Op.Phi) selectPure(s, value, op);
  else selectEffect(s, value, op);
}

// prettier-ignore
function selectPure(s: Selection, value: Value, op: Op): unknown {
  const { ir } = s;
  switch (op) {
    case Op.Add: return selectAdd(s, value);
    case Op.Sub: return selectSub(s, value);
    case Op.Mul: return s.twins.has(value) ? selectWideMultiply(s, value) : leaveToTwin(s, value) || selectMul(s, value);
    case Op.UMulHigh: case Op.SMulHigh: return selectWideMultiply(s, value);
    case Op.UDiv: case Op.SDiv: case Op.URem: case Op.SRem: return selectDivision(s, value);
    case Op.And: return selectAnd(s, value);
    case Op.Or: return selectOr(s, value);
    case Op.Xor: return selectXor(s, value);
    case Op.Shl: case Op.LShr: case Op.AShr: return selectShift(s, value);
    case Op.FunnelShl: case Op.FunnelShr: return selectFunnelShift(s, value);
    case Op.Ctlz: case Op.Cttz: return selectCountZeros(s, value);
    case Op.ByteSwap: return selectByteSwap(s, value);
    case Op.SMin: case Op.SMax: case Op.UMin: case Op.UMax: return selectExtremum(s, value);
    case Op.Abs: return selectAbs(s, value);
    case Op.Select: return selectChoice(s, value);
    case Op.ICmp: case Op.FCmp: return selectTruthValue(s, value);
    case Op.ExtractValue: return ir.immediate(value) === 0 ? selectWrappedResult(s, value) : selectTruthValue(s, value);
    case Op.PtrAdd: return selectPtrAdd(s, value);
    case Op.ZExt: return zeroExtendInto(s, s.result(value), ir.operand(value, 0));
    case Op.SExt: return signExtendInto(s, s.result(value), ir.operand(value, 0), ir.type(value));
    case Op.FAdd: return selectFloatArithmetic(s, value, Operation.Addss, Operation.Addsd);
    case Op.FSub: return selectFloatArithmetic(s, value, Operation.Subss, Operation.Subsd);
    case Op.FMul: return selectFloatArithmetic(s, value, Operation.Mulss, Operation.Mulsd);
    case Op.FDiv: return selectFloatArithmetic(s, value, Operation.Divss, Operation.Divsd);
    case Op.Sqrt: return selectFloatUnary(s, value, Operation.Sqrtss, Operation.Sqrtsd);
    case Op.FPExt: case Op.FPTrunc: return selectFloatUnary(s, value, Operation.Cvtss2sd, Operation.Cvtsd2ss);
    case Op.FNeg: case Op.FAbs: case Op.CopySign: return selectSign(s, value);
    case Op.SIToFP: return selectIntegerToFloat(s, value);
    case Op.FPToSI: return selectFloatToInteger(s, value);
    case Op.Bitcast: return selectBankChange(s, value);
    case Op.FrameAddress: case Op.ReturnAddress: return selectFrameWalk(s, value);
    default: throw new Error(`${Op[op]} was not legalised`);
  }
}

// prettier-ignore
function selectEffect(s: Selection, value: Value, op: Op): unknown {
  const { ir } = s;
  const targets = ir.successors[s.irBlock];
  switch (op) {
    case Op.Load: return selectLoad(s, value);
    case Op.Store: return selectStore(s, value);
    case Op.Call: return selectOrdinaryCall(s, value);
    case Op.Jump: return s.jump(s.heads[targets[0]]);
    case Op.Branch: return emitBranch(s, ir.operand(value, 0), s.heads[targets[0]], s.heads[targets[1]], s.survey.probabilities[s.irBlock][0]);
    case Op.Switch: return selectSwitch(s, value);
    case Op.Return: return selectReturn(s, value);
    case Op.Unreachable: return selectUnreachable(s, value);
    case Op.Alloca: return ir.isStaticAlloca(value) || selectDynamicAlloca(s, value);
    case Op.MemCopy: case Op.MemMove: case Op.MemSet: return selectBlockOperation(s, value);
    case Op.AtomicRmw: return selectAtomicUpdate(s, value);
    case Op.CompareExchange: return selectCompareExchange(s, value);
    case Op.Fence: return keep(s, ir.has(value, Flag.Sequential) ? Operation.Mfence : Operation.Barrier);
    case Op.Barrier: return selectBarrier(s, value);
    case Op.Trap: return keep(s, ir.immediate(value) === 1 ? Operation.Int3 : Operation.Ud2);
    case Op.StackSave: return getStack(s, s.result(value));
    case Op.StackRestore: return setStack(s, s.use(ir.operand(value, 0)));
    case Op.VaStart: return selectVaStart(s, value);
    case Op.Prefetch: return s.mark(s.emit(prefetches[ir.immediate(value) & 3], Width.W32, addressOf(s, ir.operand(value, 0))), Trait.Volatile);
    default: throw new Error(`${Op[op]} was not legalised`);
  }
}

function keep(s: Selection, operation: Operation): void {
  s.begin(opcode(operation, Shape.None), Trait.Volatile);
}

/** A trap, but after a call that cannot return there is no need for one. */
function selectUnreachable(s: Selection, value: Value): void {
  const { ir } = s;
  const before = ir.previous(value);
  const isSafe =
    before !== NO_VALUE &&
    ir.op(before) === Op.Call &&
    ir.callAttributes(before) & Attribute.NoReturn &&
    ir.hasEffect(before);
  s.begin(opcode(isSafe ? Operation.Barrier : Operation.Ud2, Shape.None), Trait.Terminator);
}

function selectBarrier(s: Selection, value: Value): void {
  keep(s, Operation.Barrier);
  if (s.isWanted(value)) s.copy(s.result(value), s.use(s.ir.operand(value, 0)));
}

function selectOrdinaryCall(s: Selection, call: Value): void {
  if (s.ir.callSite(call).attributes & Attribute.MustTail) {
    throw s.refuse(
      'this musttail call cannot become a jump: it forwards variadic arguments, or its result is converted',
    );
  }
  selectCall(s, call);
}

/** The first member of an operation that reports overflow. Its flag is selected on its own, as a comparison is. */
function selectWrappedResult(s: Selection, value: Value): void {
  const { ir } = s;
  const source = ir.operand(value, 0);
  const op = ir.op(source);
  const operation = op <= Op.SAddOverflow ? Operation.Add : op <= Op.SSubOverflow ? Operation.Sub : Operation.Imul;
  emitBinary(s, operation, s.result(value), ir.operand(source, 0), ir.operand(source, 1));
}
