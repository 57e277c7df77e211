// Loops over bytes: an image is blurred, brightened, and searched for edges.
#include "common.h"
#include <cstdlib>

constexpr int WIDTH = 1024, HEIGHT = 512;

static void blur(unsigned char *to, unsigned char *from) {
    for (int y = 1; y < HEIGHT - 1; y++)
        for (int x = 1; x < WIDTH - 1; x++) {
            int at = y * WIDTH + x;
            int sides = from[at - 1] + from[at + 1] + from[at - WIDTH] + from[at + WIDTH];
            to[at] = (unsigned char) ((4 * from[at] + sides) / 8);
        }
}

static void brighten(unsigned char *image, int count, int amount) {
    for (int i = 0; i < count; i++) {
        int level = image[i] * 9 / 10 + amount;
        if (level > 255) level = 255;
        else if (level < 0) level = 0;
        image[i] = (unsigned char) level;
    }
}

static void findEdges(unsigned char *to, unsigned char *from, int width, int height) {
    for (int y = 1; y < height - 1; y++)
        for (int x = 1; x < width - 1; x++) {
            int across = from[y * width + x + 1] - from[y * width + x - 1];
            int down = from[(y + 1) * width + x] - from[(y - 1) * width + x];
            int slope = std::abs(across) + std::abs(down);
            to[y * width + x] = (unsigned char) (slope > 60 ? 255 : slope);
        }
}

static int measure(unsigned char *image, int count) {
    int sum = 0, lit = 0, peak = 0;
    for (int i = 0; i < count; i++) {
        sum += image[i];
        if (image[i] >= 128) lit++;
        if (image[i] > peak) peak = image[i];
    }
    return sum % 1000 + lit + peak;
}

int main() {
    unsigned char *image = new unsigned char[WIDTH * HEIGHT]();
    unsigned char *soft = new unsigned char[WIDTH * HEIGHT]();
    for (int i = 0; i < WIDTH * HEIGHT; i++) image[i] = (unsigned char) nextRandom();
    int total = 0;
    for (int round = readInteger(); round > 0; round--) {
        blur(soft, image);
        brighten(soft, WIDTH * HEIGHT, round % 64 - 20);
        findEdges(image, soft, WIDTH, HEIGHT);
        total += measure(image, WIDTH * HEIGHT);
    }
    printLine(total);
}
