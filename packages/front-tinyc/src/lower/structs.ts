/** Moves a struct between memory and the eightbytes that it travels in. */
import * as ir from '@spillway/ir';
import type { Type } from '../check/types.js';
import type { FunctionBuilder } from './function-builder.js';

export function splitStruct(b: FunctionBuilder, type: Type, address: ir.Value, parts: readonly ir.Type[]): ir.Value[] {
  let whole = address;
  if (type.align < 8) {
    // Reading whole eightbytes could run past the end.
    whole = b.local(ir.structType(parts));
    b.copy(whole, address, type.size);
  }
  return parts.map((part, index) => b.load(part, b.offset(whole, 8 * index)));
}

/** Gives the address of a new struct. */
export function joinStruct(b: FunctionBuilder, parts: readonly ir.Value[]): ir.Value {
  const address = b.local(ir.arrayType(ir.i64, parts.length));
  for (const [index, part] of parts.entries()) b.store(b.offset(address, 8 * index), part);
  return address;
}
