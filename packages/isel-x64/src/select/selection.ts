import {
  ENTRY,
  errorAt,
  Flag,
  NO_BLOCK,
  NO_VALUE,
  Op,
  TypeKind,
  type Block as IrBlock,
  type CompileError,
  type GlobalSymbol,
  type IrFunction,
  type Type,
  type Value,
} from '@spillway/ir';
import { Anchor, NO_INSTRUCTION, type Block, type MachineFunction, type Register } from '@spillway/mir';
import type { Convention } from '@spillway/x64';
import type { ModuleSymbols } from '../symbols.js';
import { addressOf } from './address.js';
import type { ArgumentPlaces } from './argument-places.js';
import { materialize } from './constants.js';
import { Address, Emitter, isGeneral, type Argument } from './emitter.js';
import { isClean } from './extension.js';
import type { Survey } from './survey.js';

/** So many conversions in a row are quicker to follow than to look up. */
const SHORT_CHAIN = 8;

/** Whether every value of this op has a register of its own: none is remade, a free conversion, or a member. */
function isOrdinary(op: Op): boolean {
  return op > Op.Aggregate && (op < Op.Freeze || op > Op.Bitcast) && op !== Op.Alloca && op !== Op.ExtractValue;
}

/** A constant that is made ahead of a loop, once the block there has been selected. */
export interface HoistedConstant {
  readonly value: Value;
  readonly register: Register;
  readonly block: IrBlock;
}

/**
 * The state of selecting one function. Selection runs backwards, users before definitions. A rule asks for the
 * registers that it needs with `use`, and a pure instruction that nobody has asked for is never emitted: that is all
 * it takes to fold one instruction into another.
 *
 * Nothing is emitted between setting the flags and reading them, so a rule gets its registers before it compares.
 */
export class Selection extends Emitter {
  /** The instruction being selected, and its block. */
  current: Value = NO_VALUE;
  irBlock: IrBlock = ENTRY;
  /** The machine block at which each IR block starts, and the IR block that each machine block is a part of. */
  readonly heads: Block[] = [];
  readonly origins: IrBlock[] = [];
  readonly hoisted: Map<number, HoistedConstant> = new Map();
  /** A later instruction, such as a remainder, that an earlier one gives for nothing. */
  readonly twins: Map<Value, Value> = new Map();
  /** The slot that holds a variadic function's argument registers. */
  registerSaveArea: number = -1;
  /** The slot that keeps the pointer to the function's result, where `longjmp` could otherwise lose it. */
  hiddenResultSlot: number = -1;
  /** The frame already has room for the arguments of every call. */
  outgoingIsFinal: boolean = false;
  private readonly hasNames: boolean;
  private transferSlot = -1;
  private readonly chainEnds = new Map<Value, Value>();

  constructor(
    readonly ir: IrFunction,
    mir: MachineFunction,
    readonly survey: Survey,
    readonly symbols: ModuleSymbols,
    readonly conventionOf: (callee: GlobalSymbol | undefined) => Convention,
    /** Where the function's own parameters arrive. */
    readonly incoming: ArgumentPlaces,
  ) {
    super(mir);
    this.hasNames = ir.valueNames.size > 0;
  }

  /** A register that holds `value`. Above a narrow integer's width it holds anything, unless `isClean`. */
  use(value: Value): Register {
    const { ir } = this;
    if (isOrdinary(ir.op(value))) return this.result(value);
    const source = this.resolve(value);
    if (this.isRemade(source)) return this.constant(source);
    if (ir.op(source) === Op.ExtractValue && ir.op(ir.operand(source, 0)) > Op.Phi) {
      return this.member(ir.operand(source, 0), ir.immediate(source));
    }
    return this.result(source);
  }

  /** `value` as the last source of an instruction: its address, if it is a load that can happen here instead. */
  source(value: Value): Argument {
    return this.canFoldLoad(value) && this.isWhole(value)
      ? addressOf(this, this.ir.operand(value, 0))
      : this.use(value);
  }

  /** The register that an instruction defines. Asking for it is what makes the instruction be emitted. */
  result(value: Value): Register {
    const { ir, survey } = this;
    const home = survey.home(value);
    if (home !== 0) return home as Register;
    const type = ir.type(value);
    const register = type.kind === TypeKind.Struct ? this.temporaries(type.fields) : this.temporary(type);
    survey.setHome(value, register);
    const name = this.hasNames ? ir.valueNames.get(value) : undefined;
    if (name !== undefined) this.mir.registerNames.set(register, name);
    return register;
  }

  /** Makes a register for each type, in a row, and gives the first. */
  private temporaries(types: readonly Type[]): Register {
    const first = this.temporary(types[0]);
    for (let index = 1; index < types.length; index++) this.temporary(types[index]);
    return first;
  }

