import type { MachineFunction } from '../function.js';
import { Anchor, Generic, Role, type Instruction } from '../instructions.js';
import { FIRST_VIRTUAL, type Register, type RegisterMask } from '../registers.js';
import type { Scanner } from './scanner.js';
import { ANCHOR_NAMES, opcodeNamed, physicalNamed, ROLE_WORDS, TRAIT_WORDS, type Syntax } from './syntax.js';

/** An operand has room for no higher number. */
export const MAX_REGISTER = 2 ** 23 - 1;
const MAX_ANCHOR_ID = 2 ** 25 - 1;
const MAX_SIZE = 2 ** 16;

/** A virtual register as the text has it. Those with names get their numbers once the whole function has been read. */
export interface WrittenRegister {
  number: number | undefined;
  readonly name: string | undefined;
  size: number | undefined;
  registerClass: number | undefined;
  readonly operands: number[];
}

/** Reads the instructions of one function. */
export class InstructionParser {
  /** In order of first mention. */
  readonly virtuals: Map<string, WrittenRegister> = new Map();

  constructor(
    private readonly scanner: Scanner,
    private readonly fn: MachineFunction,
    private readonly syntax: Syntax,
  ) {}

  /** Reads up to the arrow or the end of the line. */
  instruction(): Instruction {
    const { scanner, fn } = this;
    const at = fn.create(Generic.Undefined);
    const marks: string[] = [];
    if (scanner.lineHas('=')) {
      do marks.push(this.operand(at, Role.Def));
      while (scanner.accept(','));
      scanner.expect('=');
    }
    const { offset } = scanner;
    if (!/^[A-Za-z_]/.test(scanner.token)) scanner.expected('an opcode');
    const name = scanner.take();
    fn.setOpcode(at, opcodeNamed(name, this.syntax) ?? scanner.fail(`there is no opcode '${name}'`, offset));
    if (!scanner.atLineEnd() && scanner.token !== '{' && scanner.token !== '->') {
      do {
        if (scanner.accept('[')) this.address(at);
        else if (scanner.atInteger()) this.immediate(at);
        else marks.push(this.operand(at, Role.Use));
      } while (scanner.accept(','));
    }
    marks.forEach((mark, index) => {
      const operand = fn.operandAt(at, index);
      const mayBeMemory = mark === '?' || (mark === '' && fn.isCopy(at));
      if (mayBeMemory) fn.setOperand(operand, fn.register(operand), fn.role(operand) | Role.MayBeMemory);
    });
    if (scanner.accept('{')) {
      do this.attribute(at);
      while (scanner.accept(','));
      scanner.expect('}');
    }
    return at;
  }

  /** Reads physical registers and runs of them: `rax rcx xmm0 to xmm15`. */
  mask(): RegisterMask {
    let mask = 0;
    do {
      const first = this.physical();
      const last = this.scanner.accept('to') ? this.physical() : first;
      if (last < first) this.scanner.fail('a run of registers must go from the lower to the higher');
      for (let register = first; register <= last; register++) mask |= 1 << register;
    } while (/^\w/.test(this.scanner.token));
    return mask;
  }

  private physical(): Register {
    const register = physicalNamed(this.scanner.token, this.syntax) ?? this.scanner.expected('a register');
    this.scanner.take();
    return register;
  }

  /** Returns the mark that follows it, whose meaning depends on the opcode. */
  private operand(at: Instruction, usual: Role): string {
    const { scanner, fn } = this;
    let role = scanner.accept('unread') ? 0 : usual;
    for (const [word, bits] of ROLE_WORDS) {
      if (scanner.accept(word)) role = (word === 'out' ? role & ~Role.Use : role) | bits;
    }
    if (scanner.accept('slot')) fn.addOperand(at, scanner.integer(0, MAX_REGISTER) as Register, role | Role.InSlot);
    else if (scanner.token === '%' || this.atNumberedVirtual()) {
      this.virtual().operands.push(fn.operandTotal);
      fn.addOperand(at, FIRST_VIRTUAL, role);
    } else fn.addOperand(at, this.physical(), role);
    return scanner.token === '?' || scanner.token === '!' ? scanner.take() : '';
  }

  private atNumberedVirtual(): boolean {
    const number = Number(/^v([1-9]\d*)$/.exec(this.scanner.token)?.[1]);
    return number >= FIRST_VIRTUAL && number <= MAX_REGISTER;
  }

  private virtual(): WrittenRegister {
    const { scanner, virtuals } = this;
    const { offset } = scanner;
    const name = scanner.accept('%') ? scanner.name() : undefined;
    const key = name === undefined ? scanner.take() : `${scanner.accept('#') ? scanner.integer() : ''}%${name}`;
    const number = name === undefined ? Number(key.slice(1)) : undefined;
    const register = virtuals.get(key) ?? { number, name, size: undefined, registerClass: undefined, operands: [] };
    virtuals.set(key, register);
    const size = scanner.accept(':') ? scanner.powerOfTwo(MAX_SIZE) : register.size;
    const registerClass = scanner.accept('@') ? scanner.integer(0, FIRST_VIRTUAL - 1) : register.registerClass;
    if ((register.size ??= size) !== size || (register.registerClass ??= registerClass) !== registerClass) {
      scanner.fail('this register was given another size or class before', offset);
    }
    return register;
  }

  private address(at: Instruction): void {
    const { scanner } = this;
    const anchor: Anchor = /^[a-z]/.test(scanner.token) ? scanner.oneOf(ANCHOR_NAMES) : Anchor.None;
    const id = /^\d/.test(scanner.token) ? scanner.integer(0, MAX_ANCHOR_ID) : 0;
    const displacement = scanner.atInteger() ? scanner.signed32() : 0;
    this.fn.setAddress(at, anchor, id, displacement, scanner.accept('*') ? scanner.powerOfTwo(8) : 1);
    scanner.expect(']');
  }

  private immediate(at: Instruction): void {
    const value = BigInt(this.scanner.token);
    if (value < -(2n ** 63n) || value >= 2n ** 64n) this.scanner.expected('a number that fits in 64 bits');
    this.scanner.take();
    this.fn.setImmediate(at, Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
  }

  private attribute(at: Instruction): void {
    const { scanner, fn } = this;
    if (scanner.accept('variant')) fn.setVariant(at, scanner.signed32());
    else if (scanner.accept('clobbers')) fn.setClobbers(at, this.mask());
    else if (scanner.accept('at')) fn.setLocation(at, scanner.signed32());
    else {
      const trait = TRAIT_WORDS.find(([word]) => word === scanner.token) ?? scanner.expected('an attribute');
      scanner.take();
      fn.setTraits(at, fn.traits(at) | trait[1]);
    }
  }
}
