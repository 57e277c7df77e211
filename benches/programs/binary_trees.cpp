#include <memory>
#include "common.h"

struct Tree {
    std::unique_ptr<Tree> left, right;
    explicit Tree(int depth) {
        if (depth > 0) {
            left = std::make_unique<Tree>(depth - 1);
            right = std::make_unique<Tree>(depth - 1);
        }
    }
    int count() const { return left ? 1 + left->count() + right->count() : 1; }
};

int main() {
    int deepest = readInteger();
    auto old = std::make_unique<Tree>(deepest);
    for (int depth = 4; depth <= deepest; depth += 4) {
        int nodes = 0;
        for (int i = 0; i < 1 << (deepest - depth + 4); i++) nodes += std::make_unique<Tree>(depth)->count();
        printLine(nodes);
    }
    printLine(old->count());
}
