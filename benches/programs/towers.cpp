// Recursion that counts in static variables: the towers of Hanoi, and the queens.
#include "common.h"

static int moves, solutions;
static bool column[20], rising[40], falling[40];

static void move(int discs, int from, int to, int spare) {
    if (discs == 0) return;
    move(discs - 1, from, spare, to);
    moves++;
    move(discs - 1, spare, to, from);
}

static void place(int row, int size) {
    if (row == size) {
        solutions++;
        return;
    }
    for (int c = 0; c < size; c++) {
        if (column[c] || rising[row + c] || falling[row - c + size]) continue;
        column[c] = rising[row + c] = falling[row - c + size] = true;
        place(row + 1, size);
        column[c] = rising[row + c] = falling[row - c + size] = false;
    }
}

int main() {
    int discs = readInteger();
    move(discs, 1, 2, 3);
    place(0, discs - 17);
    printLine(moves);
    printLine(solutions);
}
