// The library's hash map: counts random numbers, removes some, and looks up others.
#include <unordered_map>
#include "common.h"

int main() {
    std::unordered_map<int, int> counts;
    int found = 0;
    for (int n = readInteger(); n > 0; n--) {
        counts[nextRandom() / 64 * 1021] += 1;
        auto entry = counts.find(nextRandom() / 64 * 1021);
        if (entry != counts.end()) found += entry->second;
        if (nextRandom() < 1 << 22) counts.erase(nextRandom() / 64 * 1021);
    }
    printLine(static_cast<int>(counts.size()));
    printLine(found);
}
