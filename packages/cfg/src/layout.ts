// Block layout: Pettis and Hansen's greedy chains, built one loop at a time from the inside out.
//
// Within a loop, edges become fall-throughs in order of what they save, back edges among them. The one that would
// close a cycle is left as the taken branch, and that rotates the loop: a test at the top moves to the bottom, and
// the arms of a diamond come to lie at the two ends. The loop's chains are then joined into one, so that it stays
// contiguous, and the loop around can only add to its ends. Cold blocks join no warm chain and go last.

import { Chains } from './chains.js';
import { Flow } from './flow.js';
import { emptyLists, type Graph, NONE } from './graph.js';
import type { LoopForest } from './loops.js';
import { depthFirstSearch } from './orders.js';
import type { EdgeProbabilities } from './probabilities.js';

/** Falling through a conditional branch saves a taken branch; in place of a jump it saves the instruction too. */
const JUMP_SAVING = 2;
/** Less for a jump over other blocks, which would move out of line: a diamond stays whole unless it is lopsided. */
const LEAP_SAVING = 1.1;

/** An edge that could fall through. */
interface Candidate<N extends number> {
  readonly from: N;
  readonly to: N;
  readonly saving: number;
}

/**
 * Orders all nodes for few taken branches: the entry first, hot edges falling through, loops contiguous and rotated,
 * then cold nodes, then unreachable ones. A node with more than two successors is taken to jump through a table.
 */
export function layoutBlocks<N extends number>(
  graph: Graph<N>,
  probabilities: EdgeProbabilities,
  frequencies: ArrayLike<number>,
  loops: LoopForest<N>,
): N[] {
  const size = graph.successors.length;
  if (size <= 2) return graph.successors.map((_, node) => node as N);
  const flow = new Flow(graph, probabilities, frequencies, loops);
  const search = depthFirstSearch(likelierFirst(graph, probabilities));
  const order = search.reversePostorder;
  const candidates = candidatesByLevel(flow, order);
  const members = membersByLoop(loops, order);

  const chains = new Chains<N>(size);
  for (let loop = loops.count - 1; loop >= 0; loop--) {
    linkGreedily(chains, candidates[loop + 1]);
    joinLoop(chains, flow, loops.header(loop), members[loop]);
  }
  linkGreedily(chains, candidates[0]);
  for (let i = 1; i < order.length; i++) chains.concatenate(order[0], order[i]);

  const chained = chains.nodesFrom(order[0]);
  const layout: N[] = [];
  const rest: N[] = [];
  for (let i = 0; i < chained.length; i++) (flow.isCold(chained[i]) ? rest : layout).push(chained[i]);
  if (order.length < size) for (let node = 0; node < size; node++) if (search.rank[node] === NONE) rest.push(node as N);
  return layout.concat(rest);
}

function likelierFirst<N extends number>(graph: Graph<N>, probabilities: EdgeProbabilities): (readonly N[])[] {
  const lists = graph.successors.slice();
  for (let node = 0; node < lists.length; node++) {
    const targets = lists[node];
    if (targets.length === 2 && probabilities[node][1] > probabilities[node][0]) lists[node] = [targets[1], targets[0]];
  }
  return lists;
}

/** Lists each edge under the innermost loop that holds both its ends, at index loop + 1. */
function candidatesByLevel<N extends number>(flow: Flow<N>, order: readonly N[]): Candidate<N>[][] {
  const { graph, loops } = flow;
  const candidates = emptyLists<Candidate<N>>(loops.count + 1);
  for (let i = 0; i < order.length; i++) {
    const from = order[i];
    const successors = graph.successors[from];
    if (successors.length > 2) continue;
    const isCold = flow.isCold(from);
    const innermost = loops.loopOf(from);
    const next = i + 1 < order.length ? order[i + 1] : NONE;
    for (let index = 0; index < successors.length; index++) {
      const to = successors[index];
      if (to === 0 || to === from || isCold !== flow.isCold(to)) continue;
      let loop = innermost;
      while (loop !== NONE && !loops.contains(loop, to)) loop = loops.parent(loop);
      const saving = savingOf(flow, from, index, loop, to === next);
      if (saving >= 0) candidates[loop + 1].push({ from, to, saving });
    }
  }
  return candidates;
}

/** What an edge within `loop` saves by falling through, less what that costs on the ways into and out of the loop. */
function savingOf<N extends number>(flow: Flow<N>, from: N, index: number, loop: number, isNext: boolean): number {
  const successors = flow.graph.successors[from];
  const isBackEdge = loop !== NONE && flow.loops.isBackEdge(from, successors[index]);
  let saving = flow.along(from, index);
  if (successors.length === 1) saving *= isNext || isBackEdge ? JUMP_SAVING : LEAP_SAVING;
  else if (loop !== NONE && !flow.loops.contains(loop, successors[1 - index])) saving -= flow.along(from, 1 - index);
  return isBackEdge ? saving - flow.entries[loop] * JUMP_SAVING : saving;
}

/** Each loop's own nodes and the headers of the loops directly in it. */
function membersByLoop<N extends number>(loops: LoopForest<N>, order: readonly N[]): N[][] {
  const members = emptyLists<N>(loops.count);
  for (let i = 0; i < order.length; i++) {
    const own = loops.loopOf(order[i]);
    if (own === NONE) continue;
    const loop = loops.isHeader(order[i]) ? loops.parent(own) : own;
    if (loop !== NONE) members[loop].push(order[i]);
  }
  return members;
}

function bySaving<N extends number>(a: Candidate<N>, b: Candidate<N>): number {
  return b.saving - a.saving;
}

function linkGreedily<N extends number>(chains: Chains<N>, candidates: Candidate<N>[]): void {
  candidates.sort(bySaving);
  for (let i = 0; i < candidates.length; i++) chains.tryLink(candidates[i].from, candidates[i].to);
}

/** A rotated loop is entered by a jump anyway, so its side chains go on top and leave the exit free to fall through. */
function joinLoop<N extends number>(chains: Chains<N>, flow: Flow<N>, header: N, members: readonly N[]): void {
  const isRotated = chains.headOf(header) !== header;
  let first = isRotated ? (NONE as N) : header;
  for (let i = 0; i < members.length; i++) {
    const member = members[i];
    if (flow.isCold(member) !== flow.isCold(header) || chains.headOf(member) === chains.headOf(header)) continue;
    if (first === NONE) first = member;
    else chains.concatenate(first, member);
  }
  if (first !== NONE) chains.concatenate(first, header);
}
