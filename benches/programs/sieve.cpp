#include <vector>
#include "common.h"

static int countPrimes(int limit) {
    std::vector<char> composite(limit + 1);
    for (int i = 2; i * i <= limit; i++)
        if (!composite[i])
            for (int j = i * i; j <= limit; j += i) composite[j] = true;
    int count = 0;
    for (int i = 2; i <= limit; i++)
        if (!composite[i]) count++;
    return count;
}

int main() {
    int step = readInteger(), total = 0;
    for (int round = 1; round <= 100; round++) total += countPrimes(round * step);
    printLine(total);
}
