// Strings that end in a zero, and hand-written functions on them.
#include "common.h"

static int length(unsigned char *text) {
    int count = 0;
    while (text[count] != '\0') count++;
    return count;
}

static void reverse(unsigned char *text) {
    for (int i = 0, j = length(text) - 1; i < j; i++, j--) {
        unsigned char kept = text[i];
        text[i] = text[j];
        text[j] = kept;
    }
}

static void append(unsigned char *to, unsigned char *from) {
    int end = length(to), count = length(from);
    for (int i = 0; i <= count; i++) to[end + i] = from[i];
}

static int vowels(unsigned char *text) {
    int count = 0;
    for (unsigned char *p = text; *p != '\0'; p++)
        if (*p == 'a' || *p == 'e' || *p == 'i' || *p == 'o' || *p == 'u') count++;
    return count;
}

int main() {
    unsigned char line[1000], word[20];
    int total = 0;
    for (int round = readInteger(); round > 0; round--) {
        line[0] = '\0';
        while (length(line) < 400) {
            int size = 3 + nextRandom() % 12;
            for (int i = 0; i < size; i++) word[i] = (unsigned char) (97 + nextRandom() % 26);
            word[size] = '\0';
            append(line, word);
        }
        reverse(line);
        total += vowels(line) + line[0];
    }
    printLine(total);
}
