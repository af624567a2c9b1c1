import { IntegerPredicate, type IrFunction, type Value } from '@spillway/ir';

// Two integers relate in one of five ways, which are the bits here: equal (1); less as signed and as unsigned (2);
// less as signed only (4); less as unsigned only (8); greater both ways (16). In the order of `IntegerPredicate`:
const OUTCOMES: readonly number[] = [1, 30, 6, 25, 24, 7, 10, 21, 20, 11];

/** Compares two integers of one width, both given as signed. */
export function holds<N extends number | bigint>(predicate: IntegerPredicate, a: N, b: N): boolean {
  const sameSign = a < 0 === b < 0;
  const outcome = a === b ? 1 : a < b ? (sameSign ? 2 : 4) : sameSign ? 16 : 8;
  return (OUTCOMES[predicate] & outcome) !== 0;
}

/** Given that `x known bound` holds, whether `x asked limit` does; undefined if it could go either way. */
export function implies(
  fn: IrFunction,
  known: IntegerPredicate,
  bound: Value,
  asked: IntegerPredicate,
  limit: Value,
): boolean | undefined {
  if (bound === limit) {
    if ((OUTCOMES[known] & OUTCOMES[asked]) === 0) return false;
    return (OUTCOMES[known] & ~OUTCOMES[asked]) === 0 ? true : undefined;
  }
  if (!fn.isSmallConstant(bound) || !fn.isSmallConstant(limit)) return undefined;
  // Neither comparison changes its answer except beside its constant or where the sign changes, so a few samples tell.
  const half = 2 ** (Math.min(fn.type(bound).bits, 40) - 1);
  let answer: boolean | undefined;
  for (let sample = 0; sample < 9; sample++) {
    const x = (sample < 3 ? fn.low(bound) : sample < 6 ? fn.low(limit) : 0) + (sample % 3) - 1;
    if (x < -half || x >= half || !holds(known, x, fn.low(bound))) continue;
    const result = holds(asked, x, fn.low(limit));
    if (answer === !result) return undefined;
    answer = result;
  }
  return answer;
}
