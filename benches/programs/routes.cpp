// A class whose fields are arrays, and a `Heap` with an order of its own: shortest routes, and connected parts.
#include "common.h"
#include <numeric>
#include <queue>
#include <vector>

struct Road {
    int to, length;
};

struct Country {
    std::vector<std::vector<Road>> roads;
    std::vector<int> leader;

    explicit Country(int towns) : roads(towns), leader(towns) { std::iota(leader.begin(), leader.end(), 0); }

    int find(int town) {
        while (leader[town] != town) town = leader[town] = leader[leader[town]];
        return town;
    }

    void connect(int from, int to, int length) {
        roads[from].push_back({to, length});
        int root = find(from);
        leader[root] = find(to);
    }

    std::vector<int> distances(int start) const {
        std::vector<int> distance(roads.size(), 1000000000);
        auto later = [](Road a, Road b) { return a.length > b.length; };
        std::priority_queue<Road, std::vector<Road>, decltype(later)> queue(later);
        distance[start] = 0;
        queue.push({start, 0});
        while (!queue.empty()) {
            Road nearest = queue.top();
            queue.pop();
            if (nearest.length > distance[nearest.to]) continue;
            for (Road road : roads[nearest.to]) {
                int length = nearest.length + road.length;
                if (length < distance[road.to]) {
                    distance[road.to] = length;
                    queue.push({road.to, length});
                }
            }
        }
        return distance;
    }
};

int main() {
    constexpr int TOWNS = 20000;
    Country country(TOWNS);
    for (int n = 0; n < 6 * TOWNS; n++) {
        int to = nextRandom() % TOWNS;
        country.connect(n % TOWNS, to, 1 + nextRandom() % 100);
    }
    int total = country.find(1) == country.find(2);
    for (int start = 0, count = readInteger(); start < count; start++) total += country.distances(start)[7];
    printLine(total);
}
