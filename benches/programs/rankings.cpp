// Sorting numbers and records, by their own order and by a lambda.
#include "common.h"
#include <algorithm>
#include <string>
#include <vector>

struct Player {
    std::string name;
    int score;
    double time;
};

int main() {
    int count = readInteger();
    std::vector<int> numbers(4 * count);
    for (int &number : numbers) number = nextRandom();
    std::sort(numbers.begin(), numbers.end());
    std::vector<Player> players;
    players.reserve(count);
    for (int n = 0; n < count; n++) players.push_back({"p" + std::to_string(n), nextRandom() % 1000, nextRandom() / 7.0});
    std::stable_sort(players.begin(), players.end(), [](const Player &a, const Player &b) {
        return a.score != b.score ? a.score > b.score : a.time < b.time;
    });
    printLine(numbers[count]);
    std::puts(players[count / 2].name.c_str());
}
