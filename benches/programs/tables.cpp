// Tables of least and greatest values: all shortest paths, and a knapsack.
#include "common.h"

constexpr int TOWNS = 400, ROOM = 100000;

static int distance[TOWNS * TOWNS], best[ROOM + 1];

static void shorten() {
    for (int via = 0; via < TOWNS; via++)
        for (int from = 0; from < TOWNS; from++) {
            int start = distance[from * TOWNS + via];
            for (int to = 0; to < TOWNS; to++)
                if (start + distance[via * TOWNS + to] < distance[from * TOWNS + to])
                    distance[from * TOWNS + to] = start + distance[via * TOWNS + to];
        }
}

static void pack(int weight, int worth) {
    for (int room = ROOM; room >= weight; room--) {
        int with = best[room - weight] + worth;
        best[room] = with > best[room] ? with : best[room];
    }
}

int main() {
    for (int round = readInteger(); round > 0; round--) {
        for (int i = 0; i < TOWNS * TOWNS; i++) distance[i] = 1 + nextRandom() % 1000;
        shorten();
        for (int item = 0; item < 400; item++) {
            int weight = 100 + nextRandom() % 900;
            pack(weight, nextRandom() % 1000);
        }
    }
    printLine(distance[TOWNS - 1]);
    printLine(best[ROOM]);
}
