// Iterated register coalescing (George and Appel, 1996).
//
// Simplifying lowers degrees, which lets more copies pass the conservative tests; coalescing ends moves, which lets
// more nodes be simplified. So the two alternate. When both are stuck, an insignificant node gives up its moves
// (freeze); when there is none, the cheapest node goes on the stack as a potential spill.

import { Scratch } from '@spillway/dataflow';
import type { MoveEdge } from '@spillway/interference';
import { type Allocator, FIRST_VIRTUAL, NO_REGISTER, type Register } from '@spillway/mir';
import type { Coloring } from './coloring.js';
import { areConstrained, passesBriggs, passesGeorge } from './conservative.js';
import { NodeHeap } from './heap.js';
import { MoveLists, NO_END } from './move-lists.js';
import { Reduction } from './reduction.js';
import { allocateInRounds } from './rounds.js';

/** George and Appel's iterated register coalescing, with optimistic and biased colouring. */
export const irc: Allocator = {
  name: 'irc',
  input: 'copies',
  allocate: (fn, registers, trace) => allocateInRounds(fn, registers, trace, color),
};

function color(coloring: Coloring): void {
  const reduction = new Reduction(coloring);
  new IteratedCoalescing(coloring, reduction).run();
  reduction.select(true);
}

enum MoveState {
  /** On the worklist. */
  Ready,
  /** Has failed the tests, and waits for a degree to fall. */
  Active,
  /** Coalesced, constrained or frozen. */
  Done,
}

const NO_WAIT = -1;

const stateMemory = new Scratch();
const openMemory = new Scratch();
const waitMemory = new Scratch();

class IteratedCoalescing {
  /** The coldest first, so that the worklist, a stack, starts with the hottest on top. */
  private readonly moves: MoveEdge[];
  private readonly lists: MoveLists;
  private readonly states: Int32Array;
  private readonly worklist: number[] = [];
  /** By leader: how many of its moves are not `Done`. */
  private readonly openCounts: Int32Array;
  /** By leader: a list of the moves that have become `Active` since it was last looked at. */
  private readonly firstWaits: Int32Array;
  /** The cells of those lists: pairs of a move and the next cell. */
  private readonly waits: number[] = [];
  /** Insignificant nodes that are held back by their moves, those with the least to lose first. */
  private readonly freezable = new NodeHeap();

  constructor(
    private readonly coloring: Coloring,
    private readonly reduction: Reduction,
  ) {
    const { graph } = coloring;
    const moves = (this.moves = graph.moves.filter(({ to, from }) => !areConstrained(reduction, to, from)));
    moves.sort((a, b) => a.weight - b.weight);
    this.lists = new MoveLists(coloring, moves);
    this.states = stateMemory.filled(moves.length, MoveState.Ready);
    this.openCounts = openMemory.filled(graph.bound, 0);
    this.firstWaits = waitMemory.filled(graph.bound, NO_WAIT);
    for (let move = 0; move < moves.length; move++) {
      this.worklist.push(move);
      this.openCounts[moves[move].to]++;
      this.openCounts[moves[move].from]++;
    }
  }

  run(): void {
    const { reduction, worklist, freezable } = this;
    for (;;) {
      for (let node = reduction.lowered.pop(); node !== undefined; node = reduction.lowered.pop()) this.simplify(node);
      const move = worklist.pop();
      if (move !== undefined) this.coalesce(move);
      else if (freezable.size > 0) this.freeze(freezable.pop());
      else if (!this.selectSpill()) return;
    }
  }

  private simplify(node: Register): void {
    const { reduction, lists } = this;
    if (!reduction.isPresent(node) || reduction.isSignificant(node)) return;
    if (this.waits.length > 0) this.enableMovesAround(node);
    if (this.openCounts[node] === 0) reduction.simplify(node);
    else this.freezable.push(node, lists.weight(lists.first(node)));
  }

