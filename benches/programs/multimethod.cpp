#include <vector>
#include "common.h"

struct Ship;
struct Rock;
struct Station;

struct Thing {
    int mass = nextRandom() % 100;
    virtual int damage(const Thing& b) const = 0;
    virtual int damageFrom(const Ship&) const { return 1; }
    virtual int damageFrom(const Rock& a) const;
    virtual int damageFrom(const Station&) const { return 1; }
};

struct Ship final : Thing {
    int damage(const Thing& b) const override { return b.damageFrom(*this); }
    int damageFrom(const Ship& a) const override { return a.mass + mass; }
    int damageFrom(const Station& a) const override;
};

struct Rock final : Thing {
    int damage(const Thing& b) const override { return b.damageFrom(*this); }
    int damageFrom(const Ship&) const override { return 2 * mass; }
};

struct Station final : Thing {
    int damage(const Thing& b) const override { return b.damageFrom(*this); }
    int damageFrom(const Rock& a) const override { return a.mass ^ mass; }
};

int Thing::damageFrom(const Rock& a) const { return a.mass - mass; }
int Ship::damageFrom(const Station& a) const { return a.mass & mass; }

int main() {
    std::vector<Thing*> things(readInteger());
    for (Thing*& thing : things)
        switch (nextRandom() % 3) {
            case 0: thing = new Ship; break;
            case 1: thing = new Rock; break;
            default: thing = new Station;
        }
    unsigned total = 0;
    for (Thing* a : things)
        for (Thing* b : things) total += a->damage(*b);
    printLine(total);
}
