/** Calls and returns. Each fixed register is filled by a short copy just ahead of the instruction that reads it. */
import { Attribute, Extension, f80, i32, NO_VALUE, Op, TypeKind, type Value } from '@spillway/ir';
import { Anchor, NO_REGISTER, Role, Trait, type Instruction, type Register } from '@spillway/mir';
import { opcode, Operation, R11, RAX, RSP, Shape, systemV, Width, type Convention } from '@spillway/x64';
import type { LibraryFunction } from '../symbols.js';
import { addressOf } from './address.js';
import { ArgumentPlaces, resultRegisters, resultTypes } from './argument-places.js';
import { emitCopy } from './blocks-of-memory.js';
import { immediateOf, isImmediate, loadInteger, materialize } from './constants.js';
import { Address, isGeneral } from './emitter.js';
import { signExtended, zeroExtended } from './extension.js';
import { emitLoad, emitStore } from './memory.js';
import type { Selection } from './selection.js';

/** The most stack that the arguments of one call may take. */
const ARGUMENT_LIMIT = 1 << 28;

/** A register that holds `value` as its receiver expects it. A truth value is always 0 or 1, as C's `bool` is. */
function passed(s: Selection, value: Value, extension: Extension): Register {
  const { bits } = s.ir.type(value);
  if (bits >= 32) return s.use(value);
  if (extension === Extension.Sign) return signExtended(s, value);
  return extension === Extension.Zero || bits === 1 ? zeroExtended(s, value) : s.use(value);
}

/** Like `passed`, but `NO_REGISTER` for a constant that can be made in its fixed register directly. */
function prepare(s: Selection, value: Value, extension: Extension): Register {
  const { ir } = s;
  const direct =
    s.isRemade(value) && (ir.type(value).bits >= 32 || (ir.op(value) === Op.Constant && ir.low(value) >= 0));
  return direct ? NO_REGISTER : passed(s, value, extension);
}

function fill(s: Selection, fixed: Register, value: Value, prepared: Register): void {
  if (prepared === NO_REGISTER) materialize(s, value, fixed);
  else s.copy(fixed, prepared);
}

function addFixed(s: Selection, instruction: Instruction, registers: readonly Register[], role: Role): void {
  for (let index = 0; index < registers.length; index++) {
    if (registers[index] !== NO_REGISTER) s.mir.addOperand(instruction, registers[index], role);
  }
}

function clobbersOf(convention: Convention): number {
  return ~(convention.calleeSaved | (1 << RSP));
}

function beginDirect(s: Selection, operation: Operation, symbol: number): Instruction {
  const instruction = s.begin(opcode(operation, Shape.Symbol));
  s.mir.setAddress(instruction, Anchor.Symbol, symbol);
  return instruction;
}

/** Calls a C function of integer arguments, and drops its result. */
export function callLibrary(s: Selection, name: LibraryFunction, args: readonly Register[]): void {
  const registers = systemV.integerArguments.slice(0, args.length);
  args.forEach((argument, index) => s.copy(registers[index], argument));
  const call = s.mark(beginDirect(s, Operation.Call, s.symbols.library(name).id), Trait.Call);
  addFixed(s, call, registers, Role.Use);
  s.mir.setClobbers(call, clobbersOf(systemV));
}

/** Where a call's arguments go. */
export function placesOf(s: Selection, call: Value): ArgumentPlaces {
  return new ArgumentPlaces(s.ir.callSite(call).signature.parameters, s.conventionOf(s.ir.callee(call)));
}

/** Makes room in the frame for a call's arguments. */
export function reserveOutgoing(s: Selection, { stackSize, stackAlign }: ArgumentPlaces): void {
  const { frame } = s.mir;
  if (stackSize > ARGUMENT_LIMIT)
    throw s.refuse(`a call's arguments take more than ${ARGUMENT_LIMIT >> 20} MiB of stack`);
  frame.outgoingSize = Math.max(frame.outgoingSize, stackSize);
  if (stackAlign <= 16) return;
  frame.outgoingAlign = Math.max(frame.outgoingAlign, stackAlign);
  frame.hasPointer = true;
}

