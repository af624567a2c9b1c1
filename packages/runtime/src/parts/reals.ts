/**
 * The numbers that the elementary functions compute with: a pair of doubles, which holds about 104 bits, and an
 * exponent of its own. That is more precision and range than a `long double` has, so one version of each function
 * serves all three types, and nothing overflows or underflows before the result is rounded.
 */
import type { Part } from '../part.js';

/** What a TinyC part needs in order to compute with reals. */
export const realDeclarations: string = String.raw`
// (high + low) × 2^exponent, where 1 <= |high| < 2 and low is at most half of high's last place.
// A zero, an infinity or a NaN is held in high alone, with an exponent below or above that of any other number.
struct Real { double high; double low; int exponent; };

Real real(double);
double rough(Real);
int is_finite(Real);
int is_ordinary(Real);
int is_negative(Real);
int is_integer(Real);
int nearest_integer(Real);
Real negated(Real);
Real scaled(Real, int);
Real plus(Real, Real);
Real minus(Real, Real);
Real times(Real, Real);
Real over(Real, Real);
`;

export const reals: Part = {
  name: 'reals.tc',
  exports: '',
  shares: `real real_of_parts rough is_finite is_ordinary is_negative is_integer nearest_integer
    negated scaled plus minus times over`,
  text: () => String.raw`${realDeclarations}
int SPECIAL_EXPONENT() { return 1 << 24; }

int bits_of(double x) { return *cast<int *>(&x); }

// Stops at 2^±500, which is as good as anything further out beside a number of 104 bits.
double two_to(int power) {
    int bits = (power < -500 ? -500 : power > 500 ? 500 : power) + 1023 << 52;
    return *cast<double *>(&bits);
}

// What rounding takes from a + b: Knuth's two-sum.
double sum_error(double a, double b) {
    double sum = a + b, double b_share = sum - a;
    return (a - (sum - b_share)) + (b - b_share);
}

double upper_half(double x) {
    double spread = x * ((1 << 27) + 1);
    return spread - (spread - x);
}

// What rounding takes from a × b: Dekker's product, from halves that multiply exactly.
double product_error(double a, double b) {
    double a1 = upper_half(a), double a2 = a - a1, double b1 = upper_half(b), double b2 = b - b1;
    return a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2;
}

// (high + low) × 2^exponent, for a low that is the smaller. It is ignored beside a zero, an infinity or a NaN.
// No caller has a subnormal high.
Real real_of_parts(double high, double low, int exponent) {
    int field = bits_of(high) >> 52 & 2047;
    Real result = {high, 0, field ? SPECIAL_EXPONENT() : -SPECIAL_EXPONENT()};
    if (field == 0 || field == 2047) return result;
    double sum = high + low;
    int shift = (bits_of(sum) >> 52 & 2047) - 1023;
    double factor = two_to(-shift);
    result.high = sum * factor;
    result.low = (low - (sum - high)) * factor;
    result.exponent = exponent + shift;
    return result;
}

Real real(double x) { return real_of_parts(x, 0, 0); }

// A double to compare or to estimate with. A finite number stays finite, and one that is not zero stays so.
double rough(Real x) { return x.high * two_to(x.exponent); }

int is_finite(Real x) { return x.high - x.high == 0; }
int is_ordinary(Real x) { return is_finite(x) && x.high != 0; }
int is_negative(Real x) { return bits_of(x.high) < 0; }

int is_whole(double x) { return !(x > -two_to(52) && x < two_to(52)) || x == cast<int>(x); }

// An infinity counts as one.
int is_integer(Real x) { return is_whole(rough(x)) && is_whole(x.low * two_to(x.exponent)); }

// Very near a half it may be the other neighbour.
int nearest_integer(Real x) { return rough(x) + (x.high < 0 ? -0.5 : 0.5); }

Real negated(Real x) {
    Real result = {-x.high, -x.low, x.exponent};
    return result;
}

Real scaled(Real x, int power) {
    x.exponent += power;
    return x;
}

// The sum of two zeros is always +0.
Real plus(Real a, Real b) {
    if (!is_finite(a) || !is_finite(b)) return real(a.high + b.high);
    int exponent = a.exponent > b.exponent ? a.exponent : b.exponent;
    double a_factor = two_to(a.exponent - exponent), double b_factor = two_to(b.exponent - exponent);
    double a_high = a.high * a_factor, double b_high = b.high * b_factor;
    double high = a_high + b_high, double low = sum_error(a_high, b_high) + (a.low * a_factor + b.low * b_factor);
    // After cancellation, low may be the greater.
    return real_of_parts(high + low, sum_error(high, low), exponent);
}

Real minus(Real a, Real b) { return plus(a, negated(b)); }

Real times(Real a, Real b) {
    double low = product_error(a.high, b.high) + (a.high * b.low + a.low * b.high);
    return real_of_parts(a.high * b.high, low, a.exponent + b.exponent);
}

Real over(Real a, Real b) {
    double high = a.high / b.high;
    double rest = a.high - high * b.high - product_error(high, b.high) + (a.low - high * b.low);
    return real_of_parts(high, rest / b.high, a.exponent - b.exponent);
}
`,
};