  private coalesce(move: number): void {
    const { coloring, reduction } = this;
    if (this.states[move] !== MoveState.Ready) return;
    const to = coloring.leaderOf(this.moves[move].to);
    const from = coloring.leaderOf(this.moves[move].from);
    // The node with less to hand over goes into the other.
    const toLeads = to < FIRST_VIRTUAL || (from >= FIRST_VIRTUAL && this.bulk(to) >= this.bulk(from));
    const leader = toLeads ? to : from;
    const node = toLeads ? from : to;
    if (to === from) this.retire(move, to, from);
    else if (areConstrained(reduction, to, from)) {
      if (coloring.isTraced) coloring.report({ step: 'constrain', registers: [node, leader] });
      this.retire(move, to, from);
    } else if (this.isConservative(leader, node)) {
      this.retire(move, to, from);
      this.combine(leader, node, this.moves[move].weight);
    } else {
      this.states[move] = MoveState.Active;
      this.wait(move, to);
      this.wait(move, from);
    }
  }

  private wait(move: number, node: Register): void {
    this.firstWaits[node] = this.waits.push(move, this.firstWaits[node]) - 2;
  }

  private bulk(node: Register): number {
    return this.reduction.degree(node) + this.openCounts[node];
  }

  private isConservative(leader: Register, node: Register): boolean {
    const { reduction } = this;
    if (leader < FIRST_VIRTUAL) return passesGeorge(reduction, leader, node);
    return (
      passesGeorge(reduction, leader, node) ||
      passesBriggs(reduction, leader, node) ||
      passesGeorge(reduction, node, leader)
    );
  }

  private combine(leader: Register, node: Register, weight: number): void {
    const { lists } = this;
    this.enableMoves(node);
    for (let end = lists.detach(node); end !== NO_END;) {
      const next = lists.next(end);
      if (this.states[end >> 1] !== MoveState.Done) lists.add(leader, end);
      end = next;
    }
    this.openCounts[leader] += this.openCounts[node];
    this.reduction.combine(leader, node, weight);
  }

  private freeze(node: Register): void {
    const { reduction, coloring } = this;
    if (!reduction.isPresent(node) || reduction.isSignificant(node)) return;
    if (coloring.isTraced) coloring.report({ step: 'freeze', registers: [node] });
    this.freezeMoves(node);
  }

  private selectSpill(): boolean {
    const node = this.reduction.chooseSpill();
    if (node === NO_REGISTER) return false;
    this.freezeMoves(node);
    if (this.waits.length > 0) this.enableMovesAround(node);
    this.reduction.push(node);
    return true;
  }

  private freezeMoves(node: Register): void {
    const { lists } = this;
    for (let end = lists.detach(node); end !== NO_END; end = lists.next(end)) {
      if (this.states[end >> 1] !== MoveState.Done) this.retire(end >> 1, node, lists.partner(end));
    }
  }

  /** A node that is no longer significant, or no longer there, may be what its neighbours' moves were waiting for. */
  private enableMovesAround(node: Register): void {
    const { reduction } = this;
    this.enableMoves(node);
    for (let i = reduction.refresh(node) - 1; i >= 0; i--) this.enableMoves(reduction.graph.neighbor(node, i));
  }

  private enableMoves(node: Register): void {
    const { waits, states } = this;
    for (let cell = this.firstWaits[node]; cell !== NO_WAIT; cell = waits[cell + 1]) {
      if (states[waits[cell]] !== MoveState.Active) continue;
      states[waits[cell]] = MoveState.Ready;
      this.worklist.push(waits[cell]);
    }
    this.firstWaits[node] = NO_WAIT;
  }

  private retire(move: number, a: Register, b: Register): void {
    this.states[move] = MoveState.Done;
    if (--this.openCounts[a] === 0 && a >= FIRST_VIRTUAL) this.reduction.lowered.push(a);
    if (--this.openCounts[b] === 0 && b >= FIRST_VIRTUAL) this.reduction.lowered.push(b);
  }
}
