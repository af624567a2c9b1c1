import type { Part } from '../part.js';
import { partsOfRealFunctions } from './real-conversions.js';

/** The exponential functions, and the hyperbolic ones that are made of them. */
export const exponentials: readonly Part[] = partsOfRealFunctions({
  name: 'exponentials',
  unary: ['exp', 'exp2', 'exp10', 'sinh', 'cosh', 'tanh'],
  text: () => String.raw`
Real factorial_series(Real, Real, int, int);
Real LN_2();
Real LOG2_E();
Real LOG2_10();

Real real_exp2(Real x) {
    if (x.high != x.high) return x;
    // Every type overflows or underflows long before 2^±32768.
    if (x.exponent >= 15) return scaled(real(1), x.high < 0 ? -32768 : 32768);
    int whole = nearest_integer(x);
    Real rest = times(minus(x, real(whole)), LN_2());
    return scaled(factorial_series(real(1), rest, 0, 1), whole);
}

Real real_exp(Real x) { return real_exp2(times(x, LOG2_E())); }

Real real_exp10(Real x) { return real_exp2(times(x, LOG2_10())); }

// (e^x + sign × e^-x) / 2
Real hyperbolic(Real x, double sign) {
    Real power = real_exp(x);
    return scaled(plus(power, over(real(sign), power)), -1);
}

// Near zero the two powers would cancel.
Real real_sinh(Real x) { return x.exponent < 0 ? factorial_series(x, times(x, x), 1, 2) : hyperbolic(x, -1); }

Real real_cosh(Real x) { return hyperbolic(x, 1); }

Real real_tanh(Real x) { return over(real_sinh(x), real_cosh(x)); }
`,
});
