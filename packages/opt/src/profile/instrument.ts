import {
  Attribute,
  Builder,
  ENTRY,
  i64,
  Linkage,
  Op,
  type Block,
  type GlobalSymbol,
  type Module,
  type Value,
} from '@spillway/ir';
import { addBlockLike, renamePredecessor } from '../edit/edges.js';
import { COUNTER_BYTES, encodeHeadings } from './format.js';
import { shapesOf, type Shape } from './shape.js';
import { addProfileWriter } from './writer.js';

/** Makes a module count its calls and edges, and add the counts to the file at `path` when the program exits. */
export function instrumentModule(module: Module, path: string): void {
  const shapes = shapesOf(module);
  if (shapes.length === 0) return;
  const total = shapes.reduce((sum, { counterCount }) => sum + counterCount, 0);
  const name = module.freshName('spillway.profile.counters');
  const counters = module.defineVariable(name, total * COUNTER_BYTES, { linkage: Linkage.Internal });
  let first = 0;
  for (const shape of shapes) {
    instrumentFunction(shape, counters, first);
    first += shape.counterCount;
  }
  addProfileWriter(module, path, encodeHeadings(module.name, shapes), counters);
}

function instrumentFunction({ fn, forks }: Shape, counters: GlobalSymbol, first: number): void {
  const builder = new Builder(fn);
  const counter = (index: number): Value => fn.global(counters, index * COUNTER_BYTES);
  fn.symbol.attributes &= ~(Attribute.ReadNone | Attribute.ReadOnly);
  let start = fn.first(ENTRY);
  while (fn.op(start) === Op.Alloca) start = fn.next(start);
  increment(builder.ahead(start), counter(first));

  let next = first + 1;
  for (const fork of forks) {
    const terminator = fn.last(fork);
    builder.ahead(terminator);
    if (fn.op(terminator) === Op.Branch) {
      // The condition picks the counter, so the edges need no blocks of their own.
      const taken = builder.cast(Op.ZExt, fn.operand(terminator, 0), i64);
      increment(
        builder,
        builder.ptrAdd(counter(next), builder.binary(Op.Xor, taken, fn.integer(i64, 1)), COUNTER_BYTES),
      );
    } else countCases(builder, fork, (index) => counter(next + index));
    next += fn.successors[fork].length;
  }
}

function increment(builder: Builder, address: Value): void {
  builder.store(address, builder.add(builder.load(i64, address), builder.fn.integer(i64, 1)));
}

/** Gives each edge of a switch a block that counts it. Edges to one target meet again first, for the sake of its phis. */
function countCases(builder: Builder, fork: Block, counter: (index: number) => Value): void {
  const { fn } = builder;
  const meetings = new Map<Block, Block>();
  fn.successors[fork] = fn.successors[fork].map((target, index) => {
    let meeting = meetings.get(target);
    if (meeting === undefined) {
      meetings.set(target, (meeting = addBlockLike(fn, target, 'counted')));
      builder.atEnd(meeting).jump(target);
      renamePredecessor(fn, target, fork, meeting);
    }
    const edge = addBlockLike(fn, target, 'count');
    increment(builder.atEnd(edge), counter(index));
    builder.jump(meeting);
    return edge;
  });
}
