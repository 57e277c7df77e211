#include "common.h"

struct Node {
    virtual unsigned evaluate(unsigned* variables) const = 0;
};

struct Literal final : Node {
    unsigned value;
    explicit Literal(unsigned value) : value(value) {}
    unsigned evaluate(unsigned*) const override { return value; }
};

struct Load final : Node {
    int slot;
    explicit Load(int slot) : slot(slot) {}
    unsigned evaluate(unsigned* variables) const override { return variables[slot]; }
};

struct Store final : Node {
    int slot;
    Node* value;
    Store(int slot, Node* value) : slot(slot), value(value) {}
    unsigned evaluate(unsigned* variables) const override { return variables[slot] = value->evaluate(variables); }
};

struct Binary : Node {
    Node *left, *right;
};

struct Sum final : Binary {
    unsigned evaluate(unsigned* variables) const override {
        unsigned value = left->evaluate(variables);
        return value + right->evaluate(variables);
    }
};

struct Difference final : Binary {
    unsigned evaluate(unsigned* variables) const override {
        unsigned value = left->evaluate(variables);
        return value - right->evaluate(variables);
    }
};

struct Product final : Binary {
    unsigned evaluate(unsigned* variables) const override {
        unsigned value = left->evaluate(variables);
        return value * right->evaluate(variables);
    }
};

struct Mix final : Binary {
    unsigned evaluate(unsigned* variables) const override {
        unsigned value = left->evaluate(variables);
        return value >> 3 ^ right->evaluate(variables);
    }
};

struct OrElse final : Binary {
    unsigned evaluate(unsigned* variables) const override {
        unsigned value = left->evaluate(variables);
        return (value & 255) == 0 ? right->evaluate(variables) : value;
    }
};

static Node* generate(int depth) {
    int choice = nextRandom() >> 8;
    if (depth == 0) {
        if (choice % 2 == 0) return new Literal(choice);
        return new Load(choice / 2 % 8);
    }
    Binary* node;
    switch (choice % 6) {
        case 0: return new Store(choice / 6 % 8, generate(depth - 1));
        case 1: node = new Sum; break;
        case 2: node = new Difference; break;
        case 3: node = new Product; break;
        case 4: node = new Mix; break;
        default: node = new OrElse;
    }
    node->left = generate(depth - 1);
    node->right = generate(depth - 1);
    return node;
}

int main() {
    Node* program = generate(10);
    unsigned variables[8] = {}, hash = 0;
    for (int runs = readInteger(); runs > 0; runs--) {
        variables[runs % 8] = runs;
        hash = hash * 31 + program->evaluate(variables);
    }
    printLine(hash);
}
