import { Anchor, Role, type Instruction, type MachineFunction } from '@spillway/mir';
import { Immediate, Layout } from '../encoding.js';
import { opcodeName } from '../names.js';
import { Width } from '../opcodes.js';
import type { ByteBuffer } from './byte-buffer.js';
import { Rex, Special, type Plan } from './plan.js';

/** No instruction is longer. */
const LONGEST = 15;
const ABSENT = -1;
const LOCK_PREFIX = 0xf0;
const FS_PREFIX = 0x64;
const WORD_PREFIX = 0x66;
/** In the low three bits of a base, these say "a SIB byte follows" and, with no displacement, "no base". */
const SIB = 4;
const NO_BASE = 5;

function fitsByte(value: number): boolean {
  return value === (value << 24) >> 24;
}

function put32(bytes: Uint8Array, at: number, value: number): number {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
  return at + 4;
}

/** Writes the prefixes that come ahead of REX, in NASM's order. */
function putPrefixes(bytes: Uint8Array, start: number, { prefix, width }: Plan, anchor: Anchor): number {
  let at = start;
  if (prefix === LOCK_PREFIX) bytes[at++] = LOCK_PREFIX;
  if (anchor === Anchor.ThreadPointer) bytes[at++] = FS_PREFIX;
  if (width === Width.W16) bytes[at++] = WORD_PREFIX;
  if (prefix !== 0 && prefix !== LOCK_PREFIX) bytes[at++] = prefix;
  return at;
}

function fault(fn: MachineFunction, instruction: Instruction, problem: string): Error {
  return new Error(`cannot encode ${opcodeName(fn.opcode(instruction))} in ${fn.name}: ${problem}`);
}

/** Writes ModRM, SIB and displacement for an address of registers. `field` is ModRM's `reg`, in place. */
// prettier-ignore
function putAddress(
  bytes: Uint8Array, start: number, field: number, base: number, index: number, scale: number, displacement: number,
): number {
  let at = start;
  const scaledIndex = index === ABSENT ? SIB << 3 : ((31 - Math.clz32(scale)) << 6) | ((index & 7) << 3);
  if (base === ABSENT) {
    bytes[at++] = field | SIB;
    bytes[at++] = scaledIndex | NO_BASE;
    return put32(bytes, at, displacement);
  }
  const mode = displacement === 0 && (base & 7) !== NO_BASE ? 0 : fitsByte(displacement) ? 0x40 : 0x80;
  if (index === ABSENT && (base & 7) !== SIB) bytes[at++] = mode | field | (base & 7);
  else {
    bytes[at++] = mode | field | SIB;
    bytes[at++] = scaledIndex | (base & 7);
  }
  if (mode === 0x40) bytes[at++] = displacement;
  return mode === 0x80 ? put32(bytes, at, displacement) : at;
}

/**
 * Appends one instruction, which is not a jump to a block. Returns where it left four bytes for the distance to its
 * anchor, or -1 if it needs none.
 */
