/** The declarations that mean the same in a block as at the top of a file: structs, typedefs and functions. */
import { alignUp } from '@spillway/ir';
import type { Declaration } from '../parse/syntax.js';
import type { Checker } from './checker.js';
import { resolveType, withinLimits } from './expressions.js';
import { typeOfDeclarator } from './initializers.js';
import type { Global } from './tree.js';
import { errorType, type StructType } from './types.js';

/** The declarations of one kind. */
export type DeclarationOf<Kind extends Declaration['kind']> = Declaration & { readonly kind: Kind };

export function declareType(c: Checker, syntax: DeclarationOf<'struct' | 'typedef'>): void {
  const { name } = syntax;
  const { at } = name;
  const earlier = c.scopes.findInnermost(name.text);
  const known = earlier?.kind === 'type' ? earlier.type : undefined;
  if (syntax.kind === 'typedef') {
    const type = resolveType(c, syntax.type);
    if (type !== known) c.declare(name, { kind: 'type', at, type });
    return;
  }
  const struct: StructType =
    known?.kind === 'struct' && (known.size < 0 || syntax.fields === undefined)
      ? known
      : { kind: 'struct', name: name.text, size: -1, align: 1, depth: 0, fields: new Map() };
  if (struct !== known) c.declare(name, { kind: 'type', at, type: struct });
  if (syntax.fields === undefined) return;

  let end = 0;
  for (const field of syntax.fields) {
    const type = typeOfDeclarator(c, field);
    if (struct.fields.has(field.name.text)) c.wrong(field.name.at, `there is already a field '${field.name.text}'`);
    const offset = alignUp(end, type.align);
    struct.fields.set(field.name.text, { type, offset });
    struct.align = Math.max(struct.align, type.align);
    struct.depth = Math.max(struct.depth, type.depth + 1);
    end = offset + type.size;
  }
  struct.size = alignUp(end, struct.align);
  withinLimits(c, at, struct);
}

export function declareFunction(c: Checker, { name, type: syntax, body }: DeclarationOf<'function'>): Global {
  const type = resolveType(c, syntax);
  const global = c.linked.get(name.text) ?? c.addGlobal(name.at, name.text, type);
  const earlier = `on line ${c.source.line(global.at)}`;
  if (global.type !== type) {
    c.wrong(name.at, `'${name.text}' is ${type.name} here, but ${global.type.name} ${earlier}`, type, global.type);
  } else if (body !== undefined && type !== errorType) {
    if (global.isDefined) c.wrong(name.at, `'${name.text}' is already defined, ${earlier}`);
    global.isDefined = true;
    global.at = name.at;
  }
  c.declare(name, global);
  return global;
}
