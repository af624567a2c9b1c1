import { Attribute, Op, voidType, type IrFunction, type Value } from '@spillway/ir';

/** A larger result may go through memory, and then LLVM makes no jump either. */
const LARGEST_RESULT = 16;

/** Between two `tailcc` functions, a `tail` call whose result is returned at once is as binding as a `musttail` one. */
export class GuaranteedTailCalls {
  /** Whether the function being read is `tailcc`. */
  areInForce: boolean = false;
  private readonly candidates: { fn: IrFunction; call: Value }[] = [];

  /** Notes a `tail call tailcc`. */
  note(fn: IrFunction, call: Value): void {
    if (this.areInForce) this.candidates.push({ fn, call });
  }

  /** Comes after the call sites are complete. */
  mark(): void {
    for (const { fn, call } of this.candidates) {
      const next = fn.next(call);
      const { result } = fn.signature;
      if (fn.op(next) !== Op.Return || fn.type(call) !== result || result.size > LARGEST_RESULT) continue;
      if (result !== voidType && fn.operand(next, 0) !== call) continue;
      const site = fn.callSite(call);
      fn.setCallSite(call, { ...site, attributes: site.attributes | Attribute.MustTail });
    }
  }
}
