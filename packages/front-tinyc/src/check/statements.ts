import type { Declarator, Expression, Statement } from '../parse/syntax.js';
import type { Checker } from './checker.js';
import { checkConstant, checkValue } from './expressions.js';
import { integer } from './folding.js';
import { checkInitializer, typeOfDeclarator } from './initializers.js';
import { asCondition, coerce, promote } from './operators.js';
import type { Local, Step, Steps, Term } from './tree.js';
import { declareFunction, declareType } from './type-declarations.js';
import { intType, voidType, type Type } from './types.js';

type Syntax<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

/** Checks the statements of one function. */
export class BodyChecker {
  private loops = 0;
  /** For each enclosing `switch`, the keys that it has so far and their places. */
  private readonly switches: Map<bigint | undefined, number>[] = [];

  constructor(
    private readonly c: Checker,
    private readonly result: Type,
  ) {}

  checkAll(statements: readonly Statement[]): Steps {
    return statements.flatMap((statement) => this.check(statement));
  }

  private check(syntax: Statement): Steps {
    const { c } = this;
    const { at } = syntax;
    switch (syntax.kind) {
      case 'variables':
        return syntax.declarators.flatMap((declarator) => this.declareLocal(declarator));
      case 'function':
        declareFunction(c, syntax);
        return [];
      case 'struct':
      case 'typedef':
        declareType(c, syntax);
        return [];
      case 'block':
        return c.scopes.within(() => this.checkAll(syntax.statements));
      case 'expression':
        return [{ at, kind: 'evaluate', value: checkValue(c, syntax.value) }];
      case 'if': {
        const arms = syntax.arms.map((arm) => ({ condition: this.test(arm.condition), body: this.check(arm.body) }));
        return [{ at, kind: 'if', arms, otherwise: syntax.otherwise ? this.check(syntax.otherwise) : [] }];
      }
      case 'while':
      case 'do':
      case 'for':
        return c.scopes.within(() => this.checkLoop(syntax));
      case 'switch':
        return [this.checkSwitch(syntax)];
      case 'case':
        return this.checkLabel(syntax);
      case 'break':
        if (this.loops + this.switches.length === 0) c.wrong(at, "'break' must be in a loop or a switch");
        return [syntax];
      case 'continue':
        if (this.loops === 0) c.wrong(at, "'continue' must be in a loop");
        return [syntax];
      case 'return':
        return [this.checkReturn(syntax)];
    }
  }

  private test(syntax: Expression): Term {
    return asCondition(this.c, checkValue(this.c, syntax));
  }

  private declareLocal(declarator: Declarator): Steps {
    const { c } = this;
    const { name, initializer } = declarator;
    const local: Local = { kind: 'local', at: name.at, name: name.text, type: typeOfDeclarator(c, declarator) };
    c.declare(name, local);
    if (initializer === undefined) return [];
    return [{ at: name.at, kind: 'initialize', local, pieces: checkInitializer(c, initializer, local.type) }];
  }

  private checkLoop(syntax: Syntax<'while' | 'do' | 'for'>): Steps {
    const { at } = syntax;
    const start = syntax.start ? this.check(syntax.start) : [];
    const condition = syntax.condition ? this.test(syntax.condition) : integer(at, 1);
    const step = syntax.step && checkValue(this.c, syntax.step);
    this.loops++;
    const body = this.check(syntax.body);
    this.loops--;
    return [...start, { at, kind: 'loop', testsFirst: syntax.kind !== 'do', condition, step, body }];
  }

  private checkSwitch(syntax: Syntax<'switch'>): Step {
    const key = promote(checkValue(this.c, syntax.key));
    if (key.type !== intType) this.c.wrong(key.at, `a switch needs an integer, but this is ${key.type.name}`, key.type);
    this.switches.push(new Map());
    const body = this.check(syntax.body);
    this.switches.pop();
    return { at: syntax.at, kind: 'switch', key, body };
  }

  private checkLabel({ at, key: written }: Syntax<'case'>): Steps {
    const { c } = this;
    const key = written && checkConstant(c, written, 'a case');
    if (written !== undefined && key === undefined) return [];
    const label = key === undefined ? 'default' : `case ${key}`;
    const keys = this.switches.at(-1);
    const earlier = keys?.get(key);
    if (keys === undefined) c.wrong(at, `'${label}' must be in a switch`);
    if (earlier !== undefined) c.wrong(at, `this switch already has '${label}', on line ${c.source.line(earlier)}`);
    keys?.set(key, at);
    return [{ at, kind: 'case', key }];
  }

  private checkReturn({ at, value: written }: Syntax<'return'>): Step {
    const { c, result } = this;
    if (written === undefined && result !== voidType) c.wrong(at, `this function must return ${result.name}`, result);
    return { at, kind: 'return', value: written && coerce(c, checkValue(c, written), result, 'the result') };
  }
}
