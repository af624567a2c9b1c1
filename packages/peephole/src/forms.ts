/** The opcode table's answers that a sweep needs for every instruction, packed into one word for each opcode. */
import { Role } from '@spillway/mir';
import {
  describeForm,
  hasAddress,
  Operation,
  operationOf,
  registerCountOf,
  Shape,
  shapeOf,
  Width,
  widthOf,
} from '@spillway/x64';
import { OPCODE_BOUND } from './rule-table.js';

/** The bits of that word. */
export enum Form {
  /** How many registers its shape names. */
  RegisterCount = 3,
  ReadsMemory = 1 << 2,
  WritesMemory = 1 << 3,
  /** It does more than its operands and flags tell, so it is never dropped and nothing is moved past it. */
  Pinned = 1 << 4,
  ReadsFlags = 1 << 5,
  /** Surely or perhaps. */
  WritesFlags = 1 << 6,
  /** Its variant is a condition. */
  Conditional = 1 << 7,
  /** It reads only the low halves of the registers that it names, or of those of its address. */
  NarrowOperands = 1 << 8,
  NarrowAddress = 1 << 9,
  /** It writes 8 or 16 bits of a register. */
  Partial = 1 << 10,
  /** It leaves zeros in the upper half of its first operand, a register. */
  ClearsUpperHalf = 1 << 11,
  /** Of one instruction, not of its opcode: it copies a register whose upper half is zero. */
  CleanSource = 1 << 12,
  /** It computes its first operand, a register, from no flags and no memory. */
  Computes = 1 << 13,
  /** It is one of the opcodes that copies, spills and reloads become. */
  WholeMove = 1 << 14,
  Known = 1 << 15,
  /** The flags that it surely writes, `FLAG_SHIFT` bits up. */
  AllFlags = 0x8d5 << 16,
}

/** How far up the flags sit in a word that they share. */
export const FLAG_SHIFT = 16;

const forms = new Int32Array(OPCODE_BOUND);

/** What the rules need to know of an opcode, worked out on first use. */
export function formOf(packed: number): Form {
  return forms[packed] || (forms[packed] = readForm(packed));
}

function isPinned(operation: Operation): boolean {
  if (operation === Operation.Generic || operation === Operation.Div || operation === Operation.Idiv) return true;
  return (operation >= Operation.Xchg && operation <= Operation.GetFrame) || operation >= Operation.Fld32;
}

function isWholeMove(operation: Operation, shape: Shape, width: Width): boolean {
  if (operation === Operation.Mov) return width === Width.W64 && shape <= Shape.MR;
  return operation === Operation.Movaps || operation === Operation.Movsd;
}

function readForm(packed: number): Form {
  const operation = operationOf(packed);
  if (operation === Operation.Generic) return Form.Known | Form.Pinned;
  const [shape, width, info] = [shapeOf(packed), widthOf(packed), describeForm(packed)];
  const memoryIsFirst = shape === Shape.M || shape === Shape.MR || shape === Shape.MI;
  const writesFirst = (info.access & Role.Def) !== 0;
  let form = Form.Known | registerCountOf(shape) | (info.flagsWritten << FLAG_SHIFT);
  if (isPinned(operation)) form |= Form.Pinned;
  if (hasAddress(shape) && operation !== Operation.Lea) form |= Form.ReadsMemory;
  if (memoryIsFirst && writesFirst) form |= Form.WritesMemory;
  if (info.flagsRead !== 0) form |= Form.ReadsFlags;
  if ((info.flagsWritten | info.flagsMaybeWritten) !== 0) form |= Form.WritesFlags;
  if (isWholeMove(operation, shape, width)) form |= Form.WholeMove;
  if (info.conditional) form |= Form.Conditional;
  if (width !== Width.W64 || info.sourceWidth !== undefined) form |= Form.NarrowOperands;
  if (width !== Width.W64 && operation === Operation.Lea) form |= Form.NarrowAddress;
  if (width < Width.W32) form |= Form.Partial;
  if (writesFirst && (form & (Form.Pinned | Form.ReadsMemory | Form.ReadsFlags)) === 0) form |= Form.Computes;
  // A bit scan of zero writes nothing at all.
  const mayNotWrite = operation >= Operation.Bsf && operation <= Operation.Tzcnt;
  if (width === Width.W32 && writesFirst && !memoryIsFirst && !mayNotWrite) form |= Form.ClearsUpperHalf;
  return form;
}
