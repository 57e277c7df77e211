// Hash chains and matching bytes: the longest repeats in a text, as LZ77 seeks them.
#include "common.h"

constexpr int SIZE = 1048576, WINDOW = 32768;

static unsigned char text[SIZE + 300];
static int head[65536], previous[WINDOW];

static int hashAt(int at) {
    unsigned word = text[at] | text[at + 1] << 8 | text[at + 2] << 16;
    return word * 506832829 >> 16;
}

static void remember(int at) {
    int slot = hashAt(at);
    previous[at % WINDOW] = head[slot];
    head[slot] = at;
}

static int longestMatch(int at) {
    int best = 0, other = head[hashAt(at)];
    for (int tries = 0; tries < 16 && other > 0 && at - other < WINDOW; tries++) {
        int length = 0;
        while (length < 258 && text[other + length] == text[at + length]) length++;
        if (length > best) best = length;
        other = previous[other % WINDOW];
    }
    return best;
}

static int compressedSize() {
    for (int i = 0; i < 65536; i++) head[i] = 0;
    int size = 0;
    for (int at = 1; at < SIZE;) {
        int length = longestMatch(at);
        if (length < 3) length = 1;
        size += length == 1 ? 1 : 3;
        for (int k = 0; k < length; k++) remember(at++);
    }
    return size;
}

int main() {
    int total = 0;
    for (int round = readInteger(); round > 0; round--) {
        for (int at = 0; at < SIZE;) {
            int word = nextRandom() % 500;
            for (int k = 0; k < 2 + word % 7; k++) text[at++] = (unsigned char) (97 + word * (k + 3) / 5 % 26);
            text[at++] = ' ';
        }
        total += compressedSize();
    }
    printLine(total);
}
