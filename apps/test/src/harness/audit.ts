import { registersOf, Role, type RegisterMask } from '@spillway/mir';
import {
  describeForm,
  Flags,
  opcodeName,
  Operation,
  operationOf,
  registerCountOf,
  registerNames,
  RSP,
  Shape,
  shapeOf,
  systemV,
  type OperationInfo,
} from '@spillway/x64';
import type { Recording, Site } from './record.js';
import type { Snapshot } from './trace.js';

/** The opcode table, or a copy with a fault planted in it. */
export type Table = (opcode: number) => OperationInfo;

/** A call that has not returned yet. */
interface Activation {
  readonly site: Site;
  readonly before: Snapshot;
  readonly preserved: RegisterMask;
}

function changedRegisters(before: Snapshot, after: Snapshot): RegisterMask {
  return before.registers.reduce(
    (mask, value, index) => (value === after.registers[index] ? mask : mask | (1 << index)),
    0,
  );
}

function listRegisters(mask: RegisterMask): string {
  return registersOf(mask)
    .map((register) => registerNames[register])
    .join(', ');
}

function listFlags(flags: Flags): string {
  return [Flags.Carry, Flags.Parity, Flags.Adjust, Flags.Zero, Flags.Sign, Flags.Overflow]
    .filter((flag) => (flags & flag) !== 0)
    .map((flag) => Flags[flag].toLowerCase())
    .join(', ');
}

function where({ fn, instruction, offset }: Site): string {
  return `${opcodeName(fn.opcode(instruction))} at ${fn.name}+${offset}`;
}

/** By the table alone: the roles that an instruction gives its own operands are not trusted. */
function declaredWrites({ fn, instruction }: Site, info: OperationInfo): RegisterMask {
  const shape = shapeOf(fn.opcode(instruction));
  const count = registerCountOf(shape);
  let mask = info.writes;
  if (count > 0 && shape !== Shape.MR && (info.access & Role.Def) !== 0) mask |= 1 << fn.registerAt(instruction, 0);
  if (info.writesSecond) mask |= 1 << fn.registerAt(instruction, count - 1);
  return mask;
}

function stepFaults(site: Site, before: Snapshot, after: Snapshot, table: Table): string[] {
  const info = table(site.fn.opcode(site.instruction));
  const registers = changedRegisters(before, after) & ~declaredWrites(site, info);
  const flags = (before.flagsGiven ^ after.flagsLeft) & Flags.All & ~(info.flagsWritten | info.flagsMaybeWritten);
  return [
    ...(registers === 0
      ? []
      : [`${where(site)} changed ${listRegisters(registers)}, which the table does not declare`]),
    ...(flags === 0 ? [] : [`${where(site)} changed the flags ${listFlags(flags)}, which the table does not declare`]),
  ];
}

/**
 * Every way in which a run departs from what the compiler believes: an instruction that changes what the table does not
 * declare, a call that changes what its callee preserves, or an instruction from which gdb cannot find the caller.
 */
export function audit({ sites, snapshots }: Recording, table: Table = describeForm): string[] {
  const faults = new Set<string>();
  const calls: Activation[] = [];
  for (let step = 0; step + 1 < snapshots.length; step++) {
    const [before, after] = [snapshots[step], snapshots[step + 1]];
    const site = sites.get(before.address);
    if (site !== undefined) {
      for (const fault of stepFaults(site, before, after, table)) faults.add(fault);
      const caller = calls.at(-1);
      if (before.caller !== (caller === undefined ? snapshots[0].caller : caller.before.address + caller.site.size)) {
        faults.add(`the unwind tables lose the caller of ${where(site)}`);
      }
      if (operationOf(site.fn.opcode(site.instruction)) === Operation.Call) {
        calls.push({ site, before, preserved: sites.get(after.address)?.fn.preserved ?? systemV.calleeSaved });
      }
    }
    const call = calls.at(-1);
    if (call === undefined || after.address !== call.before.address + call.site.size) continue;
    if (site !== undefined && operationOf(site.fn.opcode(site.instruction)) !== Operation.Ret) continue;
    calls.pop();
    const broken = changedRegisters(call.before, after) & (call.preserved | (1 << RSP));
    if (broken !== 0) faults.add(`${where(call.site)} changed ${listRegisters(broken)}, which its callee preserves`);
  }
  return [...faults];
}

/** The opcodes that ran. */
export function formsReached({ sites, snapshots }: Recording): Set<number> {
  return new Set(
    snapshots.slice(0, -1).flatMap(({ address }) => {
      const site = sites.get(address);
      return site === undefined ? [] : [site.fn.opcode(site.instruction)];
    }),
  );
}
