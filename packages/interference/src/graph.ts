import { Scratch } from '@spillway/dataflow';
import type { Register, RegisterMask } from '@spillway/mir';
import { EdgeSet } from './edge-set.js';

/** A copy that goes away if both sides get one register. Either side may be physical. */
export interface MoveEdge {
  readonly to: Register;
  readonly from: Register;
  /** How often it runs. */
  readonly weight: number;
}

/** The words of a node. Its neighbours lie side by side in the pool, from `Start`. */
// prettier-ignore
enum Field { Start, Degree, Capacity, Forbidden, ClassPlusOne, Stride }

const FIRST_CAPACITY = 12;

/**
 * Which values cannot share a register. Nodes are virtual registers, and only those of one class are joined. Physical
 * registers are not nodes: each node has a mask of those that it must stay out of.
 */
export class InterferenceGraph {
  /** Every node is below this. */
  bound: number = 0;
  moves: MoveEdge[] = [];
  private readonly edges = new EdgeSet();
  private readonly nodeMemory = new Scratch();
  private nodes: Int32Array = new Int32Array(0);
  private pool: Int32Array = new Int32Array(1024);
  private poolUsed: number = 0;

  /** Empties the graph and keeps its memory. */
  reset(bound: number): void {
    this.bound = bound;
    this.moves = [];
    this.edges.reset(bound);
    this.nodes = this.nodeMemory.filled(bound * Field.Stride, 0);
    this.poolUsed = 0;
  }

  addNode(node: Register, registerClass: number): void {
    this.nodes[node * Field.Stride + Field.ClassPlusOne] = registerClass + 1;
  }

  has(node: Register): boolean {
    return this.nodes[node * Field.Stride + Field.ClassPlusOne] !== 0;
  }

  classOf(node: Register): number {
    return this.nodes[node * Field.Stride + Field.ClassPlusOne] - 1;
  }

  /** The physical registers that are written or in use while the node is live. */
  forbidden(node: Register): RegisterMask {
    return this.nodes[node * Field.Stride + Field.Forbidden];
  }

  forbid(node: Register, registers: RegisterMask): void {
    this.nodes[node * Field.Stride + Field.Forbidden] |= registers;
  }

  interferes(a: Register, b: Register): boolean {
    return a !== b && this.edges.has(a, b);
  }

  /** Joins two different nodes, and says whether the edge is new. */
  addEdge(a: Register, b: Register): boolean {
    if (!this.edges.add(a, b)) return false;
    this.append(a * Field.Stride, b);
    this.append(b * Field.Stride, a);
    return true;
  }

  /** Walk neighbours as `for (let i = 0; i < graph.degree(node); i++) graph.neighbor(node, i)`. */
  degree(node: Register): number {
    return this.nodes[node * Field.Stride + Field.Degree];
  }

  neighbor(node: Register, index: number): Register {
    return this.pool[this.nodes[node * Field.Stride + Field.Start] + index] as Register;
  }

  /** Drops from one node's list the neighbours whose entry in `kept` is 0. They still count for `interferes`. */
  prune(node: Register, kept: Int32Array): void {
    const { nodes, pool } = this;
    const start = nodes[node * Field.Stride + Field.Start];
    const end = start + nodes[node * Field.Stride + Field.Degree];
    let to = start;
    for (let from = start; from < end; from++) if (kept[pool[from]] !== 0) pool[to++] = pool[from];
    nodes[node * Field.Stride + Field.Degree] = to - start;
  }

  private append(at: number, neighbor: Register): void {
    const { nodes } = this;
    const degree = nodes[at + Field.Degree]++;
    if (degree === nodes[at + Field.Capacity]) this.relocate(at, degree);
    this.pool[nodes[at + Field.Start] + degree] = neighbor;
  }

  private relocate(at: number, degree: number): void {
    const { nodes, poolUsed } = this;
    const capacity = Math.max(FIRST_CAPACITY, 2 * degree);
    if (poolUsed + capacity > this.pool.length) {
      const larger = new Int32Array(2 * (poolUsed + capacity));
      larger.set(this.pool);
      this.pool = larger;
    }
    const { pool } = this;
    const start = nodes[at + Field.Start];
    for (let i = 0; i < degree; i++) pool[poolUsed + i] = pool[start + i];
    nodes[at + Field.Start] = poolUsed;
    nodes[at + Field.Capacity] = capacity;
    this.poolUsed += capacity;
  }
}
