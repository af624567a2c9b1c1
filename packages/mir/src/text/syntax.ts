import { Anchor, Generic, Role, Trait } from '../instructions.js';
import { FIRST_VIRTUAL, type Register } from '../registers.js';

/** The version of the text form that is written. Every earlier one is still read. */
export const FORMAT_VERSION = 1;

/** A machine's own names. Whatever is left out gets a neutral form. */
export interface Syntax {
  /** By physical register. Without them, registers are `r0` to `r31`. */
  readonly registerNames?: readonly string[];
  /** Without these two, any name is an opcode, and is printed as it was written. An unknown name gives -1 or nothing. */
  readonly opcodeName?: (opcode: number) => string | undefined;
  readonly opcodeNamed?: (name: string) => number | undefined;
  /** Adds a comment to each instruction that refers to a symbol. */
  readonly symbolName?: (symbol: number) => string | undefined;
}

/** By `Generic`. */
const GENERIC_NAMES = ['copy', 'phi', 'entry', 'undefined', 'jump'];

/** By `Anchor`. */
export const ANCHOR_NAMES = ['none', 'slot', 'incoming', 'outgoing', 'symbol', 'cell', 'threadcell', 'thread', 'table'];

/** Whether an anchor is one of many. */
export function isNumbered(anchor: Anchor): boolean {
  return anchor === Anchor.Slot || anchor === Anchor.JumpTable || refersToSymbol(anchor);
}

/** Whether an anchor's number is that of a symbol. */
export function refersToSymbol(anchor: Anchor): boolean {
  return anchor === Anchor.Symbol || anchor === Anchor.SymbolCell || anchor === Anchor.ThreadOffsetCell;
}

/** Words for sets of bits. Where two overlap, the larger comes first. */
export type BitWords = readonly (readonly [word: string, bits: number])[];

/** The words ahead of an operand. One with none is a use. */
export const ROLE_WORDS: BitWords = [
  ['early', Role.EarlyClobber],
  ['inout', Role.Use | Role.Def],
  ['out', Role.Def],
  ['tied', Role.Tied],
  ['base', Role.Base],
  ['index', Role.Index],
];

/** The words in an instruction's braces. */
export const TRAIT_WORDS: BitWords = [
  ['call', Trait.Call],
  ['return', Trait.Return | Trait.Terminator],
  ['leaves', Trait.Return],
  ['terminator', Trait.Terminator],
  ['remat', Trait.Rematerializable],
  ['commutative', Trait.Commutative],
  ['volatile', Trait.Volatile],
  ['spill', Trait.Spill],
  ['reload', Trait.Reload],
  ['frame', Trait.Frame],
];

/** Interned names take opcodes from the top down, far from those of any real machine. */
const LAST_OPCODE = 0xffff;
const MAX_INTERNED = 0x4000;
const internedNames: string[] = [];
const internedOpcodes = new Map<string, number>();

/** The word for an opcode. */
export function nameOfOpcode(opcode: number, syntax: Syntax): string {
  if (opcode < Generic.FirstOfTarget) return GENERIC_NAMES[opcode] ?? `op${opcode}`;
  return syntax.opcodeName?.(opcode) ?? internedNames[LAST_OPCODE - opcode] ?? `op${opcode}`;
}

/** The opcode that a word stands for, if any. With no table of opcodes, a new word gets a new one. */
export function opcodeNamed(name: string, syntax: Syntax = {}): number | undefined {
  if (GENERIC_NAMES.includes(name)) return GENERIC_NAMES.indexOf(name);
  if (/^op\d+$/.test(name)) return Number(name.slice(2)) <= LAST_OPCODE ? Number(name.slice(2)) : undefined;
  if (syntax.opcodeNamed !== undefined) {
    const opcode = syntax.opcodeNamed(name);
    return opcode === -1 ? undefined : opcode;
  }
  if (!internedOpcodes.has(name) && internedNames.length < MAX_INTERNED) {
    internedOpcodes.set(name, LAST_OPCODE - (internedNames.push(name) - 1));
  }
  return internedOpcodes.get(name);
}

/** The word for a physical register. */
export function nameOfPhysical(register: number, syntax: Syntax): string {
  return syntax.registerNames?.[register] ?? `r${register}`;
}

/** The physical register that a word stands for, if any. */
export function physicalNamed(name: string, syntax: Syntax): Register | undefined {
  let register = syntax.registerNames?.indexOf(name) ?? -1;
  if (register === -1 && /^r\d+$/.test(name)) register = Number(name.slice(1));
  const isValid = register >= 0 && register < FIRST_VIRTUAL && nameOfPhysical(register, syntax) === name;
  return isValid ? (register as Register) : undefined;
}

/** A name as the text spells it: bare if it is one word, otherwise quoted. */
export function spell(name: string): string {
  return /^[\w.$]+$/.test(name) ? name : JSON.stringify(name);
}

/** By `SymbolKind`. */
export const KIND_NAMES = ['code', 'data', 'constant', 'threadlocal'];

/** By `Binding`. */
export const BINDING_NAMES = ['private', 'local', 'global', 'weak', 'common'];
