import { Anchor, NO_BLOCK, Role, Trait, type Instruction, type Operand } from './instructions.js';
import { FIRST_VIRTUAL, type Register, type RegisterMask } from './registers.js';

/** The words of an instruction's record. */
// prettier-ignore
export enum Field {
  Head, FirstOperand, EndOperand, Clobbers, Immediate, ImmediateHigh, Displacement, Anchor, Variant, Location,
  Block, Next, Previous, Stride,
}

// `Head` packs the opcode and the traits; `Anchor` the kind, the scale and the id; an operand its role and register.
const OPCODE_MASK = 0xffff;
const TRAIT_SHIFT = 16;
const ANCHOR_MASK = 0xf;
const SCALE_SHIFT = 4;
const SCALE_MASK = 0x30;
const ID_SHIFT = 6;
const ROLE_MASK = 0xff;
const REGISTER_SHIFT = 8;

/** The traits that only tell an allocator what it may do. */
const OFFERS = Trait.Rematerializable | Trait.Commutative;

const EMPTY = new Int32Array(0);

function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(2 * array.length);
  larger.set(array);
  return larger;
}

/**
 * The instructions of a function, as fixed records in one typed array. An allocator reads operands, traits and
 * clobbers. The immediate, the address and the variant are for the machine's own passes.
 */
export class InstructionTable {
  /** Every instruction is below this, so it sizes a side table. Removed instructions keep their numbers. */
  instructionCount: number = 0;
  /** Every operand is below this. */
  operandTotal: number = 0;
  // Set twice, or V8 would take them for constants and throw away all its optimised code when one first grows.
  protected records: Int32Array = EMPTY;
  private operands: Int32Array = EMPTY;

  /** `capacity` is a guess at the number of instructions; a good one saves copying. */
  constructor(capacity: number) {
    this.records = new Int32Array((capacity + 1) * Field.Stride);
    this.operands = new Int32Array(3 * (capacity + 1));
  }

  /** Makes an instruction with no operands, in no block yet. */
  create(opcode: number, traits: Trait = Trait.None): Instruction {
    const instruction = this.instructionCount++ as Instruction;
    const at = instruction * Field.Stride;
    let { records } = this;
    if (at === records.length) records = this.records = doubled(records);
    records[at] = opcode | (traits << TRAIT_SHIFT);
    records[at + Field.FirstOperand] = records[at + Field.EndOperand] = this.operandTotal;
    records[at + Field.Block] = NO_BLOCK;
    return instruction;
  }

  /** Makes an equal instruction with operands of its own, in no block yet. */
  clone(original: Instruction): Instruction {
    const copy = this.create(0);
    const { records } = this;
    for (let field = Field.Head; field < Field.Block; field++) {
      records[copy * Field.Stride + field] = records[original * Field.Stride + field];
    }
    this.moveOperandsToEnd(copy);
    return copy;
  }

  opcode(instruction: Instruction): number {
    return this.records[instruction * Field.Stride] & OPCODE_MASK;
  }

  setOpcode(instruction: Instruction, opcode: number): void {
    const at = instruction * Field.Stride;
    this.records[at] = (this.records[at] & ~OPCODE_MASK) | opcode;
  }

  isCopy(instruction: Instruction): boolean {
    return (this.records[instruction * Field.Stride] & OPCODE_MASK) === 0;
  }

  traits(instruction: Instruction): Trait {
    return this.records[instruction * Field.Stride] >>> TRAIT_SHIFT;
  }

  /** Whether any of the given traits is set. */
  has(instruction: Instruction, traits: Trait): boolean {
    return (this.records[instruction * Field.Stride] & (traits << TRAIT_SHIFT)) !== 0;
  }

  /**
   * The instructions that are in a block and have any of the given traits, by number.
   * @internal
   */
  allWith(traits: Trait): Instruction[] {
    const { records } = this;
    const wanted = traits << TRAIT_SHIFT;
    const found: Instruction[] = [];
    for (let at = 0, end = this.instructionCount * Field.Stride; at < end; at += Field.Stride) {
      if ((records[at] & wanted) === 0 || records[at + Field.Block] === NO_BLOCK) continue;
      found.push((at / Field.Stride) as Instruction);
    }
    return found;
  }

