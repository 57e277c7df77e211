#include <vector>
#include "common.h"

struct Matrix {
    int size;
    std::vector<double> cells;

    explicit Matrix(int size) : size(size), cells(size * size) {}
    double get(int row, int column) const { return cells[row * size + column]; }
    void add(int row, int column, double value) { cells[row * size + column] += value; }

    Matrix times(const Matrix& other) const {
        Matrix product(size);
        for (int i = 0; i < size; i++)
            for (int k = 0; k < size; k++) {
                double factor = get(i, k);
                for (int j = 0; j < size; j++) product.add(i, j, factor * other.get(k, j));
            }
        return product;
    }
};

static Matrix randomMatrix(int size) {
    Matrix matrix(size);
    for (double& cell : matrix.cells) cell = nextRandom() / 16777216.0;
    return matrix;
}

int main() {
    int size = readInteger();
    Matrix a = randomMatrix(size), b = randomMatrix(size), product = a.times(b);
    double trace = 0;
    for (int i = 0; i < size; i++) trace += product.get(i, i);
    printLine(trace);
}
