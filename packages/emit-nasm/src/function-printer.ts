import {
  Anchor,
  NO_INSTRUCTION,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type MachineSymbol,
} from '@spillway/mir';
import { Operation, operationOf, Shape, shapeOf, type Assembler } from '@spillway/x64';
import { INDENT, instructionText, statement, type Targets } from './instructions.js';
import { commentText } from './labels.js';
import { plus, type Linkage } from './linkage.js';

const COMMENT_COLUMN = 48;
const SHORT_JUMP = 2;

function remarkOn(traits: Trait): string {
  const spills = (traits & Trait.Spill) !== 0;
  if ((traits & Trait.Reload) === 0) return spills ? 'spill' : '';
  return spills ? 'reload, spill' : 'reload';
}

/** Prints the function that `code` has just assembled, from which it takes the size of each jump. */
export class FunctionPrinter implements Targets {
  /** The whole label of each offset that a side table asked for. */
  readonly marks: Map<number, string> = new Map();
  private readonly lines: string[] = [];
  private readonly symbol: MachineSymbol;
  private readonly name: string;
  private readonly blockLabels: Map<number, string> = new Map();
  private readonly tableLabels: Map<number, string> = new Map();

  constructor(
    private readonly fn: MachineFunction,
    private readonly code: Assembler,
    private readonly linkage: Linkage,
    /** The offsets that side tables refer to, and a line of comment for those where a source line starts. */
    private readonly wanted: ReadonlySet<number>,
    private readonly headings: Map<number, string>,
  ) {
    this.symbol = linkage.module.symbols[fn.symbol];
    this.name = linkage.labels.of(this.symbol);
  }

  print(): string[] {
    const { fn, lines, name } = this;
    const end = this.local('end');
    this.marks.set(0, name).set(this.code.size, name + end);
    this.labelBlocks();
    for (const note of fn.notes) lines.push(`; ${commentText(note)}`);
    lines.push(...this.linkage.declaration(this.symbol, `(${name}${end} - ${name})`));
    lines.push(INDENT + statement('align', `${this.code.alignment}`), `${name}:`);
    let offset = 0;
    for (const block of fn.layout) offset = this.printBlock(block, offset);
    lines.push(`${end}:`);
    return lines;
  }

  /** The jump tables that the code refers to, for a section of constants. Call it after `print`. */
  printTables(): string[] {
    return [...this.tableLabels].flatMap(([id, label]) => {
      const { block, entries } = this.fn.jumpTables[id];
      const targets = entries.map((entry) => this.name + this.blockLabel(this.fn.successors[block][entry]));
      const rows = targets.map((target) => INDENT + statement('dd', `${target} - ${label}`));
      return [INDENT + statement('align', '4, db 0'), `${label}:`, ...rows];
    });
  }

  private local(hint: string): string {
    return this.linkage.labels.local(this.name, hint);
  }

  private blockLabel(block: number): string {
    const label = this.blockLabels.get(block) ?? this.local(this.hintFor(block));
    this.blockLabels.set(block, label);
    return label;
  }

  private hintFor(block: number): string {
    const name = this.fn.blockNames.get(block as Block);
    return name === undefined ? `b${block}` : /^\d/.test(name) ? `L${name}` : name;
  }

  /** A block needs no label if it has no name and is only fallen into. */
  private labelBlocks(): void {
    const { fn } = this;
    for (const block of fn.layout) {
      if (block !== fn.layout[0] && fn.blockNames.has(block)) this.blockLabel(block);
      for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
        if (shapeOf(fn.opcode(instruction)) === Shape.Label) this.blockLabel(fn.immediate(instruction));
        if (fn.anchor(instruction) !== Anchor.JumpTable) continue;
        for (const target of fn.successors[fn.jumpTables[fn.anchorId(instruction)].block]) this.blockLabel(target);
      }
    }
  }

  /** A new label and its colon, if a side table wants this offset and it has no label yet. */
  private mark(offset: number): string {
    if (!this.wanted.has(offset) || this.marks.has(offset)) return '';
    const label = this.local(`m${this.marks.size - 1}`);
    this.marks.set(offset, this.name + label);
    return `${label}:`;
  }

  private printBlock(block: Block, previousEnd: number): number {
    const { fn, code, lines } = this;
    let offset = code.blockOffset(block);
    const boundary = fn.alignments.get(block);
    if (boundary !== undefined) {
      const mark = offset > previousEnd ? this.mark(previousEnd) : '';
      if (mark !== '') lines.push(mark);
      lines.push(INDENT + statement('align', `${boundary}`));
    }
    const label = this.blockLabels.get(block);
    if (label !== undefined) {
      lines.push(`${label}:`);
      if (this.wanted.has(offset) && !this.marks.has(offset)) this.marks.set(offset, this.name + label);
    }
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      if (code.endOf(instruction) === offset) continue;
      const heading = this.headings.get(offset);
      if (heading !== undefined) lines.push(`${INDENT}; ${commentText(heading)}`);
      const text = `${this.mark(offset).padEnd(INDENT.length - 1)} ${instructionText(fn, instruction, this)}`;
      const remark = remarkOn(fn.traits(instruction));
      lines.push(remark === '' ? text : `${text.padEnd(COMMENT_COLUMN - 1)} ; ${remark}`);
      offset = code.endOf(instruction);
    }
    return offset;
  }

  destination(instruction: Instruction): string {
    const { fn, code } = this;
    if (shapeOf(fn.opcode(instruction)) === Shape.Label) {
      const size = code.endOf(instruction) - code.startOf(instruction) === SHORT_JUMP ? 'short' : 'near';
      return `${size} ${this.blockLabel(fn.immediate(instruction))}`;
    }
    const size = operationOf(fn.opcode(instruction)) === Operation.Jmp ? 'near ' : '';
    return size + this.linkage.callee(this.anchorOf(instruction), this.symbol);
  }

  loadsAddress(instruction: Instruction): boolean {
    const { fn } = this;
    if (operationOf(fn.opcode(instruction)) !== Operation.Lea || fn.anchor(instruction) !== Anchor.Symbol) return false;
    return fn.displacement(instruction) === 0 && this.linkage.needsCell(this.anchorOf(instruction), this.symbol);
  }

  anchored(instruction: Instruction): string {
    const { fn, linkage } = this;
    const anchor = fn.anchor(instruction);
    if (anchor === Anchor.JumpTable) {
      const id = fn.anchorId(instruction);
      const label = this.tableLabels.get(id) ?? linkage.labels.fresh(`${this.symbol.name}.table${id}`);
      this.tableLabels.set(id, label);
      return label + plus(fn.displacement(instruction));
    }
    const target = this.anchorOf(instruction);
    if (anchor === Anchor.ThreadOffsetCell) return linkage.byName(target, 'gottpoff');
    if (anchor === Anchor.SymbolCell || this.loadsAddress(instruction)) return linkage.cell(target, this.symbol);
    return linkage.address(target, fn.displacement(instruction), this.symbol);
  }

  private anchorOf(instruction: Instruction): MachineSymbol {
    return this.linkage.module.symbols[this.fn.anchorId(instruction)];
  }
}
