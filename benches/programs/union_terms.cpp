// A union that contains itself, and patterns: builds random terms, and evaluates them.
#include "common.h"
#include <memory>

// Nothing is shared here, so the twin keeps no counts. As in oedc, a leaf takes no block of its own.
struct Pair;
struct Term {
    enum { Unknown, Known, Sum, Product } tag;
    unsigned n;
    std::unique_ptr<Pair> pair;
};
struct Pair {
    Term left, right;
};

static Term grown(int depth) {
    unsigned choice = nextRandom() % 8;
    if (depth == 0) return {choice < 3 ? Term::Unknown : Term::Known, choice, nullptr};
    std::unique_ptr<Pair> pair(new Pair{grown(depth - 1), grown(depth - 1)});
    return {choice < 5 ? Term::Sum : Term::Product, 0, std::move(pair)};
}

static unsigned value(const Term &term, unsigned x) {
    switch (term.tag) {
    case Term::Unknown: return x;
    case Term::Known: return term.n;
    case Term::Sum: return value(term.pair->left, x) + value(term.pair->right, x);
    default: return value(term.pair->left, x) * value(term.pair->right, x);
    }
}

int main() {
    unsigned total = 0;
    for (int n = readInteger(); n > 0; n--) {
        Term term = grown(10);
        for (unsigned x = 0; x < 10; x++) total += value(term, x);
    }
    printLine(total);
}
