import { Anchor, Role, type Instruction, type MachineFunction } from '@spillway/mir';
import {
  Bank,
  Condition,
  describeForm,
  hasAddress,
  hasImmediate,
  Immediate,
  Layout,
  memoryBytes,
  Operation,
  operationOf,
  RCX,
  registerCountOf,
  registerNames,
  Shape,
  shapeOf,
  Width,
  widthOf,
  type OperationInfo,
} from '@spillway/x64';
import { plus } from './linkage.js';

/** What an instruction may point at, spelt by whoever knows the function and the module. */
export interface Targets {
  /** A jump's block or a call's symbol. */
  destination(instruction: Instruction): string;
  /** What goes in brackets for an address from `rip`. */
  anchored(instruction: Instruction): string;
  /** Whether a `lea` has to become a load of the address, from the cell that `anchored` then gives. */
  loadsAddress(instruction: Instruction): boolean;
}

export const INDENT = ' '.repeat(8);
const SIZES: Readonly<Record<number, string>> = { 1: 'byte ', 2: 'word ', 4: 'dword ', 8: 'qword ', 10: 'tword ' };
/** The first eight registers below 64 bits, by `Width`; the others take a suffix. */
const LOW_NAMES = [
  ['al', 'cl', 'dl', 'bl', 'spl', 'bpl', 'sil', 'dil'],
  ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di'],
  ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'],
];
/** From here up a constant is more likely a pattern of bits than a quantity. */
const HEXADECIMAL_FROM = 0x10000;

/** A mnemonic or a directive, with its operands in a column. */
export function statement(mnemonic: string, operands: string): string {
  return operands === '' ? mnemonic : `${mnemonic.padEnd(7)} ${operands}`;
}

function registerName(register: number, width: Width): string {
  if (register >= 16 || width === Width.W64) return registerNames[register];
  return register < 8 ? LOW_NAMES[width][register] : registerNames[register] + 'bwd'[width];
}

function numeral(value: number | bigint): string {
  if (value > -HEXADECIMAL_FROM && value < HEXADECIMAL_FROM) return `${value}`;
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

function immediateText(fn: MachineFunction, instruction: Instruction, info: OperationInfo): string {
  const packed = fn.opcode(instruction);
  const low = fn.immediate(instruction);
  if (info.encodings[shapeOf(packed)]?.immediate === Immediate.Byte) return `${low & 0xff}`;
  const width = info.alwaysQuad ? Width.W64 : widthOf(packed);
  if (width === Width.W64) return numeral((BigInt(fn.immediateHigh(instruction)) << 32n) | BigInt(low >>> 0));
  const unused = 32 - (8 << width);
  const value = (low << unused) >> unused;
  return numeral(value <= -HEXADECIMAL_FROM ? value >>> 0 : value);
}

function addressText(fn: MachineFunction, instruction: Instruction, targets: Targets): string {
  const anchor = fn.anchor(instruction);
  if (anchor !== Anchor.None && anchor !== Anchor.ThreadPointer) return targets.anchored(instruction);
  const terms: string[] = [];
  for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
    const name = registerNames[fn.register(operand)];
    const scale = fn.scale(instruction);
    if ((fn.role(operand) & Role.Base) !== 0) terms.unshift(name);
    else if ((fn.role(operand) & Role.Index) !== 0) terms.push(scale === 1 ? name : `${name}*${scale}`);
  }
  const segment = anchor === Anchor.ThreadPointer ? 'fs:' : '';
  const displacement = fn.displacement(instruction);
  return terms.length === 0 ? `abs ${segment}${displacement}` : segment + terms.join('+') + plus(displacement);
}

/** A size is written where no register gives it: vector instructions need none. */
function sizeText(packed: number, info: OperationInfo): string {
  const operation = operationOf(packed);
  if (operation >= Operation.Prefetchnta && operation <= Operation.Prefetcht0) return '';
  if (operation === Operation.Fnstcw || operation === Operation.Fldcw) return '';
  const converts = operation === Operation.Cvtsi2ss || operation === Operation.Cvtsi2sd;
  const alone = registerCountOf(shapeOf(packed)) === 0;
  return alone || converts || info.sourceWidth !== undefined ? SIZES[info.alwaysQuad ? 8 : memoryBytes(packed)] : '';
}

/** One instruction in NASM's syntax, with no margin and no comment. */
export function instructionText(fn: MachineFunction, instruction: Instruction, targets: Targets): string {
  const packed = fn.opcode(instruction);
  const shape = shapeOf(packed);
  const info = describeForm(packed);
  let mnemonic = info.conditional ? info.mnemonic + Condition[fn.variant(instruction)].toLowerCase() : info.mnemonic;
  if (shape === Shape.Label || shape === Shape.Symbol) return statement(mnemonic, targets.destination(instruction));
  if (shape === Shape.None) return statement(mnemonic.split(' ')[0], mnemonic.split(' ').at(1) ?? '');
  if (operationOf(packed) === Operation.Lea && targets.loadsAddress(instruction)) mnemonic = 'mov';

  const width = info.widths.length === 1 ? info.widths[0] : widthOf(packed);
  const operands: string[] = [];
  for (let index = 0; index < registerCountOf(shape); index++) {
    const isSource = index === 1 && info.banks[1] === Bank.General;
    operands.push(registerName(fn.registerAt(instruction, index), isSource ? (info.sourceWidth ?? width) : width));
  }
  if (shape === Shape.R && info.encodings[shape]?.layout === Layout.RegisterFirst) operands.push(operands[0]);
  if (hasAddress(shape)) {
    const memory = `${sizeText(packed, info)}[${addressText(fn, instruction, targets)}]`;
    if (shape === Shape.MR) operands.unshift(memory);
    else operands.push(memory);
  }
  if (hasImmediate(shape)) operands.push(immediateText(fn, instruction, info));
  else if (info.reads === 1 << RCX) operands.push('cl');
  return statement(mnemonic, operands.join(', '));
}
