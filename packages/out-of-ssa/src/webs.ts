// A web is a set of values that will share one register, with the stretches of code where one of them is live.
//
// Its stretches never overlap, and are kept in a splay tree. Merging tests and moves the stretches of the smaller web
// only, so that all merges together take O(n log² n), however large one web grows.

import { Scratch } from '@spillway/dataflow';
import { NO_REGISTER, type Register } from '@spillway/mir';

/** The words of a stretch, which covers the positions from `Start` up to but not including `End`. */
// prettier-ignore
enum Stretch { Start, End, Left, Right, Next, Owner, Stride }

/** The words of a register. All but `Parent` count only for the leader of a web. */
// prettier-ignore
enum Member { Parent, Root, First, Count, Stride }

/** No stretch. Its words serve as the header while a tree is splayed. */
const NIL = 0;
/** A stretch in no tree, to search with. */
const PROBE = Stretch.Stride;

const memberMemory = new Scratch();
let capacity = 256 * Stretch.Stride;
let stretches = new Int32Array(capacity);

/** The webs of one function. */
export class Webs {
  /** The registers that have been merged under another. */
  readonly followers: Register[] = [];
  private readonly members: Int32Array;
  private used: number = PROBE + Stretch.Stride;

  constructor(registerCount: number) {
    this.members = memberMemory.filled(registerCount * Member.Stride, 0);
  }

  leaderOf(register: Register): Register {
    const { members } = this;
    while (members[register * Member.Stride] !== 0) register = members[register * Member.Stride] as Register;
    return register;
  }

  /** Whether it is known where a register is live. */
  has(register: Register): boolean {
    return this.members[register * Member.Stride + Member.Count] > 0;
  }

  /** The member of a register's web that is live at a position, or `NO_REGISTER`. */
  memberAt(register: Register, position: number): Register {
    const root = this.leaderOf(register) * Member.Stride + Member.Root;
    stretches[PROBE + Stretch.Start] = position;
    stretches[PROBE + Stretch.End] = position + 1;
    const nearest = (this.members[root] = splay(this.members[root], PROBE));
    return sideOf(nearest, PROBE) === OVERLAP ? (stretches[nearest + Stretch.Owner] as Register) : NO_REGISTER;
  }

  /** Notes where a register is live, before it is merged. Its stretches come last to first, and do not touch. */
  prepend(register: Register, start: number, end: number): void {
    const { members } = this;
    const at = register * Member.Stride;
    const first = members[at + Member.First];
    if (this.used === capacity) {
      const larger = new Int32Array((capacity *= 2));
      larger.set(stretches);
      stretches = larger;
    }
    const stretch = this.used;
    this.used += Stretch.Stride;
    stretches[stretch + Stretch.Start] = start;
    stretches[stretch + Stretch.End] = end;
    stretches[stretch + Stretch.Owner] = register;
    stretches[stretch + Stretch.Left] = NIL;
    stretches[stretch + Stretch.Right] = stretches[stretch + Stretch.Next] = first;
    members[at + Member.Root] = members[at + Member.First] = stretch;
    members[at + Member.Count]++;
  }

  /** Makes one web of two, unless they are live at once somewhere. Says whether they are one. */
  tryMerge(a: Register, b: Register): boolean {
    const { members } = this;
    const one = this.leaderOf(a);
    const other = this.leaderOf(b);
    if (one === other) return true;
    const isLarger = members[one * Member.Stride + Member.Count] >= members[other * Member.Stride + Member.Count];
    const leader = isLarger ? one : other;
    const large = leader * Member.Stride;
    const follower = isLarger ? other : one;
    const small = follower * Member.Stride;
    const first = members[small + Member.First];
    let root = members[large + Member.Root];
    for (let stretch = first; stretch !== NIL; stretch = stretches[stretch + Stretch.Next]) {
      root = members[large + Member.Root] = splay(root, stretch);
      if (sideOf(root, stretch) === OVERLAP) return false;
    }
    let last = first;
    for (let stretch = first; stretch !== NIL; stretch = stretches[stretch + Stretch.Next]) {
      root = insert(root, (last = stretch));
    }
    stretches[last + Stretch.Next] = members[large + Member.First];
    members[large + Member.First] = first;
    members[large + Member.Root] = root;
    members[large + Member.Count] += members[small + Member.Count];
    members[small + Member.Parent] = leader;
    this.followers.push(follower);
    return true;
  }
}

const OVERLAP = Stretch.Start;

/** The child of `node` under which `stretch` belongs, or `OVERLAP`. */
function sideOf(node: number, stretch: number): Stretch {
  if (stretches[stretch + Stretch.End] <= stretches[node + Stretch.Start]) return Stretch.Left;
  return stretches[stretch + Stretch.Start] >= stretches[node + Stretch.End] ? Stretch.Right : OVERLAP;
}

function opposite(side: Stretch): Stretch {
  return Stretch.Left + Stretch.Right - side;
}

/** Sleator and Tarjan's top-down splay. The new root overlaps `stretch` if any node does, and else is its neighbour. */
function splay(root: number, stretch: number): number {
  const nodes = stretches;
  let side = sideOf(root, stretch);
  if (side === OVERLAP || nodes[root + side] === NIL) return root;
  let lastSmaller = NIL;
  let lastLarger = NIL;
  for (; side !== OVERLAP; side = sideOf(root, stretch)) {
    const child = nodes[root + side];
    if (child === NIL) break;
    if (sideOf(child, stretch) === side) {
      nodes[root + side] = nodes[child + opposite(side)];
      nodes[child + opposite(side)] = root;
      root = child;
      if (nodes[root + side] === NIL) break;
    }
    if (side === Stretch.Left) lastLarger = nodes[lastLarger + Stretch.Left] = root;
    else lastSmaller = nodes[lastSmaller + Stretch.Right] = root;
    root = nodes[root + side];
  }
  nodes[lastSmaller + Stretch.Right] = nodes[root + Stretch.Left];
  nodes[lastLarger + Stretch.Left] = nodes[root + Stretch.Right];
  nodes[root + Stretch.Left] = nodes[NIL + Stretch.Right];
  nodes[root + Stretch.Right] = nodes[NIL + Stretch.Left];
  return root;
}

/** Adds a stretch that overlaps none in the tree, and returns the new root. */
function insert(root: number, stretch: number): number {
  const neighbour = splay(root, stretch);
  const side = sideOf(neighbour, stretch);
  stretches[stretch + side] = stretches[neighbour + side];
  stretches[stretch + opposite(side)] = neighbour;
  stretches[neighbour + side] = NIL;
  return stretch;
}
