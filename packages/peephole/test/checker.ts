import { expect, it } from 'vitest';
import { canonical } from './text.js';

/** The two kinds of test that each rule gets. */
export function checker(optimize: (body: string) => { text: string; fired: string[] }) {
  return {
    rewrites: (rule: string, before: string, after: string) =>
      it('fires', () => {
        const { text, fired } = optimize(before);
        expect(text).toBe(canonical(after));
        expect(fired).toContain(rule);
      }),
    leaves: (obstacle: string, body: string) =>
      it(`holds back for ${obstacle}`, () => expect(optimize(body)).toEqual({ text: canonical(body), fired: [] })),
  };
}
