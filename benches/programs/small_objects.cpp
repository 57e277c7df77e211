#include "common.h"

struct Complex {
    double re, im;
    Complex operator+(Complex other) const { return {re + other.re, im + other.im}; }
    Complex operator*(Complex other) const {
        return {re * other.re - im * other.im, re * other.im + im * other.re};
    }
    double norm() const { return re * re + im * im; }
};

static int escapeTime(Complex c) {
    Complex z{0, 0};
    int time = 0;
    for (; time < 200 && z.norm() <= 4; time++) z = z * z + c;
    return time;
}

int main() {
    int size = readInteger(), total = 0;
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) total += escapeTime({3.0 * x / size - 2, 3.0 * y / size - 1.5});
    printLine(total);
}
