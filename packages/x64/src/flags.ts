import type { Condition } from './opcodes.js';

/** The arithmetic flags, as their bits of `rflags`. */
export enum Flags {
  None = 0,
  Carry = 0x1,
  Parity = 0x4,
  Adjust = 0x10,
  Zero = 0x40,
  Sign = 0x80,
  Overflow = 0x800,
  All = Carry | Parity | Adjust | Zero | Sign | Overflow,
}

// One entry for each condition and its negation.
const flagsOfConditions: readonly Flags[] = [
  Flags.Overflow,
  Flags.Carry,
  Flags.Zero,
  Flags.Carry | Flags.Zero,
  Flags.Sign,
  Flags.Parity,
  Flags.Sign | Flags.Overflow,
  Flags.Zero | Flags.Sign | Flags.Overflow,
  Flags.Zero | Flags.Parity,
];

/** The flags that decide a condition. */
export function flagsReadBy(condition: Condition): Flags {
  return flagsOfConditions[condition >> 1];
}
