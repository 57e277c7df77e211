#include <cmath>
#include <cstdio>
#include <cstring>

int run_0(int, int seed) { return seed; }

// MODULES
int main() {
    int size = 0;
    if (std::scanf("%d", &size) != 1) return 1;
    std::printf("%d\n", run_N(size, 1));
}
