import type { Part } from '../part.js';
import { realDeclarations } from './reals.js';

/** The two shapes of power series that all the elementary functions come down to. */
export const series: Part = {
  name: 'series.tc',
  exports: '',
  shares: 'factorial_series odd_series',
  text: () => String.raw`${realDeclarations}
// A long double has 64 bits, and pow magnifies the error of a logarithm by up to 2^14. Ten more are to spare.
int matters(Real term, Real sum) { return is_ordinary(term) && term.exponent > sum.exponent - 88; }

// The sum over k of first × ratio^k / (n + k × step)!, where n is 0 or 1, and step is 1 or 2.
Real factorial_series(Real first, Real ratio, int n, int step) {
    Real sum = first, Real term = first;
    for (;;) {
        n += step;
        term = times(term, over(ratio, real(step == 1 ? n : n * (n - 1))));
        if (!matters(term, sum)) return sum;
        sum = plus(sum, term);
    }
}

// The sum over k of first × ratio^k / (2k + 1), for a ratio well below 1.
Real odd_series(Real first, Real ratio) {
    Real sum = first, Real power = first;
    for (int odd = 3;; odd += 2) {
        power = times(power, ratio);
        Real term = over(power, real(odd));
        if (!matters(term, sum)) return sum;
        sum = plus(sum, term);
    }
}
`,
};
