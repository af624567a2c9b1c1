import { Anchor, NO_BLOCK, NO_INSTRUCTION, Role, Trait, type Instruction, type Operand } from './instructions.js';
import { FIRST_VIRTUAL, type Register, type RegisterMask } from './registers.js';

/** What is read less often shares a record. `Anchor` packs the kind, the scale and the id. */
// prettier-ignore
enum Field { Immediate, ImmediateHigh, Displacement, Anchor, Variant, Location, Stride }

const ANCHOR_MASK = 0xf;
const SCALE_SHIFT = 4;
const SCALE_MASK = 0x30;
const ID_SHIFT = 6;

/** An instruction takes its record, six columns of 32 bits, and one word more for its opcode and traits. */
const WORDS_PER_INSTRUCTION = Field.Stride + 7;
const BYTES_PER_OPERAND = 5;

/** The traits that only tell an allocator what it may do. */
const OFFERS = Trait.Rematerializable | Trait.Commutative;

const NO_BYTES = new Uint8Array(0);
const NO_HALVES = new Uint16Array(0);
const NO_WORDS = new Int32Array(0);

/** `larger`, starting with all that `old` holds. */
function holding<Column extends Uint8Array | Uint16Array | Int32Array>(old: Column, larger: Column): Column {
  if (old.length > 0) larger.set(old);
  return larger;
}

/**
 * The instructions of a function, as a table with a typed array for each column that every pass reads. An allocator
 * reads operands, traits and clobbers. The immediate, the address and the variant are for the machine's own passes.
 */
export class InstructionTable {
  /** Every instruction is below this, so it sizes a side table. Removed instructions keep their numbers. */
  instructionCount: number = 0;
  /** Every operand is below this. */
  operandTotal: number = 0;
  private readonly expected: number;
  /** The lengths of the columns, which are slow to ask of a typed array. */
  private capacity: number = 0;
  private operandCapacity: number = 0;
  // Set twice, or V8 would take them for constants and throw away all its optimised code when one first grows.
  protected records: Int32Array = NO_WORDS;
  private opcodes: Uint16Array = NO_HALVES;
  private traitSets: Uint16Array = NO_HALVES;
  private clobberSets: Int32Array = NO_WORDS;
  private operandStarts: Int32Array = NO_WORDS;
  private operandEnds: Int32Array = NO_WORDS;
  /** @internal */
  protected blocks: Int32Array = NO_WORDS;
  /** @internal */
  protected nexts: Int32Array = NO_WORDS;
  /** @internal */
  protected previouses: Int32Array = NO_WORDS;
  /** These two are by operand. */
  private registers: Int32Array = NO_WORDS;
  private roles: Uint8Array = NO_BYTES;

  /** `capacity` is a guess at the number of instructions; a good one saves copying. */
  constructor(capacity: number) {
    this.expected = capacity;
  }

  /**
   * Adds rows that have no traits and are in no block. The first instruction comes here too, so that growing is no
   * surprise to V8's optimised code.
   */
  private grow(): void {
    const used = this.capacity;
    const capacity = (this.capacity = Math.max(this.expected, 16 + used + (used >> 1)));
    const buffer = new ArrayBuffer(4 * WORDS_PER_INSTRUCTION * capacity);
    this.opcodes = holding(this.opcodes, new Uint16Array(buffer, 0, capacity));
    this.traitSets = holding(this.traitSets, new Uint16Array(buffer, 2 * capacity, capacity));
    const column = (index: number): Int32Array => new Int32Array(buffer, 4 * index * capacity, capacity);
    this.clobberSets = holding(this.clobberSets, column(1));
    this.operandStarts = holding(this.operandStarts, column(2));
    this.operandEnds = holding(this.operandEnds, column(3));
    this.blocks = holding(this.blocks, column(4).fill(NO_BLOCK, used));
    this.nexts = holding(this.nexts, column(5));
    this.previouses = holding(this.previouses, column(6));
    this.records = holding(this.records, new Int32Array(buffer, 4 * 7 * capacity));
  }

  private growOperands(): void {
    const capacity = (this.operandCapacity = 2 * Math.max(this.capacity, this.operandCapacity));
    const buffer = new ArrayBuffer(BYTES_PER_OPERAND * capacity);
    this.registers = holding(this.registers, new Int32Array(buffer, 0, capacity));
    this.roles = holding(this.roles, new Uint8Array(buffer, 4 * capacity));
  }

  /** Makes an instruction with no operands, in no block yet. */
  create(opcode: number, traits: Trait = Trait.None): Instruction {
    const instruction = this.instructionCount++ as Instruction;
    if (instruction === this.capacity) this.grow();
    this.opcodes[instruction] = opcode;
    if (traits) this.traitSets[instruction] = traits;
    this.operandStarts[instruction] = this.operandEnds[instruction] = this.operandTotal;
    return instruction;
  }

