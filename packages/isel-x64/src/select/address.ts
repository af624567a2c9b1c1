import { Flag, NO_VALUE, Op, type IrFunction, type Value } from '@spillway/ir';
import { Anchor, NO_REGISTER, SymbolKind } from '@spillway/mir';
import { Address } from './emitter.js';
import type { Selection } from './selection.js';

/** Displacements stay within this, so that adding a frame's size or a symbol's distance cannot wrap. */
const DISPLACEMENT_LIMIT = 1 << 24;
/** How many additions one address takes in, which keeps a long chain of pointers linear. */
const STEP_LIMIT = 8;

function fits(displacement: number): boolean {
  return Math.abs(displacement) < DISPLACEMENT_LIMIT;
}

/** The address of a static alloca or of a symbol within reach of the code; otherwise `undefined`. */
export function directAddress(s: Selection, value: Value): Address | undefined {
  const { ir, survey } = s;
  if (ir.op(value) === Op.Global) {
    const symbol = s.symbols.of(ir.symbolOf(value));
    const direct = !symbol.preemptible && symbol.kind !== SymbolKind.ThreadLocal && fits(ir.offsetOf(value));
    return direct ? new Address(Anchor.Symbol, symbol.id, ir.offsetOf(value)) : undefined;
  }
  if (!ir.isStaticAlloca(value)) return undefined;
  if (survey.home(value) === 0) {
    survey.setHome(value, s.mir.frame.addSlot(Math.max(ir.low(ir.operand(value, 0)), 1), ir.alignment(value)) + 1);
  }
  return new Address(Anchor.Slot, survey.home(value) - 1);
}

/** Whether `value` adds its operands. */
export function isSum(ir: IrFunction, value: Value): boolean {
  return ir.op(value) === Op.Add || (ir.op(value) === Op.Or && ir.has(value, Flag.Disjoint));
}

/** The factor by which `value` scales its first operand, if it is a small shift; otherwise 0. */
export function shiftFactor(ir: IrFunction, value: Value): number {
  if (ir.op(value) !== Op.Shl || !ir.isSmallConstant(ir.operand(value, 1))) return 0;
  const amount = ir.low(ir.operand(value, 1));
  return amount >= 1 && amount <= 3 ? 1 << amount : 0;
}

/** The addressing mode that reaches what `pointer` points at, with as much of its arithmetic as is worth repeating. */
export function addressOf(s: Selection, pointer: Value): Address {
  const { ir } = s;
  let base = pointer;
  let index = NO_VALUE;
  let scale = 1;
  let displacement = 0;
  for (let steps = 0; steps < STEP_LIMIT && ir.op(base) === Op.PtrAdd; steps++) {
    const step = ir.operand(base, 1);
    if (ir.isSmallConstant(step) && fits(displacement + ir.low(step) * ir.immediate(base))) {
      displacement += ir.low(step) * ir.immediate(base);
    } else if (index === NO_VALUE && (base === s.current || isWorthFoldingIndex(s, base))) {
      index = step;
      scale = ir.immediate(base);
    } else break;
    base = ir.operand(base, 0);
  }

  while (index !== NO_VALUE) {
    const factor = shiftFactor(ir, index);
    if (factor !== 0 && scale * factor <= 8 && isLocal(s, index)) scale *= factor;
    else if (
      isSum(ir, index) &&
      ir.isSmallConstant(ir.operand(index, 1)) &&
      s.survey.uses(index) === 1 &&
      isLocal(s, index)
    ) {
      const moved = displacement + ir.low(ir.operand(index, 1)) * scale;
      if (!fits(moved)) break;
      displacement = moved;
    } else break;
    index = ir.operand(index, 0);
  }

  let address = directAddress(s, base);
  if (address === undefined) address = Address.of(s.use(base));
  else if (address.anchor === Anchor.Symbol && index !== NO_VALUE) {
    // Fields of one array of structs share the register that holds its start.
    address = Address.of(s.use(ir.global(ir.symbolOf(base))), address.displacement);
  }
  address.displacement += displacement;
  address.index = index === NO_VALUE ? NO_REGISTER : s.use(index);
  address.scale = scale;
  return address;
}

/** Whether `value` is computed in the same loop as the instruction being selected. */
function isLocal(s: Selection, value: Value): boolean {
  return s.survey.loops.loopOf(s.ir.blockOf(value)) === s.survey.loops.loopOf(s.irBlock);
}

/** An index keeps two registers alive in place of one, so it is folded only near where it was added. */
function isWorthFoldingIndex(s: Selection, sum: Value): boolean {
  if (!s.survey.isOnlyAddress(sum)) return false;
  return s.ir.blockOf(sum) === s.irBlock || (isLocal(s, sum) && s.survey.uses(sum) <= 2);
}
