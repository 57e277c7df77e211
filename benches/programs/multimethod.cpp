// Tags and switches, which are quicker than the two virtual calls of a visitor.
#include <vector>
#include "common.h"

enum class Kind { Ship, Rock, Station };

struct Thing {
    Kind kind;
    int mass = nextRandom() % 100;
    explicit Thing(Kind kind) : kind(kind) {}
};

static int damage(const Thing& a, const Thing& b) {
    switch (a.kind) {
        case Kind::Ship: return b.kind == Kind::Ship ? a.mass + b.mass : b.kind == Kind::Rock ? 2 * b.mass : 1;
        case Kind::Rock: return b.kind == Kind::Station ? a.mass ^ b.mass : a.mass - b.mass;
        default: return b.kind == Kind::Ship ? a.mass & b.mass : 1;
    }
}

int main() {
    std::vector<Thing*> things(readInteger());
    for (Thing*& thing : things) thing = new Thing(static_cast<Kind>(nextRandom() % 3));
    unsigned total = 0;
    for (Thing* a : things)
        for (Thing* b : things) total += damage(*a, *b);
    printLine(total);
}
