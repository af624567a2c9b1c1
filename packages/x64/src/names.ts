import { isSized, OPERATION_COUNT } from './describe.js';
import { shapeNames } from './encoding.js';
import { opcode, Operation, operationOf, Shape, shapeOf, Width, widthOf } from './opcodes.js';

/** An opcode's name in machine IR text, such as `add.rr32`, `addsd.rm` or `ret`. */
export function opcodeName(packed: number): string {
  const shape = shapeOf(packed) === Shape.None ? '' : shapeNames[shapeOf(packed)];
  const bits = isSized(packed) || widthOf(packed) !== Width.W32 ? 8 << widthOf(packed) : '';
  const suffix = `${shape}${bits}`;
  return `${Operation[operationOf(packed)]}${suffix === '' ? '' : '.'}${suffix}`.toLowerCase();
}

let operationsByName: Map<string, Operation> | undefined;

/** The inverse of `opcodeName`; -1 for a name that it never gives. */
export function opcodeNamed(name: string): number {
  operationsByName ??= new Map(
    Array.from({ length: OPERATION_COUNT - 1 }, (_, index) => [Operation[index + 1].toLowerCase(), index + 1]),
  );
  const [, stem = '', letters = '', bits = '32'] = /^(\w+)(?:\.([a-z]*)(8|16|32|64)?)?$/.exec(name) ?? [];
  const operation = operationsByName.get(stem);
  const shape = letters === '' ? Shape.None : shapeNames.findIndex((known) => known.toLowerCase() === letters);
  if (operation === undefined || shape < 0) return -1;
  return opcode(operation, shape, Math.log2(Number(bits) / 8));
}
