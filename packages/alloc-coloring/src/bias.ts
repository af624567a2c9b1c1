import { FIRST_VIRTUAL, NO_REGISTER, type Register, type RegisterMask } from '@spillway/mir';
import type { Coloring } from './coloring.js';
import { MoveLists, NO_END } from './move-lists.js';

/** Looking at what an uncoloured partner could still take is worth it only while that is quick. */
const MAX_LOOKAHEAD_DEGREE = 48;

/** Biased colouring: among the registers that a node may take, finds the one that removes the most copies. */
export class Bias {
  readonly moves: MoveLists;
  /** By physical register. All zero between two choices. */
  private readonly gains: number[] = [];

  constructor(private readonly coloring: Coloring) {
    this.moves = new MoveLists(coloring, coloring.graph.moves);
    for (let register = 0; register < FIRST_VIRTUAL; register++) this.gains.push(0);
  }

  /** `available` is not empty. Other things being equal, the choice leaves the `wanted` registers to neighbours. */
  choose(node: Register, available: RegisterMask, wanted: RegisterMask): Register {
    const { coloring } = this;
    const { palette } = coloring.problem;
    let choices = available;
    if (this.moves.first(node) !== NO_END) {
      const shared = this.colorOfPartners(node, available);
      if (shared !== NO_REGISTER) return shared;
      choices = this.openToPartners(node, available);
    }
    return palette.best(coloring.graph.classOf(node), palette.withoutCost(choices & ~wanted) || choices);
  }

  /** The available colour that the node's partners have, by the weight of their moves; or `NO_REGISTER`. */
  colorOfPartners(node: Register, available: RegisterMask): Register {
    const { coloring, moves, gains } = this;
    let best = NO_REGISTER;
    for (let end = moves.first(node); end !== NO_END; end = moves.next(end)) {
      const color = coloring.colorOf(moves.partner(end));
      if (color === NO_REGISTER || (available & (1 << color)) === 0) continue;
      gains[color] += moves.weight(end);
      if (best === NO_REGISTER || gains[color] > gains[best]) best = color;
    }
    if (best !== NO_REGISTER) gains.fill(0);
    return best;
  }

  /** Narrows a choice to what the partners that come later could take too. */
  private openToPartners(node: Register, available: RegisterMask): RegisterMask {
    const { coloring, moves } = this;
    const { graph } = coloring;
    let choices = available;
    for (let end = moves.first(node); end !== NO_END; end = moves.next(end)) {
      const partner = moves.partner(end);
      if (coloring.colorOf(partner) !== NO_REGISTER || graph.interferes(node, partner)) continue;
      const isQuick = graph.degree(partner) <= MAX_LOOKAHEAD_DEGREE;
      choices = choices & (isQuick ? coloring.available(partner) : coloring.allowed[partner]) || choices;
    }
    return choices;
  }
}
