// Copies between arrays, and branches that cannot be foreseen: merging, and binary search.
#include "common.h"

static void sort(int *items, int *spare, int low, int high) {
    if (high - low < 2) return;
    int middle = (low + high) / 2;
    sort(items, spare, low, middle);
    sort(items, spare, middle, high);
    int i = low, j = middle, k = low;
    while (i < middle && j < high) {
        if (items[i] <= items[j]) spare[k++] = items[i++];
        else spare[k++] = items[j++];
    }
    while (i < middle) spare[k++] = items[i++];
    while (j < high) spare[k++] = items[j++];
    for (k = low; k < high; k++) items[k] = spare[k];
}

static int rank(int *items, int count, int wanted) {
    int low = 0, high = count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (items[middle] < wanted) low = middle + 1;
        else high = middle;
    }
    return low;
}

int main() {
    int count = readInteger();
    int *items = new int[count]();
    int *spare = new int[count]();
    for (int i = 0; i < count; i++) items[i] = nextRandom();
    sort(items, spare, 0, count);
    unsigned total = 0;
    for (int i = 0; i < count; i++) total += rank(items, count, nextRandom());
    printLine(total);
}
