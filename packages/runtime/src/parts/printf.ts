import type { Part } from '../part.js';

/** What the parts of `printf` have in common. */
export const formatTypes = String.raw`
// Where text goes: into so much room, or to standard output if the room is -1. The count includes what did not fit.
struct Sink { char *buffer; int room; int count; };

// One conversion, such as %-8.3f. The precision is -1 if none is given, and the sign is what goes before a positive number.
struct Format { int left; int zeros; int alternate; int sign; int width; int precision; int bits; int letter; };
`;

/** TinyC can call a variadic function but cannot define one. */
export const variadics: Part = {
  name: 'variadics.ll',
  exports: 'printf sprintf snprintf',
  shares: 'next_integer next_double next_long_double',
  text: () => String.raw`
declare void @llvm.va_start(ptr)
declare i64 @vprintf(ptr, ptr)
declare i64 @vsnprintf(ptr, i64, ptr, ptr)

define i64 @printf(ptr %format, ...) {
  %arguments = alloca [3 x i64]
  call void @llvm.va_start(ptr %arguments)
  %count = call i64 @vprintf(ptr %format, ptr %arguments)
  ret i64 %count
}

define i64 @snprintf(ptr %buffer, i64 %room, ptr %format, ...) {
  %arguments = alloca [3 x i64]
  call void @llvm.va_start(ptr %arguments)
  %count = call i64 @vsnprintf(ptr %buffer, i64 %room, ptr %format, ptr %arguments)
  ret i64 %count
}

define i64 @sprintf(ptr %buffer, ptr %format, ...) {
  %arguments = alloca [3 x i64]
  call void @llvm.va_start(ptr %arguments)
  %count = call i64 @vsnprintf(ptr %buffer, i64 -1, ptr %format, ptr %arguments)
  ret i64 %count
}

define i64 @next_integer(ptr %arguments) noinline {
  %value = va_arg ptr %arguments, i64
  ret i64 %value
}

define double @next_double(ptr %arguments) {
  %value = va_arg ptr %arguments, double
  ret double %value
}

define double @next_long_double(ptr %arguments) {
  %value = va_arg ptr %arguments, x86_fp80
  %rounded = fptrunc x86_fp80 %value to double
  ret double %rounded
}
`,
};

