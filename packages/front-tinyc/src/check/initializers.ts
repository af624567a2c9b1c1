import type { Declarator, Initializer } from '../parse/syntax.js';
import type { Checker } from './checker.js';
import { checkValue, resolveType } from './expressions.js';
import { coerce } from './operators.js';
import type { Piece } from './tree.js';
import { charType, type Type } from './types.js';

/** The type of a variable or a field. Empty brackets take their length from the initial value. */
export function typeOfDeclarator(c: Checker, { name, type, initializer }: Declarator): Type {
  const length =
    initializer?.kind === 'list'
      ? initializer.items.length
      : initializer?.kind === 'string'
        ? initializer.bytes.length + 1
        : undefined;
  return c.sized(name.at, resolveType(c, type, length), `'${name.text}'`);
}

/** Flattens an initial value into pieces, in order of offset. */
export function checkInitializer(c: Checker, syntax: Initializer, type: Type, offset: number = 0): Piece[] {
  const refuse = (message: string, at: number = syntax.at): Piece[] => {
    c.wrong(at, message, type);
    return [];
  };
  if (syntax.kind === 'string' && type.kind === 'array' && type.element === charType) {
    if (syntax.bytes.length > type.length) return refuse(`this string does not fit in ${type.name}`);
    return [{ offset, value: Uint8Array.from(syntax.bytes) }];
  }
  if (syntax.kind !== 'list') {
    if (type.kind === 'array') return refuse(`the initial value of ${type.name} must be a list in braces`);
    return [{ offset, value: coerce(c, checkValue(c, syntax), type, 'the initial value') }];
  }
  if (type.kind !== 'array' && type.kind !== 'struct') return refuse(`${type.name} takes one value, without braces`);
  const { items } = syntax;
  const members =
    type.kind === 'struct'
      ? [...type.fields.values()]
      : items.slice(0, type.length).map((_, index) => ({ type: type.element, offset: index * type.element.size }));
  if (items.length > members.length) return refuse(`${type.name} has no room for this`, items[members.length].at);
  return items.flatMap((item, index) => checkInitializer(c, item, members[index].type, offset + members[index].offset));
}
