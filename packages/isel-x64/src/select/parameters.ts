/** The receiving side of a call. */
import { Attribute, type Value } from '@spillway/ir';
import { Anchor, Generic, NO_REGISTER, Role, Trait, type Register } from '@spillway/mir';
import { Operation, systemV, Width } from '@spillway/x64';
import { addressOf } from './address.js';
import { Address } from './emitter.js';
import { emitLoad } from './memory.js';
import type { Selection } from './selection.js';

// The layout of the area in which a variadic function saves its argument registers, from the System V ABI 3.5.7.
const SAVED_VECTORS = 48;
const SAVE_AREA_SIZE = 176;

/** Opens the function, taking each parameter that is wanted from where it arrives. */
export function selectEntry(s: Selection): void {
  const { ir, mir, incoming } = s;
  const entry = s.begin(Generic.Entry);
  const variadic = s.registerSaveArea >= 0;
  const integers = variadic ? systemV.integerArguments.slice(incoming.integerCount) : [];
  const vectors = variadic ? systemV.vectorArguments.slice(incoming.vectorCount) : [];
  for (const register of incoming.registers.concat(integers, vectors)) {
    if (register !== NO_REGISTER) mir.addOperand(entry, register, Role.Def);
  }
  const save = (operation: Operation, width: Width, offset: number, register: Register): void => {
    s.emit(operation, width, new Address(Anchor.Slot, s.registerSaveArea, offset), register);
  };
  integers.forEach((register, index) => save(Operation.Mov, Width.W64, 8 * (incoming.integerCount + index), register));
  vectors.forEach((register, index) =>
    save(Operation.Movaps, Width.W32, SAVED_VECTORS + 16 * (incoming.vectorCount + index), register),
  );

  ir.parameters.forEach((parameter, index) => {
    if (s.isWanted(parameter) && incoming.registers[index] !== NO_REGISTER)
      s.copy(s.result(parameter), incoming.registers[index]);
  });
  if (incoming.stackSize > 0) takeFromStack(s);
  if (s.hiddenResultSlot < 0) return;
  const hidden = ir.parameters[ir.signature.parameters.findIndex(({ structReturn }) => structReturn)];
  s.mark(
    s.emit(Operation.Mov, Width.W64, new Address(Anchor.Slot, s.hiddenResultSlot), s.result(hidden)),
    Trait.Volatile,
  );
}

function takeFromStack(s: Selection): void {
  const { ir, incoming } = s;
  // An argument on the stack can be read again at any time, unless a tail call puts its own there.
  const overwritten = s.survey.calls.some((call) => ir.callSite(call).attributes & Attribute.MustTail);
  ir.parameters.forEach((parameter, index) => {
    if (!s.isWanted(parameter) || incoming.registers[index] !== NO_REGISTER) return;
    const { type, byValue } = ir.signature.parameters[index];
    const address = new Address(Anchor.IncomingArguments, 0, incoming.offsets[index]);
    const result = s.result(parameter);
    if (byValue !== undefined) s.mark(s.emit(Operation.Lea, Width.W64, result, address), Trait.Rematerializable);
    else s.mark(emitLoad(s, type, result, address), overwritten ? Trait.Volatile : Trait.Rematerializable);
  });
}

export function selectVaStart(s: Selection, value: Value): void {
  const { incoming } = s;
  if (s.registerSaveArea < 0) s.registerSaveArea = s.mir.frame.addSlot(SAVE_AREA_SIZE, 16);
  const list = addressOf(s, s.ir.operand(value, 0));
  const storeAddress = (offset: number, address: Address): void => {
    const pointer = s.general();
    s.emit(Operation.Lea, Width.W64, pointer, address);
    s.emit(Operation.Mov, Width.W64, list.plus(offset), pointer);
  };
  s.emit(Operation.Mov, Width.W32, list, NO_REGISTER, 8 * incoming.integerCount);
  s.emit(Operation.Mov, Width.W32, list.plus(4), NO_REGISTER, SAVED_VECTORS + 16 * incoming.vectorCount);
  storeAddress(8, new Address(Anchor.IncomingArguments, 0, incoming.stackSize));
  storeAddress(16, new Address(Anchor.Slot, s.registerSaveArea));
}
