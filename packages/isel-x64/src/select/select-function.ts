import {
  Attribute,
  ENTRY,
  NO_VALUE,
  Op,
  type Block as IrBlock,
  type GlobalSymbol,
  type IrFunction,
} from '@spillway/ir';
import { MachineFunction, NO_BLOCK, NO_INSTRUCTION, type Instruction } from '@spillway/mir';
import { systemV, type Convention } from '@spillway/x64';
import { prepareTerminators } from '../prepare/terminators.js';
import type { ModuleSymbols } from '../symbols.js';
import { ArgumentPlaces } from './argument-places.js';
import { selectCall, tailCallOf } from './calls.js';
import { materialize } from './constants.js';
import { selectInstruction } from './dispatch.js';
import { selectEntry } from './parameters.js';
import { demandPhis, emitPhis, type PendingPhi } from './phis.js';
import { Selection } from './selection.js';
import { Survey } from './survey.js';

/** Choices that `selectInstructions` leaves to its caller. */
export interface SelectionOptions {
  /** The convention of a function, or with `undefined` that of an indirect call. System V if left out. */
  readonly conventionOf?: (callee: GlobalSymbol | undefined) => Convention;
}

function alwaysSystemV(): Convention {
  return systemV;
}

/** Room for the copies, spills and jumps that later passes add as well, in most functions. */
function capacityFor(survey: Survey): number {
  return 24 + ((5 * survey.instructionCount) >> 2) + 2 * survey.order.length;
}

/** Turns a legalised function into x86-64 instructions in SSA form. The IR is reshaped on the way. */
export function selectInstructions(
  ir: IrFunction,
  symbols: ModuleSymbols,
  options: SelectionOptions = {},
): MachineFunction {
  prepareTerminators(ir);
  const survey = new Survey(ir);
  const conventionOf = options.conventionOf ?? alwaysSystemV;
  const convention = conventionOf(ir.symbol);
  const symbol = symbols.of(ir.symbol);
  const mir = new MachineFunction(symbol.name, symbol.id, capacityFor(survey));
  mir.preserved = convention.calleeSaved;
  mir.entryCount = ir.entryCount;
  mir.frame.hasPointer = (ir.symbol.attributes & Attribute.FramePointer) !== 0;
  mir.frame.mayUseRedZone = (ir.symbol.attributes & Attribute.NoRedZone) === 0;
  const s = new Selection(
    ir,
    mir,
    survey,
    symbols,
    conventionOf,
    new ArgumentPlaces(ir.signature.parameters, convention),
  );

  const { order } = survey;
  const tails: Instruction[] = [];
  for (let left = ir.blockCount; left > 0; left--) {
    s.heads.push(NO_BLOCK);
    tails.push(NO_INSTRUCTION);
  }
  for (let index = 0; index < order.length; index++) {
    const block = (s.irBlock = order[index]);
    s.heads[block] = s.addBlock(survey.frequencies[block]);
  }
  ir.blockNames.forEach((name, block) => s.heads[block] !== NO_BLOCK && mir.blockNames.set(s.heads[block], name));

  const phis: PendingPhi[] = [];
  for (let index = 0; index < order.length; index++) demandPhis(s, order[index], phis);
  // In postorder, every use but a phi's comes before its definition.
  for (let index = order.length - 1; index >= 0; index--) tails[order[index]] = selectBlock(s, order[index]);
  for (const { value, register, block } of s.hoisted.values()) {
    s.ahead(tails[block]);
    s.location = mir.location(s.before);
    materialize(s, value, register);
  }
  if (phis.length > 0) emitPhis(s, phis, tails);
  s.ahead(mir.first(s.heads[ENTRY]));
  s.location = ir.symbol.location;
  selectEntry(s);
  return mir;
}

/** Selects a block's instructions, last first, and gives the first of those that its terminator became. */
function selectBlock(s: Selection, block: IrBlock): Instruction {
  const { ir, mir, survey } = s;
  const head = s.heads[block];
  const terminator = ir.last(block);
  const tailCall = ir.op(terminator) === Op.Return ? tailCallOf(s, terminator) : NO_VALUE;
  s.irBlock = block;
  s.current = tailCall === NO_VALUE ? terminator : tailCall;
  s.location = ir.location(s.current);
  s.atEnd(head);
  if (tailCall === NO_VALUE) selectInstruction(s, terminator);
  else selectCall(s, tailCall, true);
  const tail = mir.first(head);

  for (let value = ir.previous(s.current); value !== NO_VALUE; value = ir.previous(value)) {
    const op = ir.op(value);
    if (op === Op.Phi) break;
    if (survey.home(value) === 0 && (op < Op.Load || !ir.hasEffect(value))) continue;
    s.current = value;
    s.location = ir.location(value);
    s.block = head;
    s.before = mir.first(head);
    selectInstruction(s, value);
  }
  return tail;
}
