import { TypeKind, type Type } from '@spillway/ir';
import {
  Anchor,
  ENTRY,
  FIRST_VIRTUAL,
  Generic,
  NO_INSTRUCTION,
  NO_REGISTER,
  Role,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
} from '@spillway/mir';
import {
  Bank,
  describe,
  memoryBytes,
  memoryFormOf,
  opcode,
  Operation,
  operationOf,
  Shape,
  Width,
  type Condition,
} from '@spillway/x64';

/** anchor + base + index × scale + displacement. A symbol takes neither base nor index, and the frame no base. */
export class Address {
  index: Register = NO_REGISTER;
  scale: number = 1;

  constructor(
    public anchor: Anchor,
    public anchorId: number,
    public displacement: number = 0,
    public base: Register = NO_REGISTER,
  ) {}

  /** The address held in a register, plus a displacement. */
  static of(base: Register, displacement: number = 0): Address {
    return new Address(Anchor.None, 0, displacement, base);
  }

  /** `base + index × scale`; the base may be `NO_REGISTER`. */
  static indexed(base: Register, index: Register, scale: number): Address {
    const address = Address.of(base);
    address.index = index;
    address.scale = scale;
    return address;
  }

  plus(bytes: number): Address {
    const moved = new Address(this.anchor, this.anchorId, this.displacement + bytes, this.base);
    moved.index = this.index;
    moved.scale = this.scale;
    return moved;
  }
}

/** An explicit operand: a register or memory. */
export type Argument = Register | Address;

/** Whether values of a legal type live in general registers. */
export function isGeneral(type: Type): boolean {
  return type.kind <= TypeKind.Pointer;
}

/** The width at which an integer is computed. Narrow ones use 32 bits, and leave the upper ones undefined. */
export function workingWidth(type: Type): Width {
  return type.bits > 32 ? Width.W64 : Width.W32;
}

/** The width at which an integer is stored or compared. */
export function exactWidth(type: Type): Width {
  return type.bits > 32 ? Width.W64 : type.bits > 16 ? Width.W32 : type.bits > 8 ? Width.W16 : Width.W8;
}

function shapeFor(first: Argument, second: Argument, immediate: boolean): Shape {
  if (typeof first !== 'number') return second !== NO_REGISTER ? Shape.MR : immediate ? Shape.MI : Shape.M;
  if (typeof second !== 'number') return immediate ? Shape.RMI : Shape.RM;
  if (second !== NO_REGISTER) return immediate ? Shape.RRI : Shape.RR;
  if (first !== NO_REGISTER) return immediate ? Shape.RI : Shape.R;
  return immediate ? Shape.I : Shape.None;
}

/** Writes x86-64 instructions in SSA form, taking the role of each operand from the opcode table. */
export class Emitter {
  /** Where instructions go: ahead of `before`, or at the end of `block`. */
  block: Block = ENTRY;
  before: Instruction = NO_INSTRUCTION;
  location: number = 0;

  constructor(readonly mir: MachineFunction) {}

  atEnd(block: Block): void {
    this.block = block;
    this.before = NO_INSTRUCTION;
  }

  ahead(instruction: Instruction): void {
    this.block = this.mir.blockOf(instruction);
    this.before = instruction;
  }

  /** A new general register. All 64 bits of one are always copied and spilled. */
  general(): Register {
    return this.mir.addRegister(Bank.General, 8);
  }

  /** A new register for a value of a legal type. An `x86_fp80` lives as bits in a vector register. */
  temporary(type: Type): Register {
    return isGeneral(type)
      ? this.mir.addRegister(Bank.General, 8)
      : this.mir.addRegister(Bank.Vector, type.bits > 64 ? 16 : 8);
  }

  /** An instruction with no operands yet. */
  begin(packed: number, traits: Trait = Trait.None): Instruction {
    const { mir, location } = this;
    const instruction = mir.create(packed, traits);
    if (location !== 0) mir.setLocation(instruction, location);
    mir.insert(instruction, this.block, this.before);
    return instruction;
  }

