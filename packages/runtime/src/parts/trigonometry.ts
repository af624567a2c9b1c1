import type { Part } from '../part.js';
import { digitsOfTwoOverPi } from './constants.js';
import { partsOfRealFunctions } from './real-conversions.js';

const DIGIT_BITS = 24;
/** The digits kept after the point. They are good to 2^-190, and fewer than 80 bits of a `long double` angle cancel. */
const COLUMNS = 9;
const GREATEST_EXPONENT = 16384;
const TABLE_LENGTH = Math.floor(GREATEST_EXPONENT / DIGIT_BITS) + COLUMNS;

/** Sine, cosine and tangent, with Payne and Hanek's reduction of the angle. */
export const trigonometry: readonly Part[] = partsOfRealFunctions({
  name: 'trigonometry',
  unary: ['sin', 'cos', 'tan'],
  text: () => String.raw`
Real factorial_series(Real, Real, int, int);
Real PI();

int DIGIT_BITS() { return ${DIGIT_BITS}; }
int two_over_pi[] = {0, ${digitsOfTwoOverPi(TABLE_LENGTH, DIGIT_BITS).join(', ')}};

// quarters × π/2 + rest, give or take whole turns, with a rest of about π/4 at most.
struct Angle { int quarters; Real rest; };

// Long multiplication of x by 2/π. The columns before the units are whole turns, so they are never worked out.
// Digits have signs, which makes the units the nearest integer.
Angle reduced(Real x) {
    Angle angle = {0, is_finite(x) ? x : real(0 / 0.0)};
    if (x.exponent < -1 || !is_finite(x)) return angle;

    // Four digits hold any 64 bits. The first has the weight of 2^(top × DIGIT_BITS).
    int top = x.exponent / DIGIT_BITS(), int digits[4];
    x = scaled(x, -top * DIGIT_BITS());
    for (int i = 0; i < 4; i++) {
        digits[i] = nearest_integer(x);
        x = scaled(minus(x, real(digits[i])), DIGIT_BITS());
    }

    Real fraction = real(0);
    int sum = 0;
    for (int column = ${COLUMNS};; column--) {
        for (int i = 0; i < 4 && i <= top + column; i++) sum += digits[i] * two_over_pi[top + column - i];
        if (column == 0) break;
        int carry = (sum + (1 << DIGIT_BITS() - 1)) >> DIGIT_BITS();
        fraction = scaled(plus(fraction, real(sum - (carry << DIGIT_BITS()))), -DIGIT_BITS());
        sum = carry;
    }
    angle.quarters = sum;
    angle.rest = times(fraction, scaled(PI(), -1));
    return angle;
}

// The sine of an angle that is turned on by some more quarters.
Real sine(Angle angle, int more) {
    int quarters = angle.quarters + more;
    Real ratio = negated(times(angle.rest, angle.rest));
    if (!is_finite(ratio)) return angle.rest;
    Real result = quarters & 1 ? factorial_series(real(1), ratio, 0, 2) : factorial_series(angle.rest, ratio, 1, 2);
    return quarters & 2 ? negated(result) : result;
}

Real real_sin(Real x) { return sine(reduced(x), 0); }

Real real_cos(Real x) { return sine(reduced(x), 1); }

Real real_tan(Real x) {
    Angle angle = reduced(x);
    return over(sine(angle, 0), sine(angle, 1));
}
`,
});
