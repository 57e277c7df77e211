// A stencil over doubles: heat spreads through a square plate.
#include "common.h"

static void spread(double *to, double *from, int side) {
    for (int r = 1; r < side - 1; r++)
        for (int c = 1; c < side - 1; c++) {
            double around = from[(r - 1) * side + c] + from[(r + 1) * side + c];
            around += from[r * side + c - 1] + from[r * side + c + 1];
            to[r * side + c] = 0.6 * from[r * side + c] + 0.1 * around;
        }
}

int main() {
    int side = readInteger();
    double *plate = new double[side * side]();
    double *spare = new double[side * side]();
    for (int i = 0; i < side * side; i++) plate[i] = spare[i] = nextRandom() % 100;
    for (int step = 0; step < 8000; step++) {
        spread(spare, plate, side);
        spread(plate, spare, side);
    }
    printLine(plate[side * (side + 1) / 2]);
}