export function encode(fn: MachineFunction, instruction: Instruction, plan: Plan, out: ByteBuffer): number {
  const { immediate, registerCount, special, hasAddress } = plan;
  let { rex, opcode, layout } = plan;
  let first = 0;
  let last = 0;
  if (registerCount > 0) {
    first = fn.registerAt(instruction, 0);
    last = registerCount === 1 ? first : fn.registerAt(instruction, 1);
    if (first >> 4 !== plan.firstBank || last >> 4 !== plan.lastBank) {
      throw fault(fn, instruction, 'an operand is not a physical register of its bank');
    }
    if ((plan.firstIsByte && first >= 4) || (plan.lastIsByte && last >= 4)) rex |= Rex.Present;
  }
  if (plan.conditional) opcode += fn.variant(instruction);

  let value = 0;
  let valueBytes = 0;
  if (immediate !== Immediate.None) {
    const { width } = plan;
    value = fn.immediate(instruction);
    if (width === Width.W16) value = (value << 16) >> 16;
    valueBytes = immediate === Immediate.Byte ? 1 : width === Width.W16 ? 2 : 4;
    if (special === Special.WideConstant) {
      const high = fn.immediateHigh(instruction);
      if (high === 0) rex = 0;
      else if (high === -1 && value < 0) {
        opcode = 0xc7;
        layout = Layout.Digit;
      } else valueBytes = 8;
    } else if (width === Width.W64 && valueBytes === 4 && fn.immediateHigh(instruction) !== value >> 31) {
      throw fault(fn, instruction, 'its immediate does not fit in 32 bits');
    } else if (immediate === Immediate.Shortest && fitsByte(value)) {
      opcode |= 2;
      valueBytes = 1;
    } else if (special === Special.Accumulator && first === 0) {
      opcode = (opcode >= 0xf6 ? 0xa8 : (plan.digit << 3) | 4) | (opcode & 1);
      layout = Layout.Bare;
    } else if (special === Special.Shift && (value & 0xff) === 1) {
      opcode += 0x10;
      valueBytes = 0;
    }
  } else if (special === Special.Exchange && (first === 0 || last === 0)) {
    // `xchg eax, eax` clears the upper half, which its one-byte encoding, `nop`, would not.
    if (first !== last || plan.width !== Width.W32) {
      first |= last;
      opcode = 0x90;
      layout = Layout.InOpcode;
    }
  }

  // `field` is for ModRM's `reg`, and `base` for its `r/m` or the opcode.
  let field = first;
  let base = last;
  if (layout !== Layout.RegisterFirst) {
    field = layout === Layout.RegisterSecond ? last : plan.digit;
    base = first;
  }
  let index = ABSENT;
  let scale = 1;
  let anchor = Anchor.None;
  if (hasAddress) {
    base = ABSENT;
    anchor = fn.anchor(instruction);
    const end = fn.endOperand(instruction);
    for (let operand = fn.operandAt(instruction, registerCount); operand < end; operand++) {
      const role = fn.role(operand);
      if (role & Role.Base) base = fn.register(operand);
      else if (role & Role.Index) index = fn.register(operand);
    }
    if (base > 15 || index > 15) throw fault(fn, instruction, 'its address is not of general registers');
    if (index !== ABSENT) {
      scale = fn.scale(instruction);
      if (scale === 1 && (base === ABSENT || index === SIB)) {
        const other = base;
        base = index;
        index = other;
      } else if (scale === 2 && base === ABSENT) {
        // With no base, an address takes a displacement of four bytes.
        base = index;
        scale = 1;
      }
      if (index === SIB) throw fault(fn, instruction, 'rsp cannot be an index');
      if (index >= 8) rex |= Rex.Present | Rex.X;
    }
  }
  if (field & 8) rex |= Rex.Present | Rex.R;
  if (base & 8 && base !== ABSENT) rex |= Rex.Present | Rex.B;

  let at = out.length;
  if (at + LONGEST > out.bytes.length) out.reserve(LONGEST);
  const { bytes } = out;
  let hole = ABSENT;
  if (plan.isPrefixed || anchor === Anchor.ThreadPointer) at = putPrefixes(bytes, at, plan, anchor);
  if (rex) bytes[at++] = rex;
  if (opcode > 0xff) {
    if (opcode > 0xffff) bytes[at++] = opcode >> 16;
    bytes[at++] = opcode >> 8;
  }
  bytes[at++] = layout === Layout.InOpcode ? opcode + (base & 7) : opcode;

  if (special === Special.Call) hole = at;
  else if (!hasAddress) {
    if (layout !== Layout.Bare && layout !== Layout.InOpcode) bytes[at++] = 0xc0 | ((field & 7) << 3) | (base & 7);
  } else if (anchor === Anchor.None || anchor === Anchor.ThreadPointer) {
    at = putAddress(bytes, at, (field & 7) << 3, base, index, scale, fn.displacement(instruction));
  } else {
    if (anchor < Anchor.Symbol) throw fault(fn, instruction, 'the frame has not been laid out');
    if (base !== ABSENT || index !== ABSENT) throw fault(fn, instruction, 'an address from rip can have no register');
    bytes[at++] = ((field & 7) << 3) | NO_BASE;
    hole = at;
  }
  if (hole !== ABSENT) at += 4;

  if (valueBytes >= 4) {
    at = put32(bytes, at, value);
    if (valueBytes === 8) at = put32(bytes, at, fn.immediateHigh(instruction));
  } else if (valueBytes) {
    bytes[at++] = value;
    if (valueBytes === 2) bytes[at++] = value >> 8;
  }
  out.length = at;
  return hole;
}
