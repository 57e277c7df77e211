// Lambdas given to `map`, `filter`, `fold` and `sort`.
#include "common.h"
#include <algorithm>
#include <iterator>
#include <numeric>
#include <vector>

struct Order {
    int customer, count, price;
};

int main() {
    std::vector<Order> orders(20000);
    for (auto &order : orders) order = {nextRandom() % 1000, nextRandom() % 10, nextRandom() % 500};
    int total = 0;
    for (int round = 0, rounds = readInteger(); round < rounds; round++) {
        std::vector<Order> kept, large;
        std::copy_if(orders.begin(), orders.end(), std::back_inserter(kept),
                     [&](Order order) { return order.customer % 8 != round % 8; });
        std::vector<int> amounts(kept.size());
        std::transform(kept.begin(), kept.end(), amounts.begin(), [](Order order) { return order.count * order.price; });
        total += std::accumulate(amounts.begin(), amounts.end(), 0) % 1000;
        total += std::count_if(amounts.begin(), amounts.end(), [&](int amount) { return amount > round; });
        std::copy_if(orders.begin(), orders.end(), std::back_inserter(large),
                     [](Order order) { return order.count * order.price > 3900; });
        std::stable_sort(large.begin(), large.end(), [](Order a, Order b) { return a.customer < b.customer; });
        total += large[0].price + *std::max_element(amounts.begin(), amounts.end());
    }
    printLine(total);
}
