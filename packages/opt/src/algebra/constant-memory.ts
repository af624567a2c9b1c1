import { NO_VALUE, Op, ptr, TypeKind, type DataReference, type IrFunction, type Value } from '@spillway/ir';
import { isPlainAccess } from '../analysis/alias.js';
import { hasFinalMeaning, type LinkingOptions } from '../analysis/definitions.js';

/** What a plain load of a scalar gives, if its address is inside a constant variable; otherwise `NO_VALUE`. */
export function loadConstant(fn: IrFunction, load: Value, address: Value, options: LinkingOptions): Value {
  if (fn.op(address) !== Op.Global) return NO_VALUE;
  const type = fn.type(load);
  if (type.kind >= TypeKind.Vector || !isPlainAccess(fn, load)) return NO_VALUE;
  const symbol = fn.symbolOf(address);
  const { data } = symbol;
  if (!symbol.constant || data === undefined || !hasFinalMeaning(symbol, options)) return NO_VALUE;
  const start = fn.offsetOf(address);
  const end = start + type.storeSize;
  if (start < 0 || end > data.size) return NO_VALUE;

  const reference = firstEndingAfter(data.references, start);
  if (reference !== undefined && reference.offset < end) {
    const { offset, size, relativeTo, target, addend } = reference;
    const isWhole = type === ptr && offset === start && size === 8 && relativeTo === undefined;
    return isWhole && Math.abs(addend) < 2 ** 24 ? fn.global(target, addend) : NO_VALUE;
  }
  let bits = 0n;
  for (let at = Math.min(end, data.bytes.length) - 1; at >= start; at--) bits = (bits << 8n) | BigInt(data.bytes[at]);
  return fn.constantOfBits(type, bits);
}

function firstEndingAfter(references: readonly DataReference[], offset: number): DataReference | undefined {
  let low = 0;
  let high = references.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (references[middle].offset + references[middle].size <= offset) low = middle + 1;
    else high = middle;
  }
  return references.at(low);
}