function storeArguments(s: Selection, call: Value, places: ArgumentPlaces, area: Anchor): void {
  const { ir } = s;
  const { parameters } = ir.callSite(call).signature;
  // A tail call overwrites the arguments that it may be reading, so objects go by way of the frame.
  const objects = parameters.map(({ byValue }, index) => {
    if (byValue === undefined) return undefined;
    const source = addressOf(s, ir.operand(call, index + 1));
    if (area === Anchor.OutgoingArguments) return source;
    const copy = new Address(Anchor.Slot, s.mir.frame.addSlot(byValue.size, 8));
    emitCopy(s, copy, source, byValue.size);
    return copy;
  });
  parameters.forEach(({ type, byValue, extension }, index) => {
    if (places.registers[index] !== NO_REGISTER) return;
    const argument = ir.operand(call, index + 1);
    const address = new Address(area, 0, places.offsets[index]);
    const object = objects[index];
    if (byValue !== undefined && object !== undefined) emitCopy(s, address, object, byValue.size);
    else if (!isGeneral(type)) emitStore(s, type, address, s.use(argument));
    else if (isImmediate(ir, argument) && type.bits >= 32)
      s.emit(Operation.Mov, Width.W64, address, NO_REGISTER, immediateOf(ir, argument));
    else s.emit(Operation.Mov, Width.W64, address, passed(s, argument, extension));
  });
}

/** A call, or with `tail` the jump that stands for a call and the return after it. */
export function selectCall(s: Selection, call: Value, tail: boolean = false): void {
  const { ir, mir } = s;
  const { signature } = ir.callSite(call);
  const callee = ir.callee(call);
  const convention = s.conventionOf(callee);
  const places = new ArgumentPlaces(signature.parameters, convention);
  if (places.stackSize > 0) {
    if (!tail) reserveOutgoing(s, places);
    storeArguments(s, call, places, tail ? Anchor.IncomingArguments : Anchor.OutgoingArguments);
  }

  const { registers } = places;
  const prepared = new Array<Register>(registers.length);
  for (let index = 0; index < registers.length; index++) {
    if (registers[index] === NO_REGISTER) continue;
    prepared[index] = prepare(s, ir.operand(call, index + 1), signature.parameters[index].extension);
  }
  let target = callee !== undefined ? NO_REGISTER : tail ? s.use(ir.operand(call, 0)) : s.source(ir.operand(call, 0));
  for (let index = 0; index < registers.length; index++) {
    if (registers[index] !== NO_REGISTER) fill(s, registers[index], ir.operand(call, index + 1), prepared[index]);
  }
  if (tail && typeof target === 'number' && target !== NO_REGISTER) {
    // The epilogue comes between here and the jump, and would restore any callee-saved register.
    s.copy(R11, target);
    target = R11;
  }
  // A variadic callee learns from `al` how many vector registers are in use, and any pointer may lead to one.
  const countsVectors = signature.variadic || callee === undefined || callee.signature?.variadic === true;
  if (countsVectors) loadInteger(s, RAX, places.vectorCount);

  const operation = tail ? Operation.Jmp : Operation.Call;
  const instruction =
    callee === undefined ? s.emit(operation, Width.W64, target) : beginDirect(s, operation, s.symbols.of(callee).id);
  s.mark(instruction, tail ? Trait.Call | Trait.Return | Trait.Terminator : Trait.Call);
  addFixed(s, instruction, registers, Role.Use);
  if (countsVectors) mir.addOperand(instruction, RAX, Role.Use);
  mir.setClobbers(instruction, clobbersOf(convention));
  if (!tail && signature.result.kind !== TypeKind.Void) takeResults(s, call, instruction, convention);
}

function takeResults(s: Selection, call: Value, instruction: Instruction, convention: Convention): void {
  const types = resultTypes(s.ir.type(call));
  const registers = resultRegisters(types, convention);
  const wanted = s.isWanted(call);
  if (wanted) addFixed(s, instruction, registers, Role.Def);
  for (let index = 0; wanted && index < types.length; index++) {
    if (types[index] !== f80) s.copy(s.member(call, index), registers[index]);
  }
  for (let index = 0; index < types.length; index++) {
    if (types[index] !== f80) continue;
    const slot = s.x87Slot();
    s.mark(s.emit(Operation.Fstp80, Width.W32, slot), Trait.Volatile);
    if (wanted) emitLoad(s, f80, s.member(call, index), slot);
  }
}