  /** The register of one of the results of an instruction that has several. */
  member(value: Value, index: number): Register {
    return (this.result(value) + index) as Register;
  }

  isWanted(value: Value): boolean {
    return this.survey.home(value) !== 0;
  }

  /** Whether a value is made afresh where it is needed, and not kept in a register from its definition. */
  isRemade(value: Value): boolean {
    const op = this.ir.op(value);
    return op <= Op.Aggregate || (op === Op.Alloca && this.ir.isStaticAlloca(value));
  }

  /** Looks through the conversions that need no instruction. */
  resolve(value: Value): Value {
    let at = value;
    for (let steps = 0; this.isFreeConversion(at); steps++, at = this.ir.operand(at, 0)) {
      if (steps === SHORT_CHAIN) return this.resolveLongChain(at);
    }
    return at;
  }

  /** Whether `value` is an `op` in this block that nothing else uses, so that folding it in saves its instruction. */
  canAbsorb(value: Value, op: Op): boolean {
    return this.ir.op(value) === op && this.survey.uses(value) === 1 && this.ir.blockOf(value) === this.irBlock;
  }

  /** Whether `value` is a load that nothing else uses, and that would read the same here. */
  canFoldLoad(value: Value): boolean {
    const { ir, survey } = this;
    return (
      ir.op(value) === Op.Load &&
      survey.uses(value) === 1 &&
      survey.epoch(value) === survey.epoch(this.current) &&
      !ir.has(value, Flag.Volatile | Flag.Atomic)
    );
  }

  /** A new block, within the current IR block. */
  addBlock(frequency: number): Block {
    this.origins.push(this.irBlock);
    return this.mir.addBlock(frequency);
  }

  /** Moves all that follows this point to a new block, which it gives back. The current block is left open. */
  splitBlock(): Block {
    const { mir, block } = this;
    const rest = this.addBlock(mir.frequencies[block]);
    for (let instruction = this.before; instruction !== NO_INSTRUCTION;) {
      const next = mir.next(instruction);
      mir.remove(instruction);
      mir.insert(instruction, rest);
      instruction = next;
    }
    mir.successors[rest] = mir.successors[block].splice(0);
    mir.probabilities[rest] = mir.probabilities[block].splice(0);
    for (const successor of mir.successors[rest]) {
      mir.predecessors[successor][mir.predecessors[successor].lastIndexOf(block)] = rest;
    }
    const table = mir.jumpTables.at(-1);
    if (table?.block === block) table.block = rest;
    this.before = NO_INSTRUCTION;
    return rest;
  }

  /** Sixteen bytes of the frame through which a value passes to or from the x87, within one rule. */
  x87Slot(): Address {
    if (this.transferSlot < 0) this.transferSlot = this.mir.frame.addSlot(16, 16);
    return new Address(Anchor.Slot, this.transferSlot);
  }

  /** An error that refuses the current instruction, ready to throw. */
  refuse(message: string): CompileError {
    return errorAt(this.ir.module.locations, this.ir.location(this.current), message);
  }

  private isFreeConversion(value: Value): boolean {
    const { ir } = this;
    const op = ir.op(value);
    if (op < Op.Freeze || op > Op.Bitcast) return false;
    if (op === Op.Freeze || op === Op.PtrToInt || op === Op.IntToPtr) return true;
    const from = ir.operand(value, 0);
    if (op === Op.Bitcast) return isGeneral(ir.type(value)) === isGeneral(ir.type(from));
    return isGeneral(ir.type(value)) && (op === Op.Trunc || (op === Op.ZExt && isClean(this, from)));
  }

  /** Remembers where each link leads, so that a chain whose every link is used takes linear time. */
  private resolveLongChain(start: Value): Value {
    const links: Value[] = [];
    let at = start;
    for (; !this.chainEnds.has(at) && this.isFreeConversion(at); at = this.ir.operand(at, 0)) links.push(at);
    const end = this.chainEnds.get(at) ?? at;
    for (const link of links) this.chainEnds.set(link, end);
    return end;
  }

  /** Whether an instruction of the working width would read just the bytes of this load, and not fault on them. */
  private isWhole(load: Value): boolean {
    const { bits } = this.ir.type(load);
    return bits === 32 || bits === 64 || (bits === 128 && this.ir.alignment(load) >= 16);
  }

  private constant(value: Value): Register {
    const { ir } = this;
    const block = this.survey.hoistingTarget(this.irBlock);
    if (block === NO_BLOCK) return materialize(this, value, this.temporary(ir.type(value)));
    const key = value * ir.blockCount + block;
    let entry = this.hoisted.get(key);
    if (entry === undefined)
      this.hoisted.set(key, (entry = { value, register: this.temporary(ir.type(value)), block }));
    return entry.register;
  }
}
