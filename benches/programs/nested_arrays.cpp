// Arrays of arrays: a product of matrices, and the longest common subsequence of two strings.
#include "common.h"
#include <algorithm>
#include <string>
#include <vector>

using Table = std::vector<std::vector<int>>;

static Table product(const Table &a, const Table &b) {
    Table c(a.size(), std::vector<int>(b[0].size()));
    for (size_t i = 0; i < a.size(); i++)
        for (size_t j = 0; j < b[0].size(); j++)
            for (size_t k = 0; k < b.size(); k++) c[i][j] += a[i][k] * b[k][j];
    return c;
}

static int inCommon(const std::string &s, const std::string &t) {
    Table table(s.size() + 1, std::vector<int>(t.size() + 1));
    for (size_t i = 1; i <= s.size(); i++)
        for (size_t j = 1; j <= t.size(); j++)
            table[i][j] = s[i - 1] == t[j - 1] ? table[i - 1][j - 1] + 1 : std::max(table[i - 1][j], table[i][j - 1]);
    return table[s.size()][t.size()];
}

static std::string randomText() {
    std::string text;
    for (int i = 0; i < 1000; i++) text += char('a' + nextRandom() % 4);
    return text;
}

int main() {
    Table matrix(150, std::vector<int>(150));
    for (auto &row : matrix)
        for (auto &cell : row) cell = nextRandom() % 10;
    int total = 0;
    for (int round = 0, rounds = readInteger(); round < rounds; round++) {
        total += product(matrix, matrix)[round % 150][7];
        auto first = randomText();
        total += inCommon(first, randomText());
    }
    printLine(total);
}
