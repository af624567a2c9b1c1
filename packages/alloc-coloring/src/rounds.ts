// What all the colouring allocators share: build the graph, try to colour it, spill what was left without a colour, and
// start again until nothing is. The function is never rewritten. Each round sees it through `Spills`, which hides the
// spilled values and shows their temporaries, so that liveness is computed only once.

import { computeLiveness } from '@spillway/dataflow';
import { buildInterference, InterferenceGraph } from '@spillway/interference';
import { type Allocation, type MachineFunction, NO_REGISTER, type RegisterFile, type Tracer } from '@spillway/mir';
import { Coloring, type Problem } from './coloring.js';
import { SpillCosts } from './costs.js';
import { thinCrowds } from './crowding.js';
import { Palette } from './palette.js';
import { assignSlots } from './slots.js';
import { placeOperands, SpillCode } from './spill-code.js';
import { Spills } from './spills.js';

let graphMemory: InterferenceGraph | undefined;

/** Allocates with `color`, which gives a colour to as many nodes as it can, and to every temporary. */
export function allocateInRounds(
  fn: MachineFunction,
  registers: RegisterFile,
  trace: Tracer | undefined,
  color: (coloring: Coloring) => void,
): Allocation {
  const graph = (graphMemory ??= new InterferenceGraph());
  const liveness = computeLiveness(fn);
  const costs = new SpillCosts(fn);
  const spills = new Spills(fn, registers, costs);
  const palette = new Palette(registers);
  const problem: Problem = { fn, palette, costs, spills, trace };
  thinCrowds(problem, liveness);
  const crowdedOut = spills.stored.length;

  let coloring: Coloring;
  do {
    trace?.({ step: 'build', registers: [] });
    if (!spills.isEmpty) spills.planTemporaries();
    coloring = new Coloring(problem, buildInterference(fn, { liveness, view: spills, into: graph }));
    color(coloring);
  } while (spillUncolored(coloring));

  const places = placeOperands(coloring);
  if (spills.isEmpty) return { places, edits: [], slotSizes: [] };
  const slots = assignSlots(problem, liveness, crowdedOut, graph);
  const lasting = palette.forValues.reduce((all, mask) => all | mask, 0);
  return new SpillCode(fn, spills, slots, places, lasting).insert();
}

/** Says whether there was anything to spill. */
function spillUncolored(coloring: Coloring): boolean {
  const { nodes } = coloring;
  const { fn, spills, costs, palette, trace } = coloring.problem;
  let hasSpilled = false;
  for (let i = 0; i < nodes.length; i++) {
    const node = nodes[i];
    if (coloring.colorOf(node) !== NO_REGISTER) continue;
    if (!coloring.isTemporary(node)) {
      trace?.({ step: costs.isRematerializable(node) ? 'rematerialize' : 'spill', registers: [node] });
      spills.add(node, coloring.leaderOf(node));
      hasSpilled = true;
    } else if (!hasSpilled) {
      const { name } = palette.registers.classes[coloring.graph.classOf(node)];
      throw new Error(`${fn.name}: instruction ${spills.siteOf(node)} needs more ${name} registers than there are`);
    }
  }
  return hasSpilled;
}
