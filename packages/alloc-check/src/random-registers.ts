import { maskOf, type Register, type RegisterClass, type RegisterFile } from '@spillway/mir';
import { Random } from './random.js';

const GENERAL = [0, 1, 2, 3, 4, 5, 6];
// The last of these is the sign bit of a mask.
const FLOAT = [28, 29, 30, 31];

/**
 * A small machine with two classes. Every seed gives the same registers; it decides their order, which are
 * callee-saved, and how many are only spare, up to all of them.
 */
export function randomRegisterFile(seed: number): RegisterFile {
  const random = new Random(~seed);
  const makeClass = (name: string, numbers: readonly number[]): RegisterClass => {
    const members = random.shuffled(numbers).map((number) => number as Register);
    const kept = random.percent(50) ? members.length : random.below(members.length);
    return { name, order: members.slice(0, kept), spare: members.slice(kept) };
  };
  const classes = [makeClass('general', GENERAL), makeClass('float', FLOAT)];
  const all = classes.flatMap(({ order, spare }) => [...order, ...spare]);
  return {
    names: Array.from({ length: 32 }, (_, register) => `r${register}`),
    classes,
    calleeSaved: maskOf(all.filter(() => random.percent(35))),
  };
}
