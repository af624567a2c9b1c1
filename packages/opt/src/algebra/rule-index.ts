import { Op } from '@spillway/ir';
import { arithmeticRules } from './arithmetic-rules.js';
import { bitwiseRules } from './bitwise-rules.js';
import { castRules } from './cast-rules.js';
import { comparisonRules } from './comparison-rules.js';
import type { Rule } from './match.js';
import { memoryRules } from './memory-rules.js';

/** The rules of one operation, in the order in which they are tried. */
class RuleList {
  readonly all: Rule[] = [];
  /** Those that suit each operation of the first operand, picked out when it is first met. */
  readonly byInner = new Array<readonly Rule[] | undefined>(Op.Unreachable + 1);
}

let lists: (RuleList | undefined)[] | undefined;

function indexRules(): (RuleList | undefined)[] {
  const index = new Array<RuleList | undefined>(Op.Unreachable + 1);
  for (const group of [arithmeticRules, bitwiseRules, castRules, comparisonRules, memoryRules]) {
    for (const rule of group()) for (const op of rule.ops) (index[op] ??= new RuleList()).all.push(rule);
  }
  return index;
}

function suiting(rules: readonly Rule[], inner: Op): Rule[] {
  return rules.filter(({ inners }) => inners?.includes(inner) ?? true);
}

/** The rules to try, in order, on an `op` whose first operand is made by `inner`; `undefined` if `op` has none. */
export function rulesFor(op: Op, inner: Op): readonly Rule[] | undefined {
  const list = (lists ??= indexRules())[op];
  return list && (list.byInner[inner] ??= suiting(list.all, inner));
}
