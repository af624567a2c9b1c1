import { Scratch } from '@spillway/dataflow';

/** With this many nodes the matrix takes 4 MB. Beyond that, clearing it costs more than hashing. */
const MAX_MATRIX_NODES = 8192;
const FIRST_TABLE_WORDS = 2 ** 16;
/** No pair has 0 as its higher node. */
const EMPTY = 0;

/** A set of unordered pairs of different nodes: a triangular bit matrix when they are few, a hash table when many. */
export class EdgeSet {
  private readonly matrixMemory = new Scratch();
  private isMatrix: boolean = true;
  /** The bits of the matrix, or the table's pairs, the higher node first. */
  private words: Int32Array = new Int32Array(0);
  private size: number = 0;

  reset(nodeCount: number): void {
    this.isMatrix = nodeCount <= MAX_MATRIX_NODES;
    this.size = 0;
    if (this.isMatrix) this.words = this.matrixMemory.filled((bitOf(nodeCount, 0) >> 5) + 1, 0);
    else this.words = new Int32Array(FIRST_TABLE_WORDS);
  }

  has(a: number, b: number): boolean {
    const high = a > b ? a : b;
    const low = a > b ? b : a;
    if (!this.isMatrix) return this.words[probe(this.words, high, low)] !== EMPTY;
    const bit = bitOf(high, low);
    return (this.words[bit >> 5] & (1 << bit)) !== 0;
  }

  /** Says whether the pair is new. */
  add(a: number, b: number): boolean {
    const high = a > b ? a : b;
    const low = a > b ? b : a;
    if (!this.isMatrix) return this.addToTable(high, low);
    const bit = bitOf(high, low);
    const word = this.words[bit >> 5];
    this.words[bit >> 5] = word | (1 << bit);
    return (word & (1 << bit)) === 0;
  }

  private addToTable(high: number, low: number): boolean {
    const { words } = this;
    const at = probe(words, high, low);
    if (words[at] !== EMPTY) return false;
    words[at] = high;
    words[at + 1] = low;
    if (4 * ++this.size > words.length) this.words = enlarged(words);
    return true;
  }
}

function bitOf(high: number, low: number): number {
  return ((high * (high - 1)) >> 1) + low;
}

/** Where the pair is, or else where it belongs. */
function probe(table: Int32Array, high: number, low: number): number {
  const mask = table.length - 1;
  const hash = Math.imul(Math.imul(high, 0x9e3779b1) ^ low, 0x85ebca6b);
  let at = ((hash ^ (hash >>> 15)) << 1) & mask;
  while (table[at] !== EMPTY && (table[at] !== high || table[at + 1] !== low)) at = (at + 2) & mask;
  return at;
}

function enlarged(table: Int32Array): Int32Array {
  const larger = new Int32Array(4 * table.length);
  for (let from = 0; from < table.length; from += 2) {
    if (table[from] === EMPTY) continue;
    const to = probe(larger, table[from], table[from + 1]);
    larger[to] = table[from];
    larger[to + 1] = table[from + 1];
  }
  return larger;
}
