#include <algorithm>
#include <string>
#include <vector>
#include "common.h"

static std::string randomText(int length) {
    std::string text(length, 'a');
    for (char& letter : text) letter += nextRandom() >> 22;
    return text;
}

static int distance(const std::string& a, const std::string& b, std::vector<std::vector<int>>& cost) {
    int rows = a.size(), columns = b.size();
    for (int j = 0; j <= columns; j++) cost[0][j] = j;
    for (int i = 1; i <= rows; i++) {
        cost[i][0] = i;
        for (int j = 1; j <= columns; j++) {
            int replace = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
            cost[i][j] = std::min(replace, std::min(cost[i - 1][j], cost[i][j - 1]) + 1);
        }
    }
    return cost[rows][columns];
}

int main() {
    int length = readInteger(), total = 0;
    std::vector<std::vector<int>> cost(length + 1, std::vector<int>(length + 1));
    for (int round = 0; round < 200; round++) {
        std::string a = randomText(length), b = randomText(length);
        total += distance(a, b, cost);
    }
    printLine(total);
}
