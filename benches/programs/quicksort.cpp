#include <utility>
#include <vector>
#include "common.h"

static void sort(int* a, int low, int high) {
    if (low >= high) return;
    int pivot = a[low + (high - low) / 2], i = low, j = high;
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) std::swap(a[i++], a[j--]);
    }
    sort(a, low, j);
    sort(a, i, high);
}

int main() {
    std::vector<int> a(readInteger());
    for (int& x : a) x = nextRandom();
    sort(a.data(), 0, a.size() - 1);
    unsigned hash = 0;
    for (int x : a) hash = hash * 31 + x;
    printLine(hash);
}
