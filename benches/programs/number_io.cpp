#include "common.h"

int main() {
    unsigned whole = 0;
    double real = 0;
    for (int n = readInteger(); n > 0; n--) {
        int i;
        double d;
        if (std::scanf("%d %lf", &i, &d) != 2) return 1;
        whole += i;
        real += d;
        std::printf("%d %f\n", static_cast<int>(whole), real);
    }
}
