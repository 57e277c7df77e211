// Neighbours on a grid of `bool`s that wraps round: the game of life.
#include "common.h"

constexpr int SIDE = 200;

static bool cells[SIDE * SIDE], next[SIDE * SIDE];

static int neighbours(int row, int column) {
    int count = 0;
    for (int down = -1; down <= 1; down++)
        for (int right = -1; right <= 1; right++) {
            if (down == 0 && right == 0) continue;
            if (cells[(row + down + SIDE) % SIDE * SIDE + (column + right + SIDE) % SIDE]) count++;
        }
    return count;
}

int main() {
    for (int i = 0; i < SIDE * SIDE; i++) cells[i] = nextRandom() % 3 == 0;
    int alive = 0;
    for (int round = readInteger(); round > 0; round--) {
        for (int row = 0; row < SIDE; row++)
            for (int column = 0; column < SIDE; column++) {
                int count = neighbours(row, column);
                next[row * SIDE + column] = count == 3 || (count == 2 && cells[row * SIDE + column]);
            }
        for (int i = 0; i < SIDE * SIDE; i++) {
            cells[i] = next[i];
            if (cells[i]) alive++;
        }
    }
    printLine(alive);
}