  /** Makes an equal instruction with operands of its own, in no block yet. */
  clone(original: Instruction): Instruction {
    const copy = this.create(this.opcodes[original], this.traitSets[original]);
    const { records } = this;
    for (let field = 0; field < Field.Stride; field++) {
      records[copy * Field.Stride + field] = records[original * Field.Stride + field];
    }
    this.clobberSets[copy] = this.clobberSets[original];
    this.copyOperandsToEnd(original, copy);
    return copy;
  }

  opcode(instruction: Instruction): number {
    return this.opcodes[instruction];
  }

  setOpcode(instruction: Instruction, opcode: number): void {
    this.opcodes[instruction] = opcode;
  }

  isCopy(instruction: Instruction): boolean {
    return this.opcodes[instruction] === 0;
  }

  traits(instruction: Instruction): Trait {
    return this.traitSets[instruction];
  }

  /** Whether any of the given traits is set. */
  has(instruction: Instruction, traits: Trait): boolean {
    return (this.traitSets[instruction] & traits) !== 0;
  }

  /**
   * The instructions that are in a block and have any of the given traits, by number.
   * @internal
   */
  allWith(traits: Trait): Instruction[] {
    const found: Instruction[] = [];
    for (let at = this.nextWith(traits, 0); at !== NO_INSTRUCTION; at = this.nextWith(traits, at + 1)) found.push(at);
    return found;
  }

  /**
   * The first instruction from number `from` on that is in a block and has any of the traits, or `NO_INSTRUCTION`.
   * @internal
   */
  nextWith(traits: Trait, from: number): Instruction {
    const { traitSets, blocks, instructionCount } = this;
    for (let at = from as Instruction; at < instructionCount; at++) {
      if (traitSets[at] & traits && blocks[at] !== NO_BLOCK) return at;
    }
    return NO_INSTRUCTION;
  }

  setTraits(instruction: Instruction, traits: Trait): void {
    this.traitSets[instruction] = traits;
  }

  /** The physical registers that it destroys, besides those that it defines. */
  clobbers(instruction: Instruction): RegisterMask {
    return this.clobberSets[instruction];
  }

  setClobbers(instruction: Instruction, mask: RegisterMask): void {
    this.clobberSets[instruction] = mask;
  }

  /** Walk operands as `for (let o = fn.firstOperand(i); o < fn.endOperand(i); o++)`. */
  firstOperand(instruction: Instruction): Operand {
    return this.operandStarts[instruction] as Operand;
  }

  endOperand(instruction: Instruction): Operand {
    return this.operandEnds[instruction] as Operand;
  }

  operandCount(instruction: Instruction): number {
    return this.operandEnds[instruction] - this.operandStarts[instruction];
  }

  operandAt(instruction: Instruction, index: number): Operand {
    return (this.operandStarts[instruction] + index) as Operand;
  }

  /** The register of an instruction's operand, by position. */
  registerAt(instruction: Instruction, index: number): Register {
    return this.registers[this.operandStarts[instruction] + index] as Register;
  }

  register(operand: Operand): Register {
    return this.registers[operand] as Register;
  }

  role(operand: Operand): Role {
    return this.roles[operand];
  }

  isUse(operand: Operand): boolean {
    return (this.roles[operand] & Role.Use) !== 0;
  }

  isDef(operand: Operand): boolean {
    return (this.roles[operand] & Role.Def) !== 0;
  }

  /**
   * The position of an instruction's first operand that has any of the given roles, or -1.
   * @internal
   */
  positionOf(instruction: Instruction, roles: Role): number {
    const first = this.operandStarts[instruction];
    for (let operand = first, end = this.operandEnds[instruction]; operand < end; operand++) {
      if (this.roles[operand] & roles) return operand - first;
    }
    return -1;
  }

  /**
   * The physical registers that an instruction names in any of the given roles.
   * @internal
   */
  physicalRegisters(instruction: Instruction, roles: Role): RegisterMask {
    let mask = 0;
    for (let operand = this.operandStarts[instruction], end = this.operandEnds[instruction]; operand < end; operand++) {
      const role = this.roles[operand];
      if (!(role & roles) || role & Role.InSlot) continue;
      const register = this.registers[operand];
      if (register < FIRST_VIRTUAL) mask |= 1 << register;
    }
    return mask;
  }

