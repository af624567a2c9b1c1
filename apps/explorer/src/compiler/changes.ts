import type { Line, Stage } from '../model.js';

type Key = (line: Line, label: string) => string;

/** Takes out the lines that pair off by a key, and gives what is left of each side. */
function unpaired(sides: readonly Map<Line, string>[], key: Key): Map<Line, string>[] {
  return sides.map((side, index) => {
    const others = new Map<string, number>();
    for (const [line, label] of sides[1 - index]) others.set(key(line, label), (others.get(key(line, label)) ?? 0) + 1);
    const isLeft = ([line, label]: [Line, string]): boolean => {
      const count = others.get(key(line, label)) ?? 0;
      others.set(key(line, label), count - 1);
      return count <= 0;
    };
    return new Map([...side].filter(isLeft));
  });
}

/** Each line, with the label that it stands under. */
function labelled({ lines }: Stage): Map<Line, string> {
  let label = '';
  return new Map(lines.map((line) => [line, (label = line.text.startsWith(' ') ? label : line.text)]));
}

/** Marks the lines that a pass adds, moves to another block, and does away with. A change of language has no marks. */
export function markChanges(before: Stage, after: Stage): void {
  // Allocation rewrites every instruction, so only those that come and go are news.
  const allocates = before.form === 'machine IR' && after.form === 'allocated';
  if (before.form !== after.form && !allocates) return;
  const content = ({ id, text }: Line): string => (allocates && id !== undefined ? `${id}` : text);
  const displaced = unpaired([labelled(before), labelled(after)], (line, label) => `${label}\n${content(line)}`);
  const [gone, added] = unpaired(displaced, content);
  for (const line of displaced[1].keys()) line.mark = added.has(line) ? 'new' : 'moved';
  for (const line of gone.keys()) line.leaves = true;
}
