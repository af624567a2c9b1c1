// Before release 18, LLVM aligned integers above 64 bits to 8 bytes; we align them to 16. Clang pads its structs so
// that this rarely shows. Where it does, the sizes and offsets that it wrote elsewhere as plain numbers would be wrong.

import { alignUp, TypeKind, type Type } from '@spillway/ir';

const OLD_ALIGNMENT = 8;

function oldAlignmentOf(type: Type): number {
  if (type.align <= OLD_ALIGNMENT) return type.align;
  if (type.kind === TypeKind.Integer) return OLD_ALIGNMENT;
  if (type.kind === TypeKind.Array) return oldAlignmentOf(type.element);
  return type.fields.reduce((most, field) => Math.max(most, oldAlignmentOf(field)), 0) || type.align;
}

/** Whether a struct's fields lay elsewhere then. Its size counts only if it is named: `{ i128, i1 }` is just a value. */
export function movesUnderOldLayout(type: Type, isNamed: boolean): boolean {
  if (type.kind !== TypeKind.Struct || type.align <= OLD_ALIGNMENT) return false;
  let end = 0;
  for (const [index, field] of type.fields.entries()) {
    if (alignUp(end, oldAlignmentOf(field)) !== type.offsets[index]) return true;
    end = type.offsets[index] + field.size;
  }
  return isNamed && alignUp(end, oldAlignmentOf(type)) !== type.size;
}