export function selectReturn(s: Selection, value: Value): void {
  const { ir } = s;
  const { result, resultExtension, parameters } = ir.signature;
  let values = ir.operands(value);
  if (result.kind === TypeKind.Void) {
    const hidden = parameters.findIndex((parameter) => parameter.structReturn);
    // A `main` that returns nothing has succeeded.
    if (ir.symbol.name === 'main') values = [ir.integer(i32, 0)];
    else if (hidden >= 0 && s.survey.returnsTwice) return returnSavedPointer(s, ir.parameters[hidden]);
    else if (hidden >= 0) values = [ir.parameters[hidden]];
  }
  const registers = resultRegisters(
    values.map((each) => ir.type(each)),
    s.conventionOf(ir.symbol),
  );
  for (let index = values.length - 1; index >= 0; index--) {
    if (registers[index] !== NO_REGISTER) continue;
    const slot = s.x87Slot();
    emitStore(s, f80, slot, s.use(values[index]));
    s.mark(s.emit(Operation.Fld80, Width.W32, slot), Trait.Volatile);
  }
  const prepared = values.map((each, index) =>
    registers[index] === NO_REGISTER ? NO_REGISTER : prepare(s, each, resultExtension),
  );
  for (let index = 0; index < values.length; index++) {
    if (registers[index] !== NO_REGISTER) fill(s, registers[index], values[index], prepared[index]);
  }
  addFixed(s, s.begin(opcode(Operation.Ret, Shape.None), Trait.Return | Trait.Terminator), registers, Role.Use);
}

function returnSavedPointer(s: Selection, hidden: Value): void {
  if (s.hiddenResultSlot < 0) s.hiddenResultSlot = s.mir.frame.addSlot(8, 8);
  s.result(hidden);
  const [result] = s.conventionOf(s.ir.symbol).integerResults;
  s.mark(s.emit(Operation.Mov, Width.W64, result, new Address(Anchor.Slot, s.hiddenResultSlot)), Trait.Volatile);
  addFixed(s, s.begin(opcode(Operation.Ret, Shape.None), Trait.Return | Trait.Terminator), [result], Role.Use);
}

/** The call that a `Return` hands on the result of, if it can become a jump; otherwise `NO_VALUE`. */
export function tailCallOf(s: Selection, terminator: Value): Value {
  const { ir } = s;
  let call = ir.previous(terminator);
  while (call !== NO_VALUE && ir.op(call) === Op.ExtractValue) call = ir.previous(call);
  if (call === NO_VALUE || ir.op(call) !== Op.Call) return NO_VALUE;
  const { attributes, signature } = ir.callSite(call);
  if (!(attributes & (Attribute.Tail | Attribute.MustTail)) || !returnsResultOf(s, terminator, call)) return NO_VALUE;
  if (attributes & Attribute.MustTail) {
    if (ir.signature.variadic) return NO_VALUE;
    if (placesOf(s, call).stackSize <= s.incoming.stackSize) return call;
    s.current = call;
    throw s.refuse('a guaranteed tail call cannot pass more on the stack than its caller was passed');
  }

  const own = ir.signature;
  const [ours, theirs] = [s.conventionOf(ir.symbol), s.conventionOf(ir.callee(call))];
  const sameResult =
    own.result.kind === TypeKind.Void
      ? !resultTypes(signature.result).includes(f80) && ir.symbol.name !== 'main'
      : own.resultExtension === signature.resultExtension &&
        (own.result.bits !== 1 || own.resultExtension !== Extension.None);
  const fits =
    sameResult &&
    ours.calleeSaved === theirs.calleeSaved &&
    ours.integerResults === theirs.integerResults &&
    !s.survey.returnsTwice &&
    !own.parameters.some((parameter) => parameter.structReturn) &&
    placesOf(s, call).stackSize === 0;
  return fits ? call : NO_VALUE;
}

function returnsResultOf({ ir }: Selection, terminator: Value, call: Value): boolean {
  const values = ir.operands(terminator);
  if (values.length === 0 || (values.length === 1 && values[0] === call)) return true;
  const isMember = (value: Value, index: number): boolean =>
    ir.op(value) === Op.ExtractValue && ir.operand(value, 0) === call && ir.immediate(value) === index;
  return values.length === ir.type(call).count && values.every(isMember);
}