  /** `operation first, second, immediate`, in whichever shape the arguments have. */
  emit(
    operation: Operation,
    width: Width,
    first: Argument = NO_REGISTER,
    second: Argument = NO_REGISTER,
    immediate?: number,
  ): Instruction {
    const packed = opcode(operation, shapeFor(first, second, immediate !== undefined), width);
    const instruction = this.begin(packed);
    const info = describe(operation);
    if (typeof first === 'number' && first !== NO_REGISTER)
      this.addRegister(instruction, packed, 0, first, info.access);
    if (typeof second !== 'number') this.addAddress(instruction, second);
    else if (second !== NO_REGISTER) {
      this.addRegister(instruction, packed, 1, second, info.writesSecond ? Role.Use | Role.Def : Role.Use);
    }
    if (typeof first !== 'number') this.addAddress(instruction, first);
    if (immediate !== undefined) this.mir.setImmediate(instruction, immediate);
    return instruction;
  }

  /** `result = left operation second`, for an operation that overwrites its first operand. */
  emitTied(
    operation: Operation,
    width: Width,
    result: Register,
    left: Register,
    second: Argument = NO_REGISTER,
    immediate?: number,
  ): Instruction {
    const instruction = this.emit(operation, width, result, second, immediate);
    this.tie(instruction, left);
    if (typeof second === 'number' && second !== NO_REGISTER && describe(operation).commutative) {
      this.mark(instruction, Trait.Commutative);
    }
    return instruction;
  }

  /** Names the value that an instruction's first register starts with. It must be the last operand added. */
  tie(instruction: Instruction, initial: Register): void {
    this.mir.addOperand(instruction, initial, Role.Use | Role.Tied);
  }

  mark(instruction: Instruction, traits: Trait): Instruction {
    this.mir.setTraits(instruction, this.mir.traits(instruction) | traits);
    return instruction;
  }

  copy(destination: Register, source: Register): void {
    const copy = this.mir.createCopy(destination, source);
    if (this.location !== 0) this.mir.setLocation(copy, this.location);
    this.mir.insert(copy, this.block, this.before);
  }

  /** `result = condition ? ifTrue : ifFalse`, on the flags as they stand. */
  conditionalMove(condition: Condition, width: Width, result: Register, ifTrue: Register, ifFalse: Register): void {
    this.mir.setVariant(this.emitTied(Operation.Cmov, width, result, ifFalse, ifTrue), condition);
  }

  jump(target: Block): void {
    this.begin(Generic.Jump, Trait.Terminator);
    this.mir.addEdge(this.block, target);
  }

  /** Ends the block with a choice on the flags as they stand. */
  branch(condition: Condition, ifTrue: Block, ifFalse: Block, probability: number): void {
    if (ifTrue === ifFalse) return this.jump(ifTrue);
    this.mir.setVariant(this.begin(opcode(Operation.Branch, Shape.None), Trait.Terminator), condition);
    this.mir.addEdge(this.block, ifTrue, probability);
    this.mir.addEdge(this.block, ifFalse, 1 - probability);
  }

  addAddress(instruction: Instruction, address: Address): void {
    const { mir } = this;
    mir.setAddress(instruction, address.anchor, address.anchorId, address.displacement, address.scale);
    if (address.base !== NO_REGISTER) mir.addOperand(instruction, address.base, Role.Use | Role.Base);
    if (address.index !== NO_REGISTER) mir.addOperand(instruction, address.index, Role.Use | Role.Index);
  }

  private addRegister(
    instruction: Instruction,
    packed: number,
    position: number,
    register: Register,
    access: Role,
  ): void {
    let role = access;
    if (register >= FIRST_VIRTUAL) {
      const bytes = (knownSlotBytes[2 * packed + position] ||= slotBytes(packed, position));
      const size = this.mir.sizeOf(register);
      // A slot may be read in part, but a write must fill it: a 32-bit result has zeros above it that others count on.
      if (access & Role.Def) role = bytes === size ? Role.Def | Role.MayBeMemory : Role.Def;
      else if (bytes <= size) role |= Role.MayBeMemory;
    }
    this.mir.addOperand(instruction, register, role);
  }
}

const NO_MEMORY_FORM = 255;
const knownSlotBytes = new Uint8Array(2 * opcode(Operation.Fpop + 1, Shape.None));

/** The bytes that an instruction would touch with the register at `position` in memory instead. */
function slotBytes(packed: number, position: number): number {
  const form = memoryFormOf(packed, position);
  // Only a register can take a 64-bit immediate, and only a register operand names the target of a jump table.
  const refused =
    form < 0 || packed === opcode(Operation.Mov, Shape.RI, Width.W64) || operationOf(packed) === Operation.Jmp;
  return refused ? NO_MEMORY_FORM : memoryBytes(form);
}