  setTraits(instruction: Instruction, traits: Trait): void {
    const at = instruction * Field.Stride;
    this.records[at] = (this.records[at] & OPCODE_MASK) | (traits << TRAIT_SHIFT);
  }

  /** The physical registers that it destroys, besides those that it defines. */
  clobbers(instruction: Instruction): RegisterMask {
    return this.records[instruction * Field.Stride + Field.Clobbers];
  }

  setClobbers(instruction: Instruction, mask: RegisterMask): void {
    this.records[instruction * Field.Stride + Field.Clobbers] = mask;
  }

  /** Walk operands as `for (let o = fn.firstOperand(i); o < fn.endOperand(i); o++)`. */
  firstOperand(instruction: Instruction): Operand {
    return this.records[instruction * Field.Stride + Field.FirstOperand] as Operand;
  }

  endOperand(instruction: Instruction): Operand {
    return this.records[instruction * Field.Stride + Field.EndOperand] as Operand;
  }

  operandCount(instruction: Instruction): number {
    const at = instruction * Field.Stride;
    return this.records[at + Field.EndOperand] - this.records[at + Field.FirstOperand];
  }

  operandAt(instruction: Instruction, index: number): Operand {
    return (this.records[instruction * Field.Stride + Field.FirstOperand] + index) as Operand;
  }

  /** The register of an instruction's operand, by position. */
  registerAt(instruction: Instruction, index: number): Register {
    const operand = this.records[instruction * Field.Stride + Field.FirstOperand] + index;
    return (this.operands[operand] >> REGISTER_SHIFT) as Register;
  }

  register(operand: Operand): Register {
    return (this.operands[operand] >> REGISTER_SHIFT) as Register;
  }

  role(operand: Operand): Role {
    return this.operands[operand] & ROLE_MASK;
  }

  isUse(operand: Operand): boolean {
    return (this.operands[operand] & Role.Use) !== 0;
  }

  isDef(operand: Operand): boolean {
    return (this.operands[operand] & Role.Def) !== 0;
  }

  setRegister(operand: Operand, register: Register): void {
    this.operands[operand] = (register << REGISTER_SHIFT) | (this.operands[operand] & ROLE_MASK);
  }

  setOperand(operand: Operand, register: Register, role: Role): void {
    this.operands[operand] = (register << REGISTER_SHIFT) | role;
  }

  /** Appends an operand. Unless the instruction is the latest to have been given one, its operands are renumbered. */
  addOperand(instruction: Instruction, register: Register, role: Role): void {
    const end = instruction * Field.Stride + Field.EndOperand;
    const { records } = this;
    if (records[end] !== this.operandTotal) this.moveOperandsToEnd(instruction);
    const operand = this.operandTotal;
    if (operand === this.operands.length) this.operands = doubled(this.operands);
    this.operands[operand] = (register << REGISTER_SHIFT) | role;
    records[end] = this.operandTotal = operand + 1;
  }

  /** The physical registers that an instruction names in any of the given roles. */
  physicalRegisters(instruction: Instruction, roles: Role): RegisterMask {
    const { records, operands } = this;
    const at = instruction * Field.Stride;
    const end = records[at + Field.EndOperand];
    let mask = 0;
    for (let operand = records[at + Field.FirstOperand]; operand < end; operand++) {
      const word = operands[operand];
      if ((word & roles) === 0) continue;
      const register = word >> REGISTER_SHIFT;
      if (register < FIRST_VIRTUAL && (word & Role.InSlot) === 0) mask |= 1 << register;
    }
    return mask;
  }

