/** How many letters must be added, dropped, changed or swapped to turn one word into the other. */
function editDistance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= from.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= to.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(from[i - 1] !== to[j - 1]));
      if (i > 1 && j > 1 && from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
  }
  return rows[from.length][to.length];
}

/** The choice that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  const [best] = choices
    .map((choice) => ({ choice, distance: editDistance(word, choice) }))
    .toSorted((a, b) => a.distance - b.distance);
  return best.distance <= Math.min(2, Math.floor(word.length / 3)) ? best.choice : undefined;
}

/** Says that `word` is none of `choices`, and what would do. */
export function notAmong(what: string, word: string, choices: readonly string[]): string {
  const guess = nearest(word, choices);
  return `unknown ${what} '${word}'; ${guess === undefined ? `choose from ${choices.join(', ')}` : `did you mean '${guess}'?`}`;
}
