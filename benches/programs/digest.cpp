// Rotations and tables: rounds in the manner of SHA-256, and a CRC.
#include "common.h"
#include <cstdlib>

static unsigned state[8], schedule[64], table[256];

static unsigned rotated(unsigned x, int by) { return x >> by | x << (32 - by); }

static void absorb() {
    for (int i = 16; i < 64; i++) {
        unsigned early = schedule[i - 15], late = schedule[i - 2];
        unsigned low = rotated(early, 7) ^ rotated(early, 18) ^ early >> 3;
        unsigned high = rotated(late, 17) ^ rotated(late, 19) ^ late >> 10;
        schedule[i] = schedule[i - 16] + low + schedule[i - 7] + high;
    }
    unsigned a = state[0], b = state[1], c = state[2], d = state[3];
    unsigned e = state[4], f = state[5], g = state[6], h = state[7];
    for (int i = 0; i < 64; i++) {
        unsigned first = h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) + ((e & f) ^ (~e & g));
        first += table[i] + schedule[i];
        unsigned second = (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + first;
        d = c, c = b, b = a, a = first + second;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

int main() {
    for (int i = 0; i < 256; i++) {
        unsigned entry = i;
        for (int bit = 0; bit < 8; bit++) entry = (entry & 1) != 0 ? entry >> 1 ^ 0x6DB88320 : entry >> 1;
        table[i] = entry;
    }
    unsigned crc = 1;
    for (int block = readInteger(); block > 0; block--) {
        for (int i = 0; i < 16; i++) {
            schedule[i] = nextRandom();
            crc = table[(crc ^ schedule[i]) & 255] ^ crc >> 8;
        }
        absorb();
    }
    printLine(state[0] ^ crc);
}