  /**
   * Gives each virtual operand of an instruction its entry in `places`, where that is a physical register. Says whether
   * all are then physical.
   * @internal
   */
  takeRegisters(instruction: Instruction, places: ArrayLike<number>): boolean {
    const { records, operands } = this;
    const at = instruction * Field.Stride;
    const end = records[at + Field.EndOperand];
    let isDone = true;
    for (let operand = records[at + Field.FirstOperand]; operand < end; operand++) {
      const word = operands[operand];
      if (word >> REGISTER_SHIFT < FIRST_VIRTUAL) continue;
      const place = places[operand];
      if (place >= 0 && place < FIRST_VIRTUAL) operands[operand] = (place << REGISTER_SHIFT) | (word & ROLE_MASK);
      else isDone = false;
    }
    return isDone;
  }

  /** Keeps the first `count` operands. */
  truncateOperands(instruction: Instruction, count: number): void {
    this.records[instruction * Field.Stride + Field.EndOperand] = this.firstOperand(instruction) + count;
  }

  private moveOperandsToEnd(instruction: Instruction): void {
    const { records } = this;
    const at = instruction * Field.Stride;
    const first = records[at + Field.FirstOperand];
    const end = records[at + Field.EndOperand];
    let total = this.operandTotal;
    if (total + end - first > this.operands.length) this.operands = doubled(this.operands);
    const { operands } = this;
    records[at + Field.FirstOperand] = total;
    for (let operand = first; operand < end; operand++) operands[total++] = operands[operand];
    records[at + Field.EndOperand] = this.operandTotal = total;
  }

  /**
   * Whether two instructions are alike in all but their locations, what they offer an allocator, and their operands
   * ahead of position `from`.
   * @internal
   */
  areAlike(a: Instruction, b: Instruction, from: number = 0): boolean {
    const { records, operands } = this;
    const ours = a * Field.Stride;
    const theirs = b * Field.Stride;
    if (((records[ours] ^ records[theirs]) & ~(OFFERS << TRAIT_SHIFT)) !== 0) return false;
    const end = records[ours + Field.EndOperand];
    const distance = records[theirs + Field.EndOperand] - end;
    const first = records[ours + Field.FirstOperand];
    if (first + distance !== records[theirs + Field.FirstOperand]) return false;
    for (let operand = first + from; operand < end; operand++) {
      if (((operands[operand] ^ operands[operand + distance]) & ~Role.MayBeMemory) !== 0) return false;
    }
    for (let field = Field.Clobbers; field < Field.Location; field++) {
      if (records[ours + field] !== records[theirs + field]) return false;
    }
    return true;
  }

  /** The low half of the immediate, signed. */
  immediate(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Immediate];
  }

  immediateHigh(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.ImmediateHigh];
  }

  setImmediate(instruction: Instruction, low: number, high: number = low >> 31): void {
    this.records[instruction * Field.Stride + Field.Immediate] = low;
    this.records[instruction * Field.Stride + Field.ImmediateHigh] = high;
  }

  /** A number that qualifies the opcode, such as a condition code. */
  variant(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Variant];
  }

  setVariant(instruction: Instruction, variant: number): void {
    this.records[instruction * Field.Stride + Field.Variant] = variant;
  }

  /** The address is anchor + base + index × scale + displacement. A direct call's anchor is its callee. */
  anchor(instruction: Instruction): Anchor {
    return this.records[instruction * Field.Stride + Field.Anchor] & ANCHOR_MASK;
  }

  anchorId(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Anchor] >> ID_SHIFT;
  }

  /** 1, 2, 4 or 8. */
  scale(instruction: Instruction): number {
    return 1 << ((this.records[instruction * Field.Stride + Field.Anchor] & SCALE_MASK) >> SCALE_SHIFT);
  }

  displacement(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Displacement];
  }

  setAddress(instruction: Instruction, anchor: Anchor, id: number, displacement: number = 0, scale: number = 1): void {
    const at = instruction * Field.Stride;
    this.records[at + Field.Anchor] = anchor | ((31 - Math.clz32(scale)) << SCALE_SHIFT) | (id << ID_SHIFT);
    this.records[at + Field.Displacement] = displacement;
  }

  /** An index into the module's `locations`, or 0. */
  location(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Location];
  }

  setLocation(instruction: Instruction, location: number): void {
    this.records[instruction * Field.Stride + Field.Location] = location;
  }
}
