import type { Part } from '../part.js';

/** C strings, and numbers read from them. */
export const strings: Part = {
  name: 'strings.tc',
  exports: 'strlen strcmp strncmp strcpy strcat strchr atoi atol atoll abs labs llabs',
  text: () => String.raw`
int strlen(char *text) {
    int length = 0;
    while (text[length]) length++;
    return length;
}

int strncmp(char *one, char *other, int most) {
    for (int at = 0; at != most; at++) {
        if (one[at] != other[at] || !one[at]) return (one[at] & 255) - (other[at] & 255);
    }
    return 0;
}

int strcmp(char *one, char *other) { return strncmp(one, other, -1); }

char *strcpy(char *to, char *from) {
    for (int at = 0; (to[at] = from[at]); at++) {}
    return to;
}

char *strcat(char *to, char *from) {
    strcpy(to + strlen(to), from);
    return to;
}

char *strchr(char *text, int wanted) {
    for (; *text != cast<char>(wanted); text++) {
        if (!*text) return 0;
    }
    return text;
}

int atol(char *text) {
    while (*text == ' ' || (*text >= '\t' && *text <= '\r')) text++;
    int sign = *text == '-' ? -1 : 1, int value = 0;
    if (*text == '-' || *text == '+') text++;
    for (; *text >= '0' && *text <= '9'; text++) value = 10 * value + (*text - '0');
    return sign * value;
}

int atoll(char *text) { return atol(text); }

int atoi(char *text) { return atol(text); }

int labs(int value) { return value < 0 ? -value : value; }

int llabs(int value) { return labs(value); }

int abs(int value) { return labs(value << 32 >> 32); }
`,
};
