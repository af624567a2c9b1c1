import type { Part } from '../part.js';
import { formatTypes } from './printf.js';

/** `%f`, `%e` and `%g`. A double is expanded into all of its decimal digits, so the rounding is exact. */
export const decimal: Part = {
  name: 'decimal.tc',
  exports: '',
  shares: 'put_double',
  text: () => String.raw`${formatTypes}
void put(Sink *, int, int);
void open_field(Sink *, Format *, int, int);
void close_field(Sink *, Format *);

// The sum of digits[i] × 10^(lowest + i), for each i below the count. No double has more than 767 digits.
struct Decimal { int count; int lowest; char digits[800]; };

int digit_at(Decimal *number, int power) {
    int index = power - number->lowest;
    return index >= 0 && index < number->count ? number->digits[index] : 0;
}

int leading_power(Decimal *number) { return number->count ? number->lowest + number->count - 1 : 0; }

// Multiplies the digits from an index up by a factor below 2^59, and adds a carry to them.
void multiply_add(Decimal *number, int index, int factor, int carry) {
    for (; index < number->count || carry; index++) {
        if (index < number->count) carry += number->digits[index] * factor;
        number->digits[index] = carry % 10;
        carry /= 10;
    }
    number->count = index;
}

// m × 2^-k has the digits of m × 5^k.
void expand(Decimal *number, int mantissa, int exponent) {
    for (; exponent < 0 && !(mantissa & 1); exponent++) mantissa >>= 1;
    number->count = 0;
    number->lowest = exponent < 0 ? exponent : 0;
    multiply_add(number, 0, 1, mantissa);
    for (int steps = exponent < 0 ? -exponent : exponent; steps > 0;) {
        int factor = 1;
        for (; steps > 0 && factor < 1 << 56; steps--) factor *= exponent < 0 ? 5 : 2;
        multiply_add(number, 0, factor, 0);
    }
}

// Rounds to a multiple of 10^power, with ties to even.
void round_at(Decimal *number, int power) {
    int cut = power - number->lowest, int first = digit_at(number, power - 1), int beyond = 0;
    if (cut <= 0) return;
    for (int index = 0; index < cut && index < number->count; index++) {
        if (index < cut - 1) beyond |= number->digits[index];
        number->digits[index] = 0;
    }
    if (first > 5 || (first == 5 && (beyond || digit_at(number, power) & 1))) multiply_add(number, cut, 1, 1);
}

void put_exponent(Sink *sink, int letter, int exponent) {
    put(sink, letter, 1);
    put(sink, exponent < 0 ? '-' : '+', 1);
    if (exponent < 0) exponent = -exponent;
    put(sink, '0' + exponent / 100, exponent > 99);
    put(sink, '0' + exponent / 10 % 10, 1);
    put(sink, '0' + exponent % 10, 1);
}

void put_decimal(Sink *sink, Format *format, Decimal *number, int sign) {
    int style = format->letter | 32, int places = format->precision < 0 ? 6 : format->precision;
    if (style == 'g' && places > 0) places--;
    round_at(number, (style == 'f' ? 0 : leading_power(number)) - places);
    int leading = leading_power(number);
    int scientific = style == 'e' || (style == 'g' && (leading < -4 || leading > places));
    // The power of the digit before the point.
    int unit = scientific ? leading : 0;
    if (style == 'g') {
        places -= leading - unit;
        while (!format->alternate && places > 0 && !digit_at(number, unit - places)) places--;
    }
    if (leading < unit) leading = unit;
    int has_point = places > 0 || format->alternate;
    int exponent_length = scientific ? 4 + (unit > 99 || unit < -99) : 0;
    open_field(sink, format, sign, leading - unit + 1 + has_point + places + exponent_length);
    for (int power = leading; power >= unit - places; power--) {
        put(sink, '0' + digit_at(number, power), 1);
        if (power == unit) put(sink, '.', has_point);
    }
    if (scientific) put_exponent(sink, 'E' | (format->letter & 32), unit);
}

void put_double(Sink *sink, Format *format, double value) {
    int bits = *cast<int *>(&value);
    int sign = bits < 0 ? '-' : format->sign, int exponent = bits >> 52 & 2047, int fraction = bits & ((1 << 52) - 1);
    if (exponent == 2047) {
        format->zeros = 0;
        open_field(sink, format, sign, 3);
        for (char *name = fraction ? "NAN" : "INF"; *name; name++) put(sink, *name | (format->letter & 32), 1);
    } else {
        Decimal number;
        if (exponent) expand(&number, fraction | 1 << 52, exponent - 1075);
        else expand(&number, fraction, -1074);
        put_decimal(sink, format, &number, sign);
    }
    close_field(sink, format);
}
`,
};
