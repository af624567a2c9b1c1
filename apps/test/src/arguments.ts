// Parsers for the values of command-line options.
import { InvalidArgumentError } from 'commander';
import { levels } from './run/matrix.js';
import type { Level } from './subject.js';

export function wholeNumber(text: string, least = 0): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new InvalidArgumentError(`Expected a whole number from ${least} up.`);
}

export function oneOf<T>(choices: readonly T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((candidate) => String(candidate) === text);
    if (choice === undefined) throw new InvalidArgumentError(`Expected one of ${choices.join(', ')}.`);
    return choice;
  };
}

export function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text) => text.split(',').map((item) => parse(item));
}

export function orDefault<T>(parse: (text: string) => T): (text: string) => T | undefined {
  return (text) => (text === 'default' ? undefined : parse(text));
}

export const level: (text: string) => Level = oneOf(levels);

/** `A..B` with both ends included, or one seed. */
export function seedRange(text: string): [number, number] {
  const [, first, last = first] = /^(\d+)(?:\.\.(\d+))?$/.exec(text) ?? [];
  if (first === undefined || Number(last) < Number(first)) throw new InvalidArgumentError('Expected 7 or 1..100.');
  return [Number(first), Number(last)];
}
