// Backtracking with `/` and `%`: counts the ways to finish a grid.
#include "common.h"

static int grid[81], found, wanted;

static bool fits(int cell, int digit) {
    int row = cell / 9, column = cell % 9, top = row / 3 * 3, left = column - column % 3;
    for (int k = 0; k < 9; k++) {
        if (grid[row * 9 + k] == digit || grid[k * 9 + column] == digit) return false;
        if (grid[(top + k / 3) * 9 + left + k % 3] == digit) return false;
    }
    return true;
}

static void solve(int cell) {
    if (cell == 81) {
        found++;
        return;
    }
    for (int digit = 1; digit <= 9 && found < wanted; digit++)
        if (fits(cell, digit)) {
            grid[cell] = digit;
            solve(cell + 1);
            if (found < wanted) grid[cell] = 0;
        }
}

int main() {
    wanted = readInteger();
    solve(0);
    for (int cell = 72; cell < 81; cell++) printLine(grid[cell]);
}
