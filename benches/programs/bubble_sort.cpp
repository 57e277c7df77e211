#include <utility>
#include <vector>
#include "common.h"

static void sort(std::vector<int>& a) {
    for (int end = a.size() - 1; end > 0; end--)
        for (int i = 0; i < end; i++)
            if (a[i] > a[i + 1]) std::swap(a[i], a[i + 1]);
}

int main() {
    std::vector<int> a(readInteger());
    for (int& x : a) x = nextRandom();
    sort(a);
    unsigned hash = 0;
    for (int x : a) hash = hash * 31 + x;
    printLine(hash);
}
