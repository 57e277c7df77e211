// The library's heap: a queue of events, each of which plans a later one.
#include <functional>
#include <queue>
#include <utility>
#include <vector>
#include "common.h"

int main() {
    using Event = std::pair<int, int>;
    std::priority_queue<Event, std::vector<Event>, std::greater<Event>> events;
    for (int id = 0; id < 50000; id++) events.emplace(nextRandom() / 256, id);
    int check = 0;
    for (int n = readInteger(); n > 0; n--) {
        auto [time, id] = events.top();
        events.pop();
        check ^= id;
        events.emplace(time + nextRandom() / 256, id);
    }
    printLine(events.top().first);
    printLine(check);
}
