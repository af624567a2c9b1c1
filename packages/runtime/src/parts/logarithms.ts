import type { Part } from '../part.js';
import { partsOfRealFunctions } from './real-conversions.js';

/** The logarithms, and `pow` by way of them. Working in base 2 keeps powers of two exact. */
export const logarithms: readonly Part[] = partsOfRealFunctions({
  name: 'logarithms',
  unary: ['log', 'log2', 'log10'],
  binary: ['pow'],
  text: () => String.raw`
Real odd_series(Real, Real);
Real real_exp2(Real);
Real LN_2();
Real LOG2_E();
Real LOG10_2();

// x is m × 2^whole with m near 1, and ln m is 2 atanh((m - 1) / (m + 1)).
Real real_log2(Real x) {
    if (x.high == 0) return real(-1 / 0.0);
    if (x.high < 0) return real(0 / 0.0);
    if (!is_finite(x)) return x;
    int whole = x.exponent + (x.high * x.high > 2);
    Real m = scaled(x, -whole), Real s = over(minus(m, real(1)), plus(m, real(1)));
    return plus(real(whole), times(scaled(odd_series(s, times(s, s)), 1), LOG2_E()));
}

Real real_log(Real x) { return times(real_log2(x), LN_2()); }

Real real_log10(Real x) { return times(real_log2(x), LOG10_2()); }

// Most of C's special cases follow from the logarithms of zero and infinity being infinite.
Real real_pow(Real x, Real y) {
    Real logarithm = real_log2(is_negative(x) ? negated(x) : x);
    if (y.high == 0 || (logarithm.high == 0 && x.high > 0)) return real(1);
    if (y.high != y.high) return y;
    Real size = logarithm.high == 0 ? real(1) : real_exp2(times(y, logarithm));
    if (!is_negative(x)) return size;
    if (!is_integer(y)) return is_ordinary(x) ? real(0 / 0.0) : size;
    return is_integer(scaled(y, -1)) ? size : negated(size);
}
`,
});
