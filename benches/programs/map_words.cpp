// The library's hash map, with strings for keys: counts random words.
#include <algorithm>
#include <string>
#include <unordered_map>
#include "common.h"

int main() {
    std::unordered_map<std::string, int> counts;
    int most = 0;
    for (int n = readInteger(); n > 0; n--) {
        std::string word;
        for (int letters = 2 + nextRandom() % 4; letters > 0; letters--) word += char('a' + nextRandom() % 11);
        most = std::max(most, ++counts[word]);
    }
    printLine(static_cast<int>(counts.size()));
    printLine(most);
}
