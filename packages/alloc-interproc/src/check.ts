import {
  ENTRY,
  lowestRegister,
  NO_INSTRUCTION,
  printInstruction,
  printRegister,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type RegisterMask,
  type Syntax,
} from '@spillway/mir';

/** A function may return with a register changed that its callers count on. */
export class ConventionError extends Error {
  override readonly name: string = 'ConventionError';
}

/** What `checkPreserved` may be told of the machine. */
export interface CheckOptions {
  readonly syntax?: Syntax;
  /** The registers that an opcode writes whether or not its operands say so. */
  readonly implicitWrites?: (opcode: number) => RegisterMask;
  /** Registers to leave out of the check. */
  readonly ignored?: RegisterMask;
}

/** On entry to a block: the registers that some path has changed, and those that every path has saved. */
interface State {
  changed: RegisterMask;
  saved: RegisterMask;
}

/**
 * Proves that finished code leaves `fn.preserved` as it found it, on every path to a return, or throws a
 * `ConventionError`. An instruction marked `Trait.Frame` saves the registers that it reads and restores those it writes.
 */
export function checkPreserved(fn: MachineFunction, options: CheckOptions = {}): void {
  const promised = fn.preserved & ~(options.ignored ?? 0);
  const writes = (at: Instruction): RegisterMask =>
    at === fn.first(ENTRY)
      ? 0
      : fn.physicalRegisters(at, Role.Def) | fn.clobbers(at) | (options.implicitWrites?.(fn.opcode(at)) ?? 0);
  const states = new Map<Block, State>([[ENTRY, { changed: 0, saved: 0 }]]);
  const pending = new Set(states.keys());
  for (const block of pending) {
    pending.delete(block);
    let { changed, saved } = states.get(block) ?? { changed: 0, saved: 0 };
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      if (fn.has(at, Trait.Frame)) {
        saved |= fn.physicalRegisters(at, Role.Use) & ~changed;
        changed = (changed | writes(at)) & ~(writes(at) & saved);
      } else changed |= writes(at);
      if (fn.has(at, Trait.Return) && (changed & promised) !== 0) throw blame(fn, changed & promised, writes, options);
    }
    for (const successor of fn.successors[block]) {
      const known = states.get(successor);
      const joined = { changed: changed | (known?.changed ?? 0), saved: saved & (known?.saved ?? ~0) };
      if (known?.changed === joined.changed && known.saved === joined.saved) continue;
      states.set(successor, joined);
      pending.add(successor);
    }
  }
}

function blame(
  fn: MachineFunction,
  broken: RegisterMask,
  writes: (at: Instruction) => RegisterMask,
  { syntax }: CheckOptions,
): ConventionError {
  const register = lowestRegister(broken);
  let culprit = 0 as Instruction;
  while (fn.blockOf(culprit) < ENTRY || (writes(culprit) & (1 << register)) === 0) culprit++;
  const name = printRegister(fn, register, syntax);
  return new ConventionError(
    `${fn.name} may return with ${name} changed, which its callers count on: \`${printInstruction(fn, culprit, syntax)}\` writes it`,
  );
}
