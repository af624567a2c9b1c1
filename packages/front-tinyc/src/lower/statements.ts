import * as ir from '@spillway/ir';
import { i64, i8, isTerminator, NO_VALUE, Op, type Block, type Value } from '@spillway/ir';
import type { Definition, Step, StepOf, Steps } from '../check/tree.js';
import { voidType } from '../check/types.js';
import { planCall, type CallPlan } from './abi.js';
import { widenCInt } from './c-library.js';
import { lowerBranch, lowerEffects, lowerValue } from './expressions.js';
import type { FunctionBuilder } from './function-builder.js';
import { joinStruct, splitStruct } from './structs.js';

interface Cases {
  readonly keys: Value[];
  readonly targets: Block[];
  otherwise: Block;
}

/** Lowers the body of one function. */
export class BodyLowering {
  private readonly plan: CallPlan;
  private readonly breaks: Block[] = [];
  private readonly continues: Block[] = [];
  private readonly switches: Cases[] = [];

  constructor(
    private readonly b: FunctionBuilder,
    private readonly definition: Definition,
  ) {
    const { result, parameters } = definition.type;
    this.plan = planCall(result, parameters, parameters.length, false);
  }

  run(): void {
    const { b, definition } = this;
    this.receiveParameters();
    this.lowerAll(definition.body);
    b.from(definition.end);
    if (this.isOpen()) this.returnZero();
  }

  private receiveParameters(): void {
    const { b, plan, definition } = this;
    const { parameters } = b.from(definition.global.at).fn;
    let next = plan.result === 'memory' ? 1 : 0;
    for (const [index, local] of definition.parameters.entries()) {
      const passing = plan.parameters[index];
      if (passing === 'memory') b.addresses.set(local, b.named(parameters[next++], local.name));
      else if (passing === 'itself') {
        const value = b.named(parameters[next++], `${local.name}.in`);
        const isArgumentCount = index === 0 && definition.global.name === 'main';
        b.store(b.addressOf(local), isArgumentCount ? widenCInt(b, value) : value);
      } else {
        b.addresses.set(local, b.named(joinStruct(b, parameters.slice(next, next + passing.length)), local.name));
        next += passing.length;
      }
    }
  }

  private isOpen(): boolean {
    const last = this.b.fn.last(this.b.block);
    return last === NO_VALUE || !isTerminator(this.b.fn.op(last));
  }

  /** Leaves for `target`, unless control has left already, and goes on building at `next`. */
  private flowTo(target: Block, next: Block = target): void {
    if (this.isOpen()) this.b.jump(target);
    this.b.atEnd(next);
  }

  private lowerAll(steps: Steps): void {
    const { b } = this;
    for (const step of steps) {
      if (!this.isOpen() && step.kind !== 'case') b.atEnd(b.newBlock('unreachable'));
      b.from(step.at);
      this.lower(step);
    }
  }

  private lower(step: Step): unknown {
    const { b } = this;
    switch (step.kind) {
      case 'evaluate':
        return lowerEffects(b, step.value);
      case 'initialize':
        return this.initialize(step);
      case 'if':
        return this.lowerIf(step);
      case 'loop':
        return this.lowerLoop(step);
      case 'switch':
        return this.lowerSwitch(step);
      case 'case':
        return this.lowerLabel(step);
      case 'break':
        return b.jump(this.breaks[this.breaks.length - 1]);
      case 'continue':
        return b.jump(this.continues[this.continues.length - 1]);
      case 'return':
        return this.lowerReturn(step);
    }
  }

