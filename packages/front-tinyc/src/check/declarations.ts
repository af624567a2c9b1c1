/** Checks a whole file: first what it declares, so that a function can use what stands below it, and then the code. */
import type { Body, Declaration, Declarator } from '../parse/syntax.js';
import type { SourceFile } from '../source-file.js';
import { Checker } from './checker.js';
import { resolveType } from './expressions.js';
import { checkInitializer, typeOfDeclarator } from './initializers.js';
import { BodyChecker } from './statements.js';
import type { Definition, Global, Local, Program } from './tree.js';
import { declareFunction, declareType, type DeclarationOf } from './type-declarations.js';
import { intType, isInteger, voidType, type FunctionType } from './types.js';

/** Resolves the names and checks the types of a whole file, and gives the typed tree that is lowered. */
export function checkProgram(declarations: readonly Declaration[], source: SourceFile): Program {
  const c = new Checker(source);
  const definitions: Definition[] = [];
  const later: (() => void)[] = [];
  for (const syntax of declarations) {
    if (syntax.kind === 'variables') {
      for (const declarator of syntax.declarators) {
        const global = c.addGlobal(declarator.name.at, declarator.name.text, typeOfDeclarator(c, declarator));
        c.declare(declarator.name, global);
        later.push(() => initializeGlobal(c, global, declarator));
      }
    } else if (syntax.kind === 'function') {
      const global = declareFunction(c, syntax);
      const { body } = syntax;
      if (body !== undefined) later.push(() => definitions.push(...checkFunction(c, global, syntax, body)));
    } else declareType(c, syntax);
  }
  for (const check of later) check();
  return { globals: c.globals, definitions };
}

function initializeGlobal(c: Checker, global: Global, { initializer }: Declarator): void {
  if (initializer === undefined) return;
  global.contents = checkInitializer(c, initializer, global.type);
  for (const { value } of global.contents) {
    if (value instanceof Uint8Array || ['integer', 'real', 'global address'].includes(value.kind)) continue;
    c.wrong(value.at, 'the initial value of a global must be a constant', value.type);
  }
}

function checkFunction(c: Checker, global: Global, syntax: DeclarationOf<'function'>, body: Body): Definition[] {
  const { at } = syntax;
  const type = resolveType(c, syntax.type);
  if (type.kind !== 'function') return [];
  if (type.variadic) c.wrong(at, "only a function with no body can take '...'");
  if (global.name === 'main' && !suitsMain(type)) {
    c.wrong(at, 'main must return int or void, and take nothing or (int argc, char **argv)');
  }
  const result = type.result === voidType ? voidType : c.sized(at, type.result, 'the result');
  return c.scopes.within(() => {
    const parameters = syntax.type.parameters.map(({ name, type: written }, index): Local => {
      if (name === undefined) c.wrong(written.at, 'this parameter needs a name, as its function has a body');
      const place = name ?? { at: written.at, text: `#${index}` };
      const sized = c.sized(place.at, type.parameters[index], `'${place.text}'`);
      const local: Local = { kind: 'local', at: place.at, name: place.text, type: sized };
      c.declare(place, local);
      return local;
    });
    return [{ global, type, parameters, body: new BodyChecker(c, result).checkAll(body.statements), end: body.end }];
  });
}

function suitsMain({ result, parameters: [count = intType, ...lists] }: FunctionType): boolean {
  const takesArguments = count === intType && lists.length <= 2 && lists.every(({ kind }) => kind === 'pointer');
  return takesArguments && (isInteger(result) || result === voidType);
}
