// Arrays of arrays, and tuples in a queue: the shortest paths through random mazes.
#include "common.h"
#include <utility>
#include <vector>

constexpr int SIDE = 300;

// A `vector<bool>` packs its bits, which is slower here.
using Walls = std::vector<std::vector<char>>;

static int farthest(const Walls &walls) {
    std::vector<std::vector<int>> distance(SIDE, std::vector<int>(SIDE, -1));
    const std::pair<int, int> steps[] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};
    std::vector<std::pair<int, int>> queue{{0, 0}};
    distance[0][0] = 0;
    int most = 0;
    for (size_t next = 0; next < queue.size(); next++) {
        auto [row, column] = queue[next];
        most = distance[row][column];
        for (auto [down, right] : steps) {
            int r = row + down, c = column + right;
            if (r < 0 || r >= SIDE || c < 0 || c >= SIDE || walls[r][c] || distance[r][c] >= 0) continue;
            distance[r][c] = most + 1;
            queue.emplace_back(r, c);
        }
    }
    return most;
}

int main() {
    Walls walls(SIDE, std::vector<char>(SIDE));
    int total = 0;
    for (int n = readInteger(); n > 0; n--) {
        for (auto &row : walls)
            for (auto &cell : row) cell = nextRandom() % 5 == 0;
        total += farthest(walls);
    }
    printLine(total);
}