  /**
   * The registers that the allocated instructions of a block define or clobber, from `first` up to `end`.
   * @internal
   */
  writtenBetween(first: Instruction, end: Instruction): RegisterMask {
    const { nexts, clobberSets, operandStarts, operandEnds, registers, roles } = this;
    let written = 0;
    for (let at: number = first; at !== end; at = nexts[at]) {
      written |= clobberSets[at];
      for (let operand = operandStarts[at], last = operandEnds[at]; operand < last; operand++) {
        if ((roles[operand] & (Role.Def | Role.InSlot)) === Role.Def) written |= 1 << registers[operand];
      }
    }
    return written;
  }

  setRegister(operand: Operand, register: Register): void {
    this.registers[operand] = register;
  }

  setOperand(operand: Operand, register: Register, role: Role): void {
    this.registers[operand] = register;
    this.roles[operand] = role;
  }

  /**
   * Gives each virtual operand its entry in `places`, where that is a physical register, in the instructions that are
   * in a block and below `end`. Those that this leaves with a virtual operand, and the copies that it leaves with
   * nothing to do, are given back.
   * @internal
   */
  takeRegisters(end: number, places: ArrayLike<number>): Instruction[] {
    const { blocks, operandStarts, operandEnds, registers } = this;
    const unfinished: Instruction[] = [];
    for (let at = 0 as Instruction; at < end; at++) {
      if (blocks[at] === NO_BLOCK) continue;
      const first = operandStarts[at];
      let isDone = true;
      for (let operand = first, last = operandEnds[at]; operand < last; operand++) {
        if (registers[operand] < FIRST_VIRTUAL) continue;
        const place = places[operand];
        if (place >= 0 && place < FIRST_VIRTUAL) registers[operand] = place;
        else isDone = false;
      }
      if (!isDone || (this.isCopy(at) && registers[first] === registers[first + 1])) unfinished.push(at);
    }
    return unfinished;
  }

  /** Appends an operand. Unless the instruction is the latest to have been given one, its operands are renumbered. */
  addOperand(instruction: Instruction, register: Register, role: Role): void {
    const { operandEnds } = this;
    let operand = this.operandTotal;
    if (operandEnds[instruction] !== operand) operand = this.copyOperandsToEnd(instruction, instruction);
    if (operand === this.operandCapacity) this.growOperands();
    this.registers[operand] = register;
    this.roles[operand] = role;
    operandEnds[instruction] = this.operandTotal = operand + 1;
  }

  /** Keeps the first `count` operands. */
  truncateOperands(instruction: Instruction, count: number): void {
    this.operandEnds[instruction] = this.operandStarts[instruction] + count;
  }

  /** Gives the new end. */
  private copyOperandsToEnd(from: Instruction, to: Instruction): number {
    const first = this.operandStarts[from];
    const end = this.operandEnds[from];
    let total = this.operandTotal;
    if (total + end - first > this.operandCapacity) this.growOperands();
    const { registers, roles } = this;
    this.operandStarts[to] = total;
    for (let operand = first; operand < end; operand++, total++) {
      registers[total] = registers[operand];
      roles[total] = roles[operand];
    }
    return (this.operandEnds[to] = this.operandTotal = total);
  }

  /**
   * Whether two instructions are alike in all but their locations, what they offer an allocator, and their operands
   * ahead of position `from`.
   * @internal
   */
  areAlike(a: Instruction, b: Instruction, from: number = 0): boolean {
    const { opcodes, records, registers, roles } = this;
    if (opcodes[a] !== opcodes[b]) return false;
    const first = this.operandStarts[a];
    const end = this.operandEnds[a];
    const distance = this.operandStarts[b] - first;
    if (this.operandEnds[b] !== end + distance) return false;
    for (let operand = first + from; operand < end; operand++) {
      if (registers[operand] !== registers[operand + distance]) return false;
      if ((roles[operand] ^ roles[operand + distance]) & ~Role.MayBeMemory) return false;
    }
    for (let field = 0; field < Field.Location; field++) {
      if (records[a * Field.Stride + field] !== records[b * Field.Stride + field]) return false;
    }
    return this.clobberSets[a] === this.clobberSets[b] && !((this.traitSets[a] ^ this.traitSets[b]) & ~OFFERS);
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
    const { records } = this;
    const logarithm = scale === 1 ? 0 : 31 - Math.clz32(scale);
    records[at + Field.Anchor] = anchor | (logarithm << SCALE_SHIFT) | (id << ID_SHIFT);
    records[at + Field.Displacement] = displacement;
  }

  /** An index into the module's `locations`, or 0. */
  location(instruction: Instruction): number {
    return this.records[instruction * Field.Stride + Field.Location];
  }

  setLocation(instruction: Instruction, location: number): void {
    this.records[instruction * Field.Stride + Field.Location] = location;
  }
}