/** Reads a format, and writes integers and strings. */
export const format: Part = {
  name: 'format.tc',
  exports: 'vprintf vsnprintf',
  shares: 'put open_field close_field',
  text: () => String.raw`${formatTypes}
int putchar(int);
int next_integer(void *);
double next_double(void *);
double next_long_double(void *);
void put_double(Sink *, Format *, double);

// Writes a byte so many times, which may be none.
void put(Sink *sink, int c, int times) {
    for (; times > 0; times--, sink->count++) {
        if (sink->room < 0) putchar(c);
        else if (sink->count < sink->room) sink->buffer[sink->count] = c;
    }
}

// Writes what goes before a field of some length: padding, and a prefix of up to two bytes, the first of them lowest.
void open_field(Sink *sink, Format *format, int prefix, int length) {
    format->width -= length + (prefix != 0) + (prefix > 255);
    if (!format->left && !format->zeros) put(sink, ' ', format->width);
    for (; prefix; prefix >>= 8) put(sink, prefix & 255, 1);
    if (!format->left && format->zeros) put(sink, '0', format->width);
}

void close_field(Sink *sink, Format *format) {
    if (format->left) put(sink, ' ', format->width);
}

void put_text(Sink *sink, Format *format, char *text, int length) {
    format->zeros = 0;
    open_field(sink, format, 0, length);
    for (int at = 0; at < length; at++) put(sink, text[at], 1);
    close_field(sink, format);
}

void put_string(Sink *sink, Format *format, char *text) {
    if (!text) text = "(null)";
    int length = 0;
    while (length != format->precision && text[length]) length++;
    put_text(sink, format, text, length);
}

void put_integer(Sink *sink, Format *format, int value) {
    int letter = format->letter, int unused = 64 - format->bits, int prefix = 0;
    int base = letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10;
    if (letter == 'd' || letter == 'i') {
        value = value << unused >> unused;
        prefix = value < 0 ? '-' : format->sign;
        if (value < 0) value = -value;
    } else if (unused) value &= (1 << format->bits) - 1;
    if (format->alternate && base == 16 && value) prefix = '0' | letter << 8;

    char digits[24], int count = 0;
    while (value) {
        // The value has no sign, so it is halved before it is divided.
        int rest = (value >> 1 & 0x7fffffffffffffff) / (base / 2), int digit = value - rest * base;
        digits[count++] = digit < 10 ? '0' + digit : letter - ('x' - 'a') + digit - 10;
        value = rest;
    }
    int length = format->precision < 0 ? 1 : format->precision;
    int least = count + (format->alternate && base == 8);
    if (length < least) length = least;
    if (format->precision >= 0) format->zeros = 0;
    open_field(sink, format, prefix, length);
    put(sink, '0', length - count);
    while (count) put(sink, digits[--count], 1);
    close_field(sink, format);
}

char *read_number(char *text, int *number, void *arguments) {
    if (*text == '*') {
        *number = next_integer(arguments) << 32 >> 32;
        return text + 1;
    }
    for (*number = 0; *text >= '0' && *text <= '9'; text++) *number = 10 * *number + (*text - '0');
    return text;
}

// Reads what follows a percent sign, and gives the place of its letter.
char *read_format(char *text, Format *format, void *arguments) {
    for (;; text++) {
        if (*text == '-') format->left = 1;
        else if (*text == '0') format->zeros = 1;
        else if (*text == '#') format->alternate = 1;
        else if (*text == '+' || *text == ' ') format->sign = format->sign == '+' ? '+' : *text;
        else break;
    }
    text = read_number(text, &format->width, arguments);
    if (format->width < 0) format->left = 1, format->width = -format->width;
    if (*text == '.') text = read_number(text + 1, &format->precision, arguments);
    for (;; text++) {
        if (*text == 'h') format->bits = format->bits == 16 ? 8 : 16;
        else if (*text == 'l' || *text == 'z' || *text == 'j' || *text == 't' || *text == 'L') format->bits = 64;
        else break;
    }
    format->letter = *text;
    return text;
}

int put_formatted(Sink *sink, char *text, void *arguments) {
    for (; *text; text++) {
        if (*text != '%') {
            put(sink, *text, 1);
            continue;
        }
        Format format = {0, 0, 0, 0, 0, -1, 32};
        char *start = text;
        text = read_format(text + 1, &format, arguments);
        switch (format.letter) {
        case 'p':
            format.letter = 'x', format.bits = 64, format.alternate = 1;
        case 'd': case 'i': case 'u': case 'o': case 'x': case 'X':
            int value = next_integer(arguments);
            if (*text == 'p' && !value) put_text(sink, &format, "(nil)", 5);
            else put_integer(sink, &format, value);
            break;
        case 'c':
            char c = next_integer(arguments);
            put_text(sink, &format, &c, 1);
            break;
        case 's':
            put_string(sink, &format, cast<char *>(next_integer(arguments)));
            break;
        case 'f': case 'F': case 'e': case 'E': case 'g': case 'G':
            int is_long = text[-1] == 'L' || (text[-1] == 'l' && text[-2] == 'l');
            put_double(sink, &format, is_long ? next_long_double(arguments) : next_double(arguments));
            break;
        case '%':
            put(sink, '%', 1);
            break;
        default:
            // What is not understood is shown as it stands.
            if (!*text) text--;
            while (start <= text) put(sink, *start++, 1);
        }
    }
    return sink->count;
}

int vprintf(char *text, void *arguments) {
    Sink sink = {0, -1};
    return put_formatted(&sink, text, arguments);
}

int vsnprintf(char *buffer, int room, char *text, void *arguments) {
    Sink sink = {buffer, room < 0 ? 0x7fffffffffffffff : room};
    int count = put_formatted(&sink, text, arguments);
    if (room) buffer[count < sink.room ? count : sink.room - 1] = 0;
    return count;
}
`,
};
