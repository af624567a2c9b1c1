/** An allocator's decisions, in words. */
import type { Decision } from '../model.js';

type Sentence = (first: string, second: string | undefined, place: string | undefined) => string;

const sentences = new Map<string, Sentence>(
  Object.entries<Sentence>({
    build: () => 'Build the interference graph, without the values spilled so far.',
    simplify: (a) => `Take ${a} out of the graph, and put it on the stack to be coloured later.`,
    coalesce: (a, b) => `Give ${b} and ${a} one register, so that the move between them goes.`,
    constrain: (a, b) => `${a} and ${b} cannot share a register, so the move between them stays.`,
    freeze: (a) => `Give up on the moves of ${a}, so that it can be simplified.`,
    'potential spill': (a) => `Every node left has too many neighbours. ${a} is the cheapest to spill.`,
    select: (a, _, place) => `Give ${a} ${place}, which no neighbour has.`,
    spill: (a, b) => `Keep ${a} in memory${b === undefined ? '' : `, to make room for ${b}`}.`,
    rematerialize: (a) => `Make ${a} again wherever it is needed.`,
    assign: (a, _, place) => `Give ${a} ${place}.`,
    split: (a) => `Split ${a} here. The rest of it is placed later.`,
    evict: (a, b, place) =>
      b === undefined
        ? `Too many values want a register here. ${a} loses its own.`
        : `Take ${place} from ${a}, to make room for ${b}.`,
  }),
);

/** One sentence on a decision of the allocator. */
export function narrate({ step, nodes, place }: Decision, nameOf: (node: number) => string): string {
  const names = nodes.map(nameOf);
  return sentences.get(step)?.(names[0], names.at(1), place) ?? names.join(', ');
}

/** What a decision's candidates are, and the figure that they were judged by. */
export function candidateTitles({ step, candidates }: Decision, allocator: string | undefined): [string, string] {
  if (step === 'potential spill') return ['Candidates', 'spill metric'];
  if (candidates.every(({ place }) => place === undefined)) return ['Held in registers', 'distance'];
  return ['Active set', allocator === 'poletto' ? 'ends at' : 'cost to evict'];
}
