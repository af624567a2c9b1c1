import type { Role } from '@spillway/mir';
import { parseEncodings, type Encoding } from './encoding.js';
import { Flags } from './flags.js';
import { opcode, Operation, operationOf, Shape, shapeOf, Width, widthOf } from './opcodes.js';
import { Bank, RDX } from './registers.js';
import { rows, type Details } from './table.js';

/** A row of the opcode table. */
export interface OperationInfo extends Details {
  readonly mnemonic: string;
  /** What it does with its first explicit operand, register or memory. It only reads the rest, but see `writesSecond`. */
  readonly access: Role;
  /** Empty if it has no general register or integer in memory among its operands. */
  readonly widths: readonly Width[];
  /** By `Shape`. */
  readonly encodings: readonly (Encoding | undefined)[];
}

/** Every operation is below this. */
export const OPERATION_COUNT = Operation.Fpop + 1;

const GENERAL_BANKS = [Bank.General, Bank.General] as const;
const operations = new Array<OperationInfo | undefined>(OPERATION_COUNT).fill(undefined);
const forms = new Map<number, OperationInfo>();

function readRow(operation: Operation): OperationInfo {
  const [mnemonic, access, widths, encodings, details = {}] = rows[operation];
  return {
    mnemonic,
    access,
    widths,
    encodings: parseEncodings(encodings),
    commutative: details.commutative ?? false,
    writesSecond: details.writesSecond ?? false,
    conditional: details.conditional ?? false,
    alwaysQuad: details.alwaysQuad ?? false,
    flagsRead: details.flagsRead ?? Flags.None,
    flagsWritten: details.flagsWritten ?? Flags.None,
    flagsMaybeWritten: details.flagsMaybeWritten ?? Flags.None,
    reads: details.reads ?? 0,
    writes: details.writes ?? 0,
    banks: details.banks ?? GENERAL_BANKS,
    sourceWidth: details.sourceWidth,
    memoryBytes: details.memoryBytes,
  };
}

/** What holds of an operation in all its forms. */
export function describe(operation: Operation): OperationInfo {
  return (operations[operation] ??= readRow(operation));
}

function narrow(packed: number): OperationInfo {
  const info = describe(operationOf(packed));
  const width = widthOf(packed);
  if (info.mnemonic.includes('/')) {
    const named = { ...info, mnemonic: info.mnemonic.split('/')[info.widths.indexOf(width)] };
    const encodings = parseEncodings((width === Width.W64 && rows[operationOf(packed)][4]?.quad) || '');
    return encodings[shapeOf(packed)] === undefined ? named : { ...named, encodings, alwaysQuad: true };
  }
  if (info.flagsMaybeWritten !== Flags.None && hasImmediate(shapeOf(packed))) {
    return { ...info, flagsWritten: info.flagsMaybeWritten, flagsMaybeWritten: Flags.None, reads: 0 };
  }
  if (width === Width.W8 && (info.writes & (1 << RDX)) !== 0) {
    return { ...info, reads: info.reads & ~(1 << RDX), writes: info.writes & ~(1 << RDX) };
  }
  return info;
}

/**
 * Like `describe`, but exact for one opcode: it has one mnemonic, a shift by an immediate (which must not be zero)
 * surely writes its flags and reads no `cl`, and a byte's `mul` or `div` leaves `rdx` alone.
 */
export function describeForm(packed: number): OperationInfo {
  let info = forms.get(packed);
  if (info === undefined) forms.set(packed, (info = narrow(packed)));
  return info;
}

/** Whether a shape has a memory operand. */
export function hasAddress(shape: Shape): boolean {
  const shapes = (1 << Shape.M) | (1 << Shape.RM) | (1 << Shape.MR) | (1 << Shape.MI) | (1 << Shape.RMI);
  return ((shapes >> shape) & 1) !== 0;
}

/** Whether a shape has an immediate operand. */
export function hasImmediate(shape: Shape): boolean {
  return shape === Shape.I || (shape >= Shape.RI && shape <= Shape.RMI);
}

const REGISTER_COUNTS = [0, 1, 0, 0, 2, 1, 1, 1, 0, 2, 1, 0, 0];

/** How many registers a shape names, not counting those of its address. */
export function registerCountOf(shape: Shape): number {
  return REGISTER_COUNTS[shape];
}

/** Whether an opcode's width says anything. If not, it is `W32`. */
export function isSized(packed: number): boolean {
  return shapeOf(packed) < Shape.Label && describe(operationOf(packed)).widths.length > 0;
}

/** Whether an opcode is an instruction that the machine has. */
function isForm(packed: number): boolean {
  if (packed < 0 || operationOf(packed) >= OPERATION_COUNT) return false;
  const { encodings, widths } = describe(operationOf(packed));
  if (encodings[shapeOf(packed)] === undefined) return false;
  return isSized(packed) ? widths.includes(widthOf(packed)) : widthOf(packed) === Width.W32;
}

/** Every opcode that is an instruction of the machine. */
export function allForms(): number[] {
  return Array.from({ length: OPERATION_COUNT << 6 }, (_, packed) => packed).filter(isForm);
}

/** The bytes that a form's memory operand touches; 0 for `lea`, or if it has none. */
export function memoryBytes(packed: number): number {
  if (!hasAddress(shapeOf(packed))) return 0;
  const info = describe(operationOf(packed));
  return info.memoryBytes ?? 1 << (info.sourceWidth ?? widthOf(packed));
}

function shapeWithMemory(shape: Shape, operandIndex: number): Shape {
  if (operandIndex === 0) {
    if (shape === Shape.R) return Shape.M;
    if (shape === Shape.RR) return Shape.MR;
    if (shape === Shape.RI) return Shape.MI;
  } else if (operandIndex === 1) {
    if (shape === Shape.RR) return Shape.RM;
    if (shape === Shape.RRI) return Shape.RMI;
  }
  return Shape.None;
}

/**
 * The form that has memory for one of an opcode's explicit registers, or -1. The caller sees to it that the memory has
 * `memoryBytes` bytes, aligned if they are 16, and that the immediate of a 64-bit `Mov` fits in 32 signed bits.
 */
export function memoryFormOf(packed: number, operandIndex: number): number {
  const operation = operationOf(packed);
  const shape = shapeWithMemory(shapeOf(packed), operandIndex);
  // An exchange with memory locks the bus.
  if (shape === Shape.None || operation === Operation.Xchg) return -1;
  return describe(operation).encodings[shape] === undefined ? -1 : opcode(operation, shape, widthOf(packed));
}
