// A tag tells the classes apart, since `dynamic_cast` is a call into the library.
#include <memory>
#include <vector>
#include "common.h"

enum class Kind { Number, Pair };

struct Ordered {
    const Kind kind;
    explicit Ordered(Kind kind) : kind(kind) {}
    virtual ~Ordered() = default;
    virtual int compareTo(const Ordered* other) const = 0;
    virtual int hash() const = 0;
};

struct Number final : Ordered {
    int value;
    explicit Number(int value) : Ordered(Kind::Number), value(value) {}
    int compareTo(const Ordered* other) const override {
        return other->kind == Kind::Number ? value - static_cast<const Number*>(other)->value : -1;
    }
    int hash() const override { return value; }
};

struct Pair final : Ordered {
    int major, minor;
    Pair(int major, int minor) : Ordered(Kind::Pair), major(major), minor(minor) {}
    int compareTo(const Ordered* other) const override {
        if (other->kind != Kind::Pair) return 1;
        auto that = static_cast<const Pair*>(other);
        return major != that->major ? major - that->major : minor - that->minor;
    }
    int hash() const override { return major ^ minor; }
};

static void sort(std::unique_ptr<Ordered>* a, int low, int high) {
    if (low >= high) return;
    const Ordered* pivot = a[low + (high - low) / 2].get();
    int i = low, j = high;
    while (i <= j) {
        while (a[i]->compareTo(pivot) < 0) i++;
        while (a[j]->compareTo(pivot) > 0) j--;
        if (i <= j) std::swap(a[i++], a[j--]);
    }
    sort(a, low, j);
    sort(a, i, high);
}

int main() {
    std::vector<std::unique_ptr<Ordered>> a(readInteger());
    for (auto& item : a) {
        int x = nextRandom();
        if (x % 3 == 0) item = std::make_unique<Pair>(x % 1000, nextRandom());
        else item = std::make_unique<Number>(x);
    }
    sort(a.data(), 0, a.size() - 1);
    unsigned hash = 0;
    for (auto& item : a) hash = hash * 31 + item->hash();
    printLine(hash);
}
