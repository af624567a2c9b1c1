/** Machine IR for a reader: addresses, conditions and symbols are spelt out, and what only a pass needs is left out. */
import { LoopForest } from '@spillway/cfg';
import type { Snapshot } from '@spillway/compiler';
import {
  Anchor,
  Generic,
  isVirtual,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Operand,
  type Place,
  type Register,
} from '@spillway/mir';
import { Condition, describeForm, hasAddress, hasImmediate, opcodeName, Shape, shapeOf } from '@spillway/x64';
import type { Line } from '../model.js';
import { quoteName } from '../spelling.js';
import type { Accesses } from './holdings.js';
import { instructionsOf, operandsOf, valueName } from './machine-code.js';
import { operandPlace, placeName } from './places.js';

/** Lists a machine function as the page shows it, before allocation or after. */
export class MachineLister {
  /** `accesses` is given once registers have been allocated. */
  constructor(
    private readonly snapshot: Snapshot,
    readonly fn: MachineFunction,
    private readonly accesses?: ReadonlyMap<Instruction, Accesses>,
  ) {}

  list(): Line[] {
    const { fn } = this;
    const order = fn.layout.length > 0 ? fn.layout : new LoopForest(fn).order;
    return order.flatMap((block) => [{ text: `${this.label(block)}:`, source: 0 }, ...this.linesOf(block)]);
  }

  linesOf(block: Block): Line[] {
    return instructionsOf(this.fn, block).map((at) => this.line(at));
  }

  label(block: Block): string {
    return quoteName(this.fn.blockNames.get(block) ?? `b${block}`);
  }

  value(register: Register): string {
    return `%${quoteName(valueName(this.fn, register))}`;
  }

  /** With `places`, each value is followed by where it is: `%i:rax`. */
  line(at: Instruction, places?: ArrayLike<Place>): Line {
    const { fn } = this;
    const operands = operandsOf(fn, at);
    const print = (operand: Operand): string => this.operand(operand, places);
    const results = operands.filter((operand) => fn.isDef(operand));
    const sources = operands.filter((operand) => fn.isUse(operand) && !this.isInAddress(operand));
    // What is overwritten is the left-hand side of the operation.
    sources.sort((a, b) => (fn.role(b) & Role.Tied) - (fn.role(a) & Role.Tied));
    const rest = this.arrange(
      at,
      sources.map(print),
      operands.filter((each) => this.isInAddress(each)),
      print,
    );
    const assigned = results.length === 0 ? '' : `${results.map(print).join(', ')} = `;
    const defined = this.accesses === undefined ? results.map((each) => fn.register(each)).find(isVirtual) : undefined;
    return {
      text: `  ${assigned}${this.mnemonic(at)} ${rest.join(', ')}`.trimEnd() + this.targets(at),
      source: this.snapshot.ir.module.locations.line(fn.location(at)),
      defines: defined === undefined ? undefined : valueName(fn, defined),
      id: at,
      ...this.accesses?.get(at),
    };
  }

  private isInAddress(operand: Operand): boolean {
    return (this.fn.role(operand) & (Role.Base | Role.Index)) !== 0;
  }

  private operand(operand: Operand, places: ArrayLike<Place> | undefined): string {
    const { fn } = this;
    const register = fn.register(operand);
    if (this.accesses !== undefined || !isVirtual(register)) return operandPlace(fn, operand);
    return this.value(register) + (places === undefined ? '' : `:${placeName(fn, places[operand])}`);
  }

  private mnemonic(at: Instruction): string {
    const opcode = this.fn.opcode(at);
    if (opcode < Generic.FirstOfTarget) return Generic[opcode].toLowerCase();
    const name = opcodeName(opcode).replace(/\.\D*/, '.').replace(/\.$/, '');
    return describeForm(opcode).conditional ? name.replace('cc', Condition[this.fn.variant(at)].toLowerCase()) : name;
  }

  /** Puts the address and the immediate, if there are any, among the registers that are read. */
  private arrange(at: Instruction, sources: string[], parts: Operand[], print: (part: Operand) => string): string[] {
    const { fn } = this;
    if (fn.opcode(at) < Generic.FirstOfTarget) return sources;
    const shape = shapeOf(fn.opcode(at));
    if (shape === Shape.Symbol) return [this.anchor(at), ...sources];
    const immediate = (BigInt(fn.immediateHigh(at)) << 32n) + BigInt(fn.immediate(at) >>> 0);
    const last = hasImmediate(shape) ? [`${immediate}`] : [];
    if (!hasAddress(shape)) return [...sources, ...last];
    const scaled = (part: Operand): string =>
      print(part) + ((fn.role(part) & Role.Index) !== 0 && fn.scale(at) > 1 ? `*${fn.scale(at)}` : '');
    const terms = [this.anchor(at), ...parts.map(scaled), `${fn.displacement(at) || ''}`].filter(Boolean);
    const address = `[${terms.join(' + ').replace(/\+ -(?=\d+$)/, '- ') || 0}]`;
    return shape === Shape.MR ? [address, ...sources, ...last] : [...sources, address, ...last];
  }

  private anchor(at: Instruction): string {
    const id = this.fn.anchorId(at);
    const symbol = (): string => `@${quoteName(this.snapshot.syntax.symbolName?.(id) ?? `${id}`)}`;
    const texts: Record<Anchor, () => string> = {
      [Anchor.None]: () => '',
      [Anchor.Slot]: () => `slot${id}`,
      [Anchor.IncomingArguments]: () => 'incoming',
      [Anchor.OutgoingArguments]: () => 'outgoing',
      [Anchor.Symbol]: symbol,
      [Anchor.SymbolCell]: () => `got ${symbol()}`,
      [Anchor.ThreadOffsetCell]: () => `gottpoff ${symbol()}`,
      [Anchor.ThreadPointer]: () => 'thread',
      [Anchor.JumpTable]: () => `table${id}`,
    };
    return texts[this.fn.anchor(at)]();
  }

  private targets(at: Instruction): string {
    const { fn } = this;
    const opcode = fn.opcode(at);
    const namesOne = fn.layout.length > 0 && opcode >= Generic.FirstOfTarget && shapeOf(opcode) === Shape.Label;
    const ends = fn.has(at, Trait.Terminator);
    const blocks = namesOne ? [fn.immediate(at) as Block] : ends ? fn.successors[fn.blockOf(at)] : [];
    return blocks.length === 0 ? '' : ` → ${blocks.map((block) => this.label(block)).join(', ')}`;
  }
}