  private initialize({ local, pieces }: StepOf<'initialize'>): void {
    const { b } = this;
    const { fn } = b;
    const { module } = fn;
    const address = b.addressOf(local);
    const { size } = local.type;
    const covered = pieces.reduce(
      (sum, { value }) => sum + (value instanceof Uint8Array ? value.length : value.type.size),
      0,
    );
    if (covered < size) b.emit(Op.MemSet, ir.voidType, address, fn.zero(i8), fn.integer(i64, size));
    for (const { offset, value } of pieces) {
      if (value instanceof Uint8Array) {
        const options = { align: 1, constant: true, linkage: ir.Linkage.Private };
        const text = module.defineVariable(module.freshName('.str'), value, options);
        b.copy(b.offset(address, offset), fn.global(text), value.length);
      } else b.write(value.type, b.offset(address, offset), lowerValue(b, value));
    }
  }

  private lowerIf({ arms, otherwise }: StepOf<'if'>): void {
    const { b } = this;
    const end = b.newBlock('if.end');
    for (const [index, { condition, body }] of arms.entries()) {
      const then = b.newBlock('then');
      const rest = index === arms.length - 1 && otherwise.length === 0 ? end : b.newBlock('else');
      lowerBranch(b, condition, then, rest);
      b.atEnd(then);
      this.lowerAll(body);
      this.flowTo(end, rest);
    }
    this.lowerAll(otherwise);
    if (otherwise.length > 0) this.flowTo(end);
  }

  private lowerLoop({ testsFirst, condition, step, body }: StepOf<'loop'>): void {
    const { b } = this;
    const test = b.newBlock('loop.test');
    const start = b.newBlock('loop.body');
    const next = step ? b.newBlock('loop.step') : test;
    const end = b.newBlock('loop.end');
    b.jump(testsFirst ? test : start);
    lowerBranch(b.atEnd(test), condition, start, end);
    b.atEnd(start);
    this.breaks.push(end);
    this.continues.push(next);
    this.lowerAll(body);
    this.continues.pop();
    this.breaks.pop();
    if (step) {
      this.flowTo(next);
      lowerEffects(b.from(step.at), step);
    }
    this.flowTo(test, end);
  }

  /** The dispatch is built last, when the labels are known. */
  private lowerSwitch({ at, key, body }: StepOf<'switch'>): void {
    const { b } = this;
    const value = lowerValue(b, key);
    const dispatch = b.block;
    const end = b.newBlock('switch.end');
    const cases: Cases = { keys: [], targets: [], otherwise: end };
    const placeholder = b.unreachable();
    this.switches.push(cases);
    this.breaks.push(end);
    this.lowerAll(body);
    this.breaks.pop();
    this.switches.pop();
    this.flowTo(end, dispatch);
    b.fn.remove(placeholder);
    b.from(at).switch(value, cases.otherwise, cases.keys, cases.targets);
    b.atEnd(end);
  }

  private lowerLabel({ key }: StepOf<'case'>): void {
    const { b } = this;
    const cases = this.switches[this.switches.length - 1];
    // Labels in a row share a block.
    if (b.fn.first(b.block) !== NO_VALUE) this.flowTo(b.newBlock(key === undefined ? 'default' : 'case'));
    if (key === undefined) cases.otherwise = b.block;
    else {
      cases.keys.push(b.fn.integer(i64, key));
      cases.targets.push(b.block);
    }
  }

  private lowerReturn({ value: term }: StepOf<'return'>): unknown {
    const { b } = this;
    const { result } = this.plan;
    const value = term ? lowerValue(b, term) : NO_VALUE;
    if (term === undefined || term.type === voidType) return this.returnZero();
    if (result === 'itself') return b.return(value);
    if (result === 'memory') {
      b.write(term.type, b.fn.parameters[0], value);
      return b.return();
    }
    const parts = splitStruct(b, term.type, value, result);
    if (parts.length < 2) return b.return(parts.at(0));
    const nothing = b.fn.undef(b.fn.signature.result);
    return b.return(parts.reduce((pair, part, index) => b.insertValue(pair, part, index), nothing));
  }

  /** For a function with no result, and for one that runs off its end. */
  private returnZero(): Value {
    const { b } = this;
    const { result } = b.fn.signature;
    return b.return(result === ir.voidType ? NO_VALUE : b.fn.zero(result));
  }
}
