import type { Name } from '../parse/syntax.js';
import { Scopes } from '../scopes.js';
import type { SourceFile } from '../source-file.js';
import type { Global, Local, Term } from './tree.js';
import { charType, doubleType, errorType, intType, TypeTable, voidType, type Type } from './types.js';

type Meaning = Local | Global | { readonly kind: 'type'; readonly at: number; readonly type: Type };

/** What the type checker knows at one point of the program. */
export class Checker {
  readonly types: TypeTable = new TypeTable();
  readonly scopes: Scopes<Meaning> = new Scopes();
  readonly globals: Global[] = [];
  /** The globals that have a name, including functions that are declared only within a block. */
  readonly linked: Map<string, Global> = new Map();
  /** How many expressions enclose the one being checked. */
  depth: number = 0;

  constructor(readonly source: SourceFile) {
    for (const type of [intType, charType, doubleType, voidType]) {
      this.scopes.bind(type.name, { kind: 'type', at: 0, type });
    }
  }

  /** Reports an error, unless one of the `causes` has been reported already, and gives a term that draws no more. */
  wrong(at: number, message: string, ...causes: readonly Type[]): Term {
    if (!causes.includes(errorType)) this.source.report(at, message);
    return { at, type: errorType, kind: 'integer', value: 0n };
  }

  declare(name: Name, meaning: Meaning): void {
    const earlier = this.scopes.findInnermost(name.text);
    if (earlier === undefined) this.scopes.bind(name.text, meaning);
    else if (earlier !== meaning) {
      this.wrong(name.at, `'${name.text}' is already declared, on line ${this.source.line(earlier.at)}`);
    }
  }

  addGlobal(at: number, name: string | undefined, type: Type): Global {
    const global: Global = { kind: 'global', at, name, type, isDefined: type.kind !== 'function', contents: [] };
    this.globals.push(global);
    if (name !== undefined) this.linked.set(name, global);
    return global;
  }

  /** The type itself, if `what` can be an object of it. */
  sized(at: number, type: Type, what: string): Type {
    if (type.size >= 0) return type;
    const reason = type.kind === 'struct' ? 'whose fields are not known here' : 'which has no size';
    return this.wrong(at, `${what} has the type ${type.name}, ${reason}`).type;
  }
}
