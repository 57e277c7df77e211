#include <cstdio>

// 24 pseudo-random bits, the same in every language.
static inline int nextRandom() {
    static unsigned seed = 1;
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

static inline int readInteger() {
    int number = 0;
    return std::scanf("%d", &number) == 1 ? number : 0;
}

static inline void printLine(int number) { std::printf("%d\n", number); }
static inline void printLine(unsigned number) { printLine(static_cast<int>(number)); }
static inline void printLine(double number) { std::printf("%f\n", number); }
