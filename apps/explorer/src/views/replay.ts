/** What a colouring allocator's graph looks like after some of its decisions. */
import type { Decision, GraphNode } from '../model.js';
import type { Standing } from './graph.js';

/** Whether an allocator works on the graph, and not along the code. */
export function colorsGraph(decisions: readonly Decision[]): boolean {
  return decisions.some(({ step }) => step === 'build' || step === 'select');
}

export class Replay {
  /** The nodes that have been taken out of the graph and not yet coloured, earliest first. */
  readonly stack = new Set<number>();
  private readonly leaders = new Map<number, number>();
  private readonly colors = new Map<number, string | undefined>();
  private readonly spilled = new Map<number, string>();

  constructor(
    private readonly nodes: ReadonlyMap<number, GraphNode>,
    decisions: readonly Decision[],
  ) {
    // A decision about one instruction concerns the temporary that carries a spilled value there, which has no node.
    for (const decision of decisions) if (decision.row === undefined) this.take(decision);
  }

  standingOf(id: number): Standing {
    const leader = this.leaderOf(id);
    const node = this.nodes.get(leader);
    const register = node?.isPhysical ? node.name : this.colors.get(leader);
    const spill = this.spilled.get(id);
    if (spill !== undefined) return { state: 'spilled', caption: spill };
    if (register !== undefined) return { state: 'colored', register, caption: register };
    if (leader !== id) return { state: 'merged', caption: `= ${node?.name}` };
    return this.stack.has(id) ? { state: 'stacked', caption: 'stack' } : { state: 'waiting', caption: '' };
  }

  private leaderOf(id: number): number {
    let leader = id;
    for (let next = this.leaders.get(id); next !== undefined; next = this.leaders.get(next)) leader = next;
    return leader;
  }

  private take({ step, nodes: [node, other], place }: Decision): void {
    if (step === 'build') for (const state of [this.stack, this.leaders, this.colors]) state.clear();
    else if (step === 'simplify' || step === 'potential spill') this.stack.add(node);
    else if (step === 'coalesce') this.leaders.set(other, node);
    else if (step === 'select') this.colors.set(node, place);
    else if (step === 'spill' || step === 'rematerialize')
      this.spilled.set(node, step === 'spill' ? 'spilled' : 'remade');
    if (this.colors.has(node) || this.spilled.has(node)) this.stack.delete(node);
  }
}
