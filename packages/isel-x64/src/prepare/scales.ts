import { Builder, i64, NO_VALUE, Op, TypeKind, type Block, type IrFunction, type Value } from '@spillway/ir';

/** The largest factor of `scale` that an address can apply by itself. */
function hardwareScale(scale: number): number {
  return scale === 0 ? 1 : Math.min((scale & -scale) >>> 0, 8);
}

/** Splits off the part of each `PtrAdd`'s scale that needs a multiplication, once for each index in a block. */
export function splitScales(fn: IrFunction, blocks: readonly Block[]): void {
  const awkward = fn.findAll(Op.PtrAdd).filter((value) => fn.immediate(value) !== hardwareScale(fn.immediate(value)));
  if (awkward.length === 0) return;
  const wanting = new Set(awkward.map((value) => fn.blockOf(value)));
  for (let index = 0; index < blocks.length; index++) if (wanting.has(blocks[index])) splitIn(fn, blocks[index]);
}

function splitIn(fn: IrFunction, block: Block): void {
  let products: Map<Value, Value> | undefined;
  for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
    if (fn.op(value) !== Op.PtrAdd) continue;
    const scale = fn.immediate(value);
    const kept = hardwareScale(scale);
    if (kept === scale || fn.type(value).kind !== TypeKind.Pointer) continue;

    const index = fn.operand(value, 1);
    if (fn.op(index) === Op.Constant) {
      fn.setOperand(value, 1, fn.integer(i64, fn.bitsOf(index) * BigInt(scale)));
      fn.setImmediate(value, 1);
      continue;
    }
    const factor = fn.integer(i64, scale / kept);
    products ??= new Map();
    let product = products.get(index);
    if (product === undefined || fn.operand(product, 1) !== factor) {
      product = new Builder(fn).ahead(value).mul(index, factor);
      products.set(index, product);
    }
    fn.setOperand(value, 1, product);
    fn.setImmediate(value, kept);
  }
}
