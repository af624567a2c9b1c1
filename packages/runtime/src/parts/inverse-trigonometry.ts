import type { Part } from '../part.js';
import { partsOfRealFunctions } from './real-conversions.js';

/** The inverse trigonometric functions, all by way of the arc tangent. */
export const inverseTrigonometry: readonly Part[] = partsOfRealFunctions({
  name: 'inverse-trigonometry',
  unary: ['asin', 'acos', 'atan'],
  binary: ['atan2'],
  text: () => String.raw`
double sqrt(double);
Real odd_series(Real, Real);
Real PI();

// One step of Newton's method doubles the bits of a double's root.
Real root(Real x) {
    Real guess = scaled(real(sqrt(x.exponent & 1 ? 2 * x.high : x.high)), x.exponent >> 1);
    return is_ordinary(guess) ? scaled(plus(guess, over(x, guess)), -1) : real(guess.high);
}

Real sign_of(Real x) { return real(is_negative(x) ? -1 : 1); }

// The angle is halved until its series is short.
Real real_atan(Real x) {
    if (x.high != x.high) return x;
    if (!is_finite(x)) return times(sign_of(x), scaled(PI(), -1));
    int halvings = 0;
    for (; x.exponent >= -3; halvings++) x = over(x, plus(real(1), root(plus(real(1), times(x, x)))));
    return scaled(odd_series(x, negated(times(x, x))), halvings);
}

Real real_atan2(Real y, Real x) {
    Real slope = over(y, x);
    // Two zeros lie on the x axis, and two infinities on a diagonal.
    if (x.high == 0 && y.high == 0) slope = over(y, sign_of(x));
    else if (1 / x.high == 0 && 1 / y.high == 0) slope = over(sign_of(y), sign_of(x));
    Real angle = real_atan(slope);
    return is_negative(x) ? plus(angle, times(sign_of(y), PI())) : angle;
}

// √(1 - x²), in a form that loses nothing near ±1.
Real other_side(Real x) { return root(times(minus(real(1), x), plus(real(1), x))); }

Real real_asin(Real x) { return real_atan2(x, other_side(x)); }

Real real_acos(Real x) { return real_atan2(other_side(x), x); }
`,
});
