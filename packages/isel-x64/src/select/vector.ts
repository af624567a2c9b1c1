import { Op, type Value } from '@spillway/ir';
import type { Selection } from './selection.js';

/** Selects a pure operation whose result or first operand is a 128-bit vector. */
export function selectVector(s: Selection, value: Value): void {
  throw s.refuse(`${Op[s.ir.op(value)]} on vectors is not supported`);
}
