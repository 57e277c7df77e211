// Throws through several calls that hold a string, and catches. Nearly every round fails.
#include <cstdio>
#include <exception>
#include <string>

struct Rejected : std::exception {
    int code;
    explicit Rejected(int code) : code(code) {}
    const char *what() const noexcept override { return "rejected"; }
};

static int descend(int depth, int seed, const std::string &label) {
    if (depth == 0) {
        if (seed % 8 != 0) throw Rejected(seed % 100);
        return seed % 7;
    }
    std::string path = label + "/";
    return descend(depth - 1, seed, path) * 3 % 1001 + static_cast<int>(path.size());
}

int main() {
    int rounds, seed = 1, total = 0;
    if (std::scanf("%d", &rounds) != 1) return 1;
    for (int round = 0; round < rounds; round++) {
        seed = (seed * 75 + 74) % 65537;
        try {
            total += descend(round % 5, seed, "top");
        } catch (const Rejected &e) {
            total += e.code;
        }
    }
    std::printf("%d\n", total);
}
