/** Values as flat lists of legal values, and the instructions that only pass a value along. */
import { Extension, i1, NO_VALUE, Op, TypeKind, voidType, type Type, type Value } from '@spillway/ir';
import { container, isLegalType, isPacked, legalTypes, partTypes, registerType } from './parts.js';
import type { Rewriter } from './rewriter.js';
import { maskRegisters } from './vector-registers.js';

/** The legal values that carry a value, with the types that `legalTypes` gives. */
export function flatten(r: Rewriter, value: Value): Value[] {
  const type = r.fn.type(value);
  if (isLegalType(type)) return r.parts(value);
  if (type.kind === TypeKind.Vector && type.element === i1 && isPacked(type)) {
    return r.finishing(() => maskRegisters(r, value, registerType(type).element));
  }
  return r.parts(value).flatMap((part) => flatten(r, part));
}

/** Like `flatten`, with the spare bits of an odd integer filled as `extension` says. */
export function flattenExtended(r: Rewriter, value: Value, extension: Extension): Value[] {
  const type = r.fn.type(value);
  const flat = flatten(r, value);
  if (extension === Extension.None || type.kind !== TypeKind.Integer || isLegalType(type)) return flat;
  const spare = container(type.bits).bits - type.bits;
  const top = r.by(Op.Shl, flat[flat.length - 1], spare);
  return [...flat.slice(0, -1), r.by(extension === Extension.Sign ? Op.AShr : Op.LShr, top, spare)];
}

/** The inverse of `flatten`, for several values in a row. */
export function unflatten(r: Rewriter, types: readonly Type[], flat: readonly Value[]): Value[] {
  let used = 0;
  const take = (type: Type): Value => (isLegalType(type) ? flat[used++] : r.join(type, partTypes(type).map(take)));
  return types.map(take);
}

/** Rewrites a phi, a freeze, a barrier or a select on one condition as the same on each legal value. */
export function splitCarrier(r: Rewriter, value: Value): Value {
  const { fn } = r;
  const type = fn.type(value);
  const flat = splitFlat(r, value);
  return type === voidType ? NO_VALUE : unflatten(r, [type], flat)[0];
}

function splitFlat(r: Rewriter, value: Value): Value[] {
  const { fn } = r;
  const op = fn.op(value);
  if (op === Op.Phi) {
    const phis = legalTypes(fn.type(value)).map((type) => r.phi(type));
    r.splitPhis.push({ original: value, phis });
    return phis;
  }
  const operands = fn.operands(value).map((operand) => flatten(r, operand));
  if (op === Op.Freeze) return operands[0].map((part) => r.unary(Op.Freeze, part));
  if (op === Op.Select) return operands[1].map((part, index) => r.select(operands[0][0], part, operands[2][index]));
  fn.setOperands(r.emit(Op.Barrier, voidType), operands.flat());
  return fn.type(value) === voidType ? [] : operands[0].map((part) => r.unary(Op.Barrier, part));
}

/** Gives the phis that `splitCarrier` made their operands, once every definition has been visited. */
export function completePhis(r: Rewriter, reachable: Uint8Array): void {
  const { fn } = r;
  for (const { original, phis } of r.splitPhis) {
    const blocks = fn.phiBlocks(original);
    const incoming = blocks.map((block, index) =>
      reachable[block]
        ? flatten(r.ahead(fn.last(block)), fn.operand(original, index))
        : phis.map((phi) => fn.undef(fn.type(phi))),
    );
    phis.forEach((phi, part) =>
      fn.setIncoming(
        phi,
        [...blocks],
        incoming.map((flat) => flat[part]),
      ),
    );
  }
}
